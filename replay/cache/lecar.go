package cache

import (
	"math"

	"github.com/wlab/wlab/internal/spec"
)

// lecar follows LRU or LFU at random. A request for an object that one of them
// lately evicted shifts the odds to the other (Vietri et al., "Driving Cache
// Replacement with ML-based LeCaR", HotStorage 2018).
type lecar struct {
	store
	byCount   ranking
	random    randomSource
	rate      float64
	lfuOdds   float64 // as a logarithm, so that neither weight underflows
	lruChance float64
	blamed    queue // the history of the expert that chose the victim, or bothExperts
	now       int64
	evictedAt column[int64]
}

const (
	bothExperts queue = iota // when they agree, neither is to blame
	byRecency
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
	c.renew(slot, byRecency)
	c.byCount.update(slot, c.byCount.rank(slot)+1)
	return true
}

func (c *lecar) victim() int32 {
	switch lru, lfu := c.oldest(byRecency), c.byCount.lowest(); {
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
		c.byCount.remove(slot)
		if c.blamed == bothExperts {
			c.evictForGood(slot)
			continue
		}
		c.evictedAt.set(slot, c.now)
		c.evictToGhosts(slot, c.blamed)
		c.trimGhosts(c.blamed, c.capacity/2)
	}
	slot := c.admit(r)
	c.enqueue(slot, byRecency)
	c.byCount.add(slot, 1, true)
	return true
}

func (c *lecar) regret(ghost int32) {
	age := float64(c.now-c.evictedAt[ghost]) / float64(max(c.residents, 1))
	step := float64(c.rate * math.Exp(age*math.Log(lecarDiscount)))
	if c.entries[ghost].queue == lfuHistory {
		step = -step
	}
	c.lfuOdds += step
	c.lruChance = 1 / (1 + math.Exp(c.lfuOdds))
}

func (c *lecar) Remove(object int32) bool {
	if c.Contains(object) {
		c.byCount.remove(c.find(object))
	}
	return c.store.Remove(object)
}

func (c *lecar) lookAhead(objects []int32) {
	slots := c.findAhead(objects)
	prefetch(c.entries, slots)
	prefetch(c.entries, c.byCount.lookAhead(slots))
}
