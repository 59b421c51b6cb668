package cache

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/spec"
)

// lecar follows LRU or LFU at random. A request for an object that one of them
// lately evicted shifts the odds to the other (Vietri et al., "Driving Cache
// Replacement with ML-based LeCaR", HotStorage 2018).
//
// Most residents have had no hit. They wait in a queue of their own, whose oldest is
// LFU's victim, so that only the others need ranking.
type lecar struct {
	store
	byCount   ranking // of those that were hit
	random    randomSource
	rate      float64
	lfuOdds   float64 // as a logarithm, so that neither weight underflows
	lruChance float64
	blamed    queue // the history of the expert that chose the victim, or bothExperts
	now       int64
	times     column[int64] // of a resident's last request, or a ghost's eviction
}

const (
	bothExperts queue = iota // when they agree, neither is to blame
	neverHit
	hitBefore
	lruHistory
	lfuHistory

	// lecarDiscount is what remains of a regret after as many requests as there
	// are residents.
	lecarDiscount = 0.005
)

func configureLeCaR(args *spec.Args) constructor {
	rate := args.Float("rate", 0, 100)
	return func(c Config) evicting {
		return &lecar{store: newStore(c), random: newRandomSource(c.Seed, evictionStream), rate: rate, lruChance: 0.5}
	}
}

func (c *lecar) Get(r Request) bool {
	slot := c.find(r.Object)
	if !c.entries[slot].resident {
		return false
	}
	c.now++
	c.times[slot] = c.now
	if c.entries[slot].queue == neverHit {
		c.move(slot, hitBefore)
		c.byCount.add(slot, 2, true)
	} else {
		c.renew(slot, hitBefore)
		c.byCount.update(slot, c.byCount.rank(slot)+1)
	}
	return true
}

func (c *lecar) expertVictims() (lru, lfu int32) {
	lru, lfu = c.oldest(hitBefore), c.oldest(neverHit)
	switch {
	case c.empty(neverHit):
		return lru, c.byCount.lowest()
	case c.empty(hitBefore) || c.times[lfu] < c.times[lru]:
		return lfu, lfu
	}
	return lru, lfu
}

func (c *lecar) victim() int32 {
	switch lru, lfu := c.expertVictims(); {
	case lru == lfu:
		c.chosen, c.blamed = lru, bothExperts
	case c.random.unit() < c.lruChance:
		c.chosen, c.blamed = lru, lruHistory
	default:
		c.chosen, c.blamed = lfu, lfuHistory
	}
	return c.chosen
}

func (c *lecar) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *lecar) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	c.now++
	if ghost := c.find(r.Object); ghost != 0 {
		c.regret(ghost)
		c.dropGhost(ghost)
	}
	for c.lacksRoom(r.Size) {
		slot := c.takeVictim(c.victim)
		c.unrank(slot)
		if c.blamed == bothExperts {
			c.evictForGood(slot)
			continue
		}
		c.times[slot] = c.now
		c.evictToGhosts(slot, c.blamed)
		c.trimGhosts(c.blamed, c.capacity/2)
	}
	slot := c.admit(r)
	c.enqueue(slot, neverHit)
	c.times.set(slot, c.now)
	return true
}

func (c *lecar) unrank(slot int32) {
	if c.entries[slot].queue == hitBefore {
		c.byCount.remove(slot)
	}
}

func (c *lecar) regret(ghost int32) {
	age := float64(c.now-c.times[ghost]) / float64(max(c.residents, 1))
	step := float64(c.rate * math.Exp(age*math.Log(lecarDiscount)))
	if c.entries[ghost].queue == lfuHistory {
		step = -step
	}
	c.lfuOdds += step
	c.lruChance = 1 / (1 + math.Exp(c.lfuOdds))
}

func (c *lecar) Remove(object int32) bool {
	if c.Contains(object) {
		c.unrank(c.find(object))
	}
	return c.store.Remove(object)
}

func (c *lecar) lookAhead(objects []int32) {
	slots := c.findAhead(objects)
	memory.Prefetch(c.entries, slots)
	memory.Prefetch(c.times, slots)
	memory.Prefetch(c.byCount.keys, slots)
}
