package cache

import "github.com/wlab/wlab/internal/memory"

// ranked evicts the resident with the lowest rank, and among equals the least
// recently requested. Its ranker is the policy.
type ranked struct {
	store
	ranking   ranking
	ranker    ranker
	counts    column[float64] // for the rankers that call count
	scales    []float64       // see Policy.Scaled
	remembers bool            // an evicted object keeps its slot, and so its ranker's state
	lastRank  float64         // of the latest victim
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

// count adds a request, and returns those since the object took its slot.
func (c *ranked) count(slot int32, isNew bool) float64 {
	if isNew {
		c.counts.set(slot, 0)
	}
	c.counts[slot]++
	return c.counts[slot]
}

func (c *ranked) victim() int32 { return c.ranking.lowest() }

func (c *ranked) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *ranked) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	for c.lacksRoom(r.Size) {
		victim := c.victim()
		c.lastRank = c.ranking.rank(victim)
		c.evict(victim)
		c.unrank(victim)
	}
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

func (c *ranked) Remove(object int32) bool {
	slot := c.find(object)
	if !c.entries[slot].resident {
		return false
	}
	c.vacate(slot)
	c.unrank(slot)
	return true
}

func (c *ranked) unrank(slot int32) {
	c.ranking.remove(slot)
	if !c.remembers {
		c.freeSlot(slot)
	}
}

func (c *ranked) lookAhead(objects []int32) {
	if c.scales != nil {
		memory.Prefetch(c.scales, objects[:min(blockLen, len(objects))])
	}
	if c.isSmall() {
		c.prefetchCells(objects)
		return
	}
	slots := c.findAhead(objects)
	memory.Prefetch(c.entries, slots)
	memory.Prefetch(c.counts, slots)
	victims := c.ranking.lookAhead(slots)
	memory.Prefetch(c.entries, victims)
	memory.Prefetch(c.counts, victims)
}
