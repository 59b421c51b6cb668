package cache

import "github.com/wlab/wlab/internal/memory"

// entry is a resident, or a ghost: an evicted object that is still remembered.
type entry struct {
	size         int64
	object       int32
	older, newer int32 // neighbours in the queue
	queue        queue
	count        uint8 // hits or a reference bit, as the policy likes
	resident     bool
}

// store keeps each entry in one slot for as long as it exists, so that a policy
// can attach state to it. Queues are linked through the entries.
type store struct {
	index
	account
	entries []entry       // slot 0 stands for no entry, and the next few head the queues
	free    int32         // the first vacant slot; the rest follow through newer
	chosen  int32         // see takeVictim
	weights [queues]int64 // summed sizes by queue
}

func newStore(c Config) store {
	s := store{index: newIndex(c), account: newAccount(c), entries: make([]entry, queues)}
	for head := range int32(queues) {
		s.entries[head].older, s.entries[head].newer = head, head
	}
	return s
}

func (s *store) Contains(object int32) bool { return s.entries[s.find(object)].resident }

// Remove suits a policy whose residents are in its queues and nowhere else.
func (s *store) Remove(object int32) bool {
	slot := s.find(object)
	if !s.entries[slot].resident {
		return false
	}
	s.dequeue(slot)
	s.vacate(slot)
	s.freeSlot(slot)
	return true
}

// takeVictim returns and clears the choice that victim last recorded, if any. A
// policy that chooses at random must evict what it showed an admission filter.
func (s *store) takeVictim(choose func() int32) int32 {
	slot := s.chosen
	if !s.entries[slot].resident {
		slot = choose()
	}
	s.chosen = 0
	return slot
}

// refuses reports whether a Put has nothing to do.
func (s *store) refuses(r Request) bool { return s.cannotHold(r.Size) || s.Contains(r.Object) }

// admit makes a resident, in no queue yet, of an object that has no entry.
func (s *store) admit(r Request) int32 {
	slot := s.free
	if slot == 0 {
		slot = s.newSlot()
	}
	e := &s.entries[slot]
	s.free = e.newer
	*e = entry{size: r.Size, object: r.Object, resident: true}
	s.set(r.Object, slot)
	s.occupy(r.Size)
	return slot
}

func (s *store) newSlot() int32 {
	s.entries = extended(s.entries, len(s.entries)+1)
	return int32(len(s.entries) - 1)
}

// revive makes a resident of a ghost that is in no queue.
func (s *store) revive(slot int32, size int64) {
	e := &s.entries[slot]
	e.size, e.count, e.resident = size, 0, true
	s.occupy(size)
}

// vacate turns a resident into a ghost.
func (s *store) vacate(slot int32) {
	e := &s.entries[slot]
	e.resident = false
	s.release(e.size)
}

// evict turns a resident into a ghost and tells the cache's owner.
func (s *store) evict(slot int32) {
	s.vacate(slot)
	s.reportEviction(s.entries[slot].object)
}

// freeSlot frees the slot of a ghost that is in no queue.
func (s *store) freeSlot(slot int32) {
	e := &s.entries[slot]
	s.unset(e.object)
	e.newer, s.free = s.free, slot
}

// evictForGood evicts a queued resident and leaves no ghost.
func (s *store) evictForGood(slot int32) {
	s.dequeue(slot)
	s.evict(slot)
	s.freeSlot(slot)
}

// evictToGhosts evicts a queued resident and makes it the newest of a queue of ghosts.
func (s *store) evictToGhosts(slot int32, ghosts queue) {
	s.move(slot, ghosts)
	s.evict(slot)
}

// dropGhost forgets a queued ghost.
func (s *store) dropGhost(slot int32) {
	s.dequeue(slot)
	s.freeSlot(slot)
}

// trimGhosts forgets the oldest ghosts until the rest weigh no more than limit.
func (s *store) trimGhosts(ghosts queue, limit int64) {
	for s.weight(ghosts) > limit {
		s.dropGhost(s.oldest(ghosts))
	}
}

func (s *store) isSmall() bool { return len(s.entries) <= fewEntries }

// lookAhead also prefetches the neighbours of the entries that it found the last time,
// which are about to be hit.
func (s *store) lookAhead(objects []int32) {
	if s.isSmall() {
		s.prefetchCells(objects)
		return
	}
	var neighbours [2 * blockLen]int32
	for i, slot := range s.ahead {
		e := &s.entries[slot]
		neighbours[2*i%len(neighbours)], neighbours[(2*i+1)%len(neighbours)] = e.older, e.newer
	}
	memory.Prefetch(s.entries, neighbours[:2*len(s.ahead)])
	memory.Prefetch(s.entries, s.findAhead(objects))
}
