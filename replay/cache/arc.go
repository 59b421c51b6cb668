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

// The paper's L1 and L2. Their residents are T1 and T2, and their ghosts B1 and B2.
const (
	recent queue = iota
	frequent
)

// adapt moves the target for a request that found a ghost. The step is scaled
// by the size, or in bytes the target would move a byte at a time.
func (c *adaptiveSplit) adapt(found queue, size int64) {
	b1, b2 := float64(c.ghostWeight(recent)), float64(c.ghostWeight(frequent))
	// The conversions forbid a fused multiply-add, which rounds differently.
	if found == recent {
		c.target = min(c.target+float64(max(b2/b1, 1)*float64(size)), float64(c.capacity))
	} else {
		c.target = max(c.target-float64(max(b1/b2, 1)*float64(size)), 0)
	}
}

// compareDirectory compares the weight of residents and ghosts with twice the
// capacity, which need not fit an int64.
func (c *adaptiveSplit) compareDirectory() int {
	return cmp.Compare(uint64(c.used+c.ghostWeight(recent)+c.ghostWeight(frequent)), 2*uint64(c.capacity))
}

// takeGhost adapts to a request for an object that is not resident, and forgets its
// ghost. It reports whether there was one, and in which queue.
func (c *adaptiveSplit) takeGhost(r Request) (found queue, ok bool) {
	slot, q := c.locate(r.Object)
	if found, ok = queue(slot&1), q.isKnown(slot); ok {
		c.adapt(found, r.Size)
		c.dropGhost(slot, q)
	}
	return found, ok
}

func newARC(c Config) evicting { return &arc{adaptiveSplit{journal: newJournal(c)}} }

func (c *arc) Get(r Request) bool {
	slot, q := c.locate(r.Object)
	if !q.isResident(slot) {
		return false
	}
	c.push(q.dequeue(slot), c.ring(frequent))
	return true
}

func (c *arc) Put(r Request) bool { return !c.Contains(r.Object) && c.putMissing(r) }

func (c *arc) putMissing(r Request) bool {
	to := recent
	switch found, returned := c.takeGhost(r); {
	case c.cannotHold(r.Size):
		return false
	case returned:
		for to = frequent; c.lacksRoom(r.Size); {
			c.replace(found == frequent)
		}
	default:
		for c.lacksRoom(r.Size) {
			c.evictForNewcomer(r.Size)
		}
	}
	c.admit(r, to)
	return true
}

func (c *arc) evictForNewcomer(size int64) {
	switch {
	case c.weight(recent)+c.ghostWeight(recent) <= c.capacity-size:
		if c.compareDirectory() >= 0 && c.ghostWeight(frequent) > 0 {
			c.dropOldestGhost(frequent)
		}
	case c.ghostWeight(recent) == 0:
		c.evictForGood(recent)
		return
	default:
		c.dropOldestGhost(recent)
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
		c.evictToGhosts(recent)
	} else {
		c.evictToGhosts(frequent)
	}
}

// runBlock spells out Get, which is too large to be inlined.
func (c *arc) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	if !c.takesBlock(objects, sizes) {
		runPlainly(c, objects, sizes, outcomes)
		return
	}
	flat, again := c.flat, c.ring(frequent)
	for i, object := range objects {
		slot := position(flat[object])
		if q := &c.queues[slot&1]; q.isResident(slot) {
			flat[object], outcomes[i] = int32(again.append(q.dequeue(slot))), Hit
		} else {
			outcomes[i] = missed(c.putMissing(Request{Object: object, Size: sizes[i]}))
		}
	}
}
