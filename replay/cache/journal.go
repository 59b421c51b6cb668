package cache

import "github.com/wlab/wlab/internal/memory"

// record is a resident or a ghost in a journal. A size of 0 marks a hole.
type record struct {
	size   int64
	object int32
	count  uint8 // hits or a reference bit, as the policy likes
}

// journal serves the policies that only ever append to their one or two queues.
// Moving a record leaves a hole and appends a copy. Unlike a linked list it touches
// no neighbours on a hit and finds its victims by reading in sequence.
//
// Slots only grow, so a queue loses its oldest record by moving a boundary past it.
// The flat index is not told: a slot below the boundary means the object is gone.
type journal struct {
	index
	account
	queues [2]ring
}

func newJournal(c Config) journal {
	return journal{index: newIndex(c), account: newAccount(c), queues: [2]ring{newRing(0), newRing(1)}}
}

func (j *journal) ring(q queue) *ring { return &j.queues[q&1] }

// locate returns an object's slot and its queue. The slot may be out of date.
func (j *journal) locate(object int32) (position, *ring) {
	slot := position(j.find(object))
	return slot, &j.queues[slot&1]
}

func (j *journal) Contains(object int32) bool {
	slot, q := j.locate(object)
	return q.isResident(slot)
}

func (j *journal) Remove(object int32) bool {
	slot, q := j.locate(object)
	if !q.isResident(slot) {
		return false
	}
	j.release(q.dequeue(slot).size)
	j.unset(object)
	return true
}

// weight returns the summed sizes of a queue's residents.
func (j *journal) weight(q queue) int64 { return j.ring(q).weight }

func (j *journal) ghostWeight(q queue) int64 { return j.ring(q).ghostWeight }

func (j *journal) empty(q queue) bool { return j.ring(q).weight == 0 }

// admit makes an object the newest resident of q. Any ghost of it must be dropped first.
func (j *journal) admit(r Request, q queue) {
	j.occupy(r.Size)
	j.push(record{size: r.Size, object: r.Object}, j.ring(q))
}

// push makes a record the newest of a queue, and points the index at it.
func (j *journal) push(r record, q *ring) {
	if q.end == q.limit {
		j.makeRoom(q)
	}
	j.set(r.object, int32(q.append(r)))
}

// oldest returns the first resident of a queue that is not empty.
func (j *journal) oldest(q queue) record { return *j.ring(q).oldest() }

// moveOldest makes the resident that oldest has just returned the newest of a
// queue, with a new count.
func (j *journal) moveOldest(from, to queue, count uint8) {
	q := j.ring(from)
	r := q.dequeue(q.residents)
	q.pass()
	r.count = count
	j.push(r, j.ring(to))
}

// evictForGood evicts the oldest resident of a queue that has no ghosts, and leaves none.
func (j *journal) evictForGood(from queue) {
	q := j.ring(from)
	r := *q.oldest()
	q.weight -= r.size
	q.pass()
	j.unsetIfHashed(r.object)
	j.release(r.size)
	j.reportEviction(r.object)
}

// evictOldestFor repeats evictForGood until there is room for size.
func (j *journal) evictOldestFor(size int64, from queue) {
	if j.onEvict != nil || j.filled > 0 {
		for j.lacksRoom(size) {
			j.evictForGood(from)
		}
		return
	}
	// With nobody to tell, a hole needs no branch of its own, which would often be mispredicted.
	q := j.ring(from)
	slot, used, most := q.residents, j.used, j.capacity-size
	for ; used > most; slot += step {
		freed := q.at(slot).size
		used -= freed
		j.residents -= int32(uint64(-freed) >> 63)
	}
	q.weight -= j.used - used
	j.used, q.residents, q.ghosts = used, slot, slot
}

// evictToGhosts makes the oldest resident of a queue the newest of its ghosts.
func (j *journal) evictToGhosts(from queue) {
	q := j.ring(from)
	r := *q.oldest()
	q.residents += step
	q.weight -= r.size
	q.ghostWeight += r.size
	j.release(r.size)
	j.reportEviction(r.object)
}

// dropGhost forgets the ghost in a slot.
func (j *journal) dropGhost(slot position, q *ring) {
	r := q.at(slot)
	q.ghostWeight -= r.size
	r.size = 0
	j.unset(r.object)
}

// dropOldestGhost needs a queue that has one.
func (j *journal) dropOldestGhost(from queue) {
	q := j.ring(from)
	slot := q.ghosts
	for q.at(slot).size == 0 {
		slot += step
	}
	r := *q.at(slot)
	q.ghosts, q.ghostWeight = slot+step, q.ghostWeight-r.size
	j.unsetIfHashed(r.object)
}

// trimGhosts forgets the oldest ghosts until the rest weigh no more than limit.
func (j *journal) trimGhosts(q queue, limit int64) {
	for j.ghostWeight(q) > limit {
		j.dropOldestGhost(q)
	}
}

// countHit adds one to a resident's count, up to limit, and reports a hit.
func (j *journal) countHit(object int32, limit uint8) bool {
	slot, q := j.locate(object)
	if !q.isResident(slot) {
		return false
	}
	r := q.at(slot)
	r.count = min(r.count+1, limit)
	return true
}

// oldestUnused turns q as a clock: it recycles the oldest residents, taking one
// from their count each time, and returns the first whose count is 0.
func (j *journal) oldestUnused(q queue) record {
	for {
		r := j.oldest(q)
		if r.count == 0 {
			return r
		}
		j.moveOldest(q, q, r.count-1)
	}
}

// takesBlock reports whether a block may be served out of order: nobody is to be told
// of evictions, all its objects are in the flat index and fit, and both queues have
// slots to spare for them.
func (j *journal) takesBlock(objects []int32, sizes []int64) bool {
	if j.onEvict != nil || j.filled > 0 || j.capacity >= 1<<56 { // or a sum of sizes could overflow
		return false
	}
	for i, object := range objects {
		if uint(object) >= uint(len(j.flat)) || j.cannotHold(sizes[i]) {
			return false
		}
	}
	return j.spareSlots(&j.queues[0]) && j.spareSlots(&j.queues[1])
}

func (j *journal) spareSlots(q *ring) bool {
	const needed = step * (blockLen + 1)
	if q.limit-q.end < needed {
		j.makeRoom(q)
	}
	return q.limit-q.end >= needed
}

func (j *journal) lookAhead(objects []int32) {
	if len(j.queues[0].records)+len(j.queues[1].records) <= 2*fewEntries {
		j.prefetchCells(objects)
		return
	}
	var records [blockLen]*record
	slots := j.findAhead(objects)
	for i, found := range slots {
		// The oldest record stands in for one that is gone: it is needed soon anyway.
		q := &j.queues[found&1]
		records[i%blockLen] = q.at(max(position(found), q.ghosts))
	}
	memory.PrefetchEach(records[:len(slots)])
}
