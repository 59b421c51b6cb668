package cache

import "cmp"

// arc splits the cache between objects seen once and objects seen again, and
// moves the split towards the side whose ghosts are requested (Megiddo and
// Modha, "ARC: A Self-Tuning, Low Overhead Replacement Cache", FAST 2003).
type arc struct{ adaptiveSplit }

// adaptiveSplit is the state that ARC and CAR share.
type adaptiveSplit struct {
	journal
	target float64 // the paper's p: the weight that recent should have
}

// The paper's T1, T2, B1 and B2.
const (
	recent queue = iota
	frequent
	recentGhosts
	frequentGhosts
)

// adapt moves the target for a request that found a ghost. The step is scaled
// by the size, or in bytes the target would move a byte at a time.
func (c *adaptiveSplit) adapt(found queue, size int64) {
	b1, b2 := float64(c.weight(recentGhosts)), float64(c.weight(frequentGhosts))
	// The conversions forbid a fused multiply-add, which rounds differently.
	if found == recentGhosts {
		c.target = min(c.target+float64(max(b2/b1, 1)*float64(size)), float64(c.capacity))
	} else {
		c.target = max(c.target-float64(max(b1/b2, 1)*float64(size)), 0)
	}
}

// compareDirectory compares the weight of residents and ghosts with twice the
// capacity, which need not fit an int64.
func (c *adaptiveSplit) compareDirectory() int {
	return cmp.Compare(uint64(c.used+c.weight(recentGhosts)+c.weight(frequentGhosts)), 2*uint64(c.capacity))
}

func newARC(c Config) evicting { return &arc{adaptiveSplit{journal: newJournal(c, journalQueues)}} }

func (c *arc) Get(r Request) bool {
	slot := c.find(r.Object)
	if !c.records[slot].resident() {
		return false
	}
	c.requeue(c.dequeue(slot), frequent)
	return true
}

func (c *arc) Put(r Request) bool {
	if slot := c.find(r.Object); slot != 0 {
		return !c.records[slot].resident() && c.putGhost(slot, r)
	}
	if c.cannotHold(r.Size) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.evictForNewcomer(r.Size)
	}
	c.admit(r, recent)
	return true
}

func (c *arc) putGhost(slot int32, r Request) bool {
	found := c.records[slot].queue
	c.adapt(found, r.Size)
	c.dropGhost(c.dequeue(slot))
	if c.cannotHold(r.Size) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.replace(found == frequentGhosts)
	}
	c.admit(r, frequent)
	return true
}

func (c *arc) evictForNewcomer(size int64) {
	switch {
	case c.weight(recent)+c.weight(recentGhosts) <= c.capacity-size:
		if c.compareDirectory() >= 0 && !c.empty(frequentGhosts) {
			c.dropGhost(c.pop(frequentGhosts))
		}
	case c.empty(recentGhosts):
		c.evictForGood(c.pop(recent))
		return
	default:
		c.dropGhost(c.pop(recentGhosts))
	}
	c.replace(false)
}

func (c *arc) evictsRecent(onTie bool) bool {
	t1 := float64(c.weight(recent))
	return c.empty(frequent) || t1 > 0 && (t1 > c.target || t1 == c.target && onTie)
}

// nextVictim is right for a newcomer. A returning ghost first moves the target.
func (c *arc) nextVictim() int32 {
	if c.evictsRecent(false) {
		return c.oldest(recent).object
	}
	return c.oldest(frequent).object
}

func (c *arc) replace(recentLosesTie bool) {
	if c.evictsRecent(recentLosesTie) {
		c.evictToGhosts(c.pop(recent), recentGhosts)
	} else {
		c.evictToGhosts(c.pop(frequent), frequentGhosts)
	}
}

func (c *arc) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	for i, object := range objects {
		if r := (Request{Object: object, Size: sizes[i]}); c.Get(r) {
			outcomes[i] = Hit
		} else {
			outcomes[i] = missed(c.Put(r))
		}
	}
}
