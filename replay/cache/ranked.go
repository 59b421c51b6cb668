package cache

import "github.com/wlab/wlab/internal/memory"

// ranked evicts the resident with the lowest rank, and among equals the least
// recently requested. Its ranker is the policy.
type ranked struct {
	store
	ranking   ranking
	ranker    ranker
	remembers bool    // an evicted object keeps its slot, and so its ranker's state
	lastRank  float64 // of the latest victim
}

// A ranker gives a resident its rank when it is stored and at each hit.
type ranker interface {
	rank(c *ranked, slot int32, r Request, isNew bool) float64
}

func (c *ranked) Get(r Request) bool {
	slot := c.find(r.Object)
	if !c.entries[slot].resident {
		return false
	}
	c.ranking.update(slot, c.ranker.rank(c, slot, r, false))
	return true
}

func (c *ranked) victim() int32 { return c.ranking.lowest() }

func (c *ranked) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *ranked) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	c.evictFor(r.Size)
	slot := c.find(r.Object)
	isNew := slot == 0
	if isNew {
		slot = c.admit(r)
	} else {
		c.revive(slot, r.Size)
	}
	c.ranking.add(slot, c.ranker.rank(c, slot, r, isNew), isNew)
	return true
}

func (c *ranked) evictFor(size int64) {
	for c.lacksRoom(size) {
		var victim int32
		victim, c.lastRank = c.ranking.takeLowest()
		if c.evict(victim); !c.remembers {
			c.freeSlot(victim)
		}
	}
}

func (c *ranked) Remove(object int32) bool {
	slot := c.find(object)
	if !c.entries[slot].resident {
		return false
	}
	c.vacate(slot)
	if c.ranking.remove(slot); !c.remembers {
		c.freeSlot(slot)
	}
	return true
}

func (c *ranked) lookAhead(objects []int32) { c.prefetch(objects) }

// prefetch returns the slots that will be hit and the likeliest victims, if there are
// enough entries for that to matter.
func (c *ranked) prefetch(objects []int32) (slots, victims []int32) {
	if c.isSmall() {
		c.prefetchCells(objects)
		return nil, nil
	}
	slots = c.findAhead(objects)
	memory.Prefetch(c.entries, slots)
	victims = c.ranking.lookAhead(slots)
	memory.Prefetch(c.entries, victims)
	return slots, victims
}
