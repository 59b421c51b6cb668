package cache

import "math"

// cacheus follows one of two experts at random, as LeCaR does, but they are a
// scan-resistant LRU and a churn-resistant LFU, and its learning rate adapts
// (Rodriguez et al., "Learning Cache Replacement with CACHEUS", FAST 2021).
//
// SR-LRU evicts from a partition SR, which newcomers enter, and protects a partition
// R of objects that were requested again. CR-LFU evicts, of the least frequent, the
// most recent. Where the paper counts objects, this sums sizes.
type cacheus struct {
	store
	byFrequency ranking
	frequency   column[float64] // a ghost keeps its own
	random      randomSource

	targetSR          int64
	demoted, newGhost int64 // the weights of demoted residents, and of new objects in SR-LRU's history
	filling           bool  // nothing was evicted yet

	lruWeight float64 // CR-LFU has the rest
	rate      learningRate
	blamed    queue // the history of the expert that chose the victim, or bothExperts
}

const (
	partitionR queue = iota + 1
	partitionSR
	srLRUHistory
	crLFUHistory

	// An entry's count holds one of these marks.
	markedNew, markedDemoted = 1, 2

	leastExpertWeight = 0.01
)

func newCacheus(config Config) evicting {
	c := &cacheus{store: newStore(config), random: newRandomSource(config.Seed, evictionStream), lruWeight: 0.5, filling: true}
	c.targetSR, c.byFrequency.latestFirst = max(c.share(0.01), 1), true
	return c
}

func (c *cacheus) Get(r Request) bool {
	slot := c.find(r.Object)
	e := &c.entries[slot]
	if !e.resident {
		return false
	}
	c.rate.record(1, &c.random)
	c.frequency[slot]++
	c.byFrequency.update(slot, c.frequency[slot])
	if e.count == markedDemoted { // too early, so R should be larger
		c.resizeSR(-1, c.newGhost, c.demoted, e.size)
		c.demoted -= e.size
	}
	e.count = 0
	c.move(slot, partitionR)
	c.demote()
	return true
}

// resizeSR steps by an object's size or, as ARC does, by more if the evidence for the
// step comes from the smaller of two sets.
func (c *cacheus) resizeSR(sign float64, other, own, size int64) {
	step := float64(max(math.Round(float64(other)/float64(own)), 1) * float64(size))
	c.targetSR = max(min(c.share((float64(c.targetSR)+float64(sign*step)+0.5)/float64(c.capacity)), c.capacity-1), 1)
}

func (c *cacheus) demote() {
	for c.weight(partitionR) > c.capacity-c.targetSR {
		slot := c.oldest(partitionR)
		c.move(slot, partitionSR)
		c.entries[slot].count = markedDemoted
		c.demoted += c.entries[slot].size
	}
}

func (c *cacheus) victim() int32 {
	lru := c.oldest(partitionSR)
	if c.empty(partitionSR) {
		lru = c.oldest(partitionR)
	}
	switch lfu := c.byFrequency.lowest(); {
	case lru == lfu:
		c.chosen, c.blamed = lru, bothExperts
	case c.random.unit() < c.lruWeight:
		c.chosen, c.blamed = lru, srLRUHistory
	default:
		c.chosen, c.blamed = lfu, crLFUHistory
	}
	return c.chosen
}

func (c *cacheus) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *cacheus) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	c.rate.record(0, &c.random)
	var frequency float64
	if ghost := c.find(r.Object); ghost != 0 {
		frequency = c.frequency[ghost]
		c.regret(ghost)
		c.forgetGhost(ghost)
	}
	for c.lacksRoom(r.Size) {
		c.evictOne()
	}
	slot := c.admit(r)
	c.frequency.set(slot, frequency+1)
	c.byFrequency.add(slot, frequency+1, false)
	if frequency > 0 || c.filling && r.Size <= c.capacity-c.targetSR-c.weight(partitionR) {
		c.enqueue(slot, partitionR)
	} else {
		c.enqueue(slot, partitionSR)
		c.entries[slot].count = markedNew
	}
	c.demote()
	return true
}

// regret cuts the weight of the expert that evicted a ghost.
func (c *cacheus) regret(ghost int32) {
	lru, lfu := c.lruWeight, 1-c.lruWeight
	if e := c.entries[ghost]; e.queue == crLFUHistory {
		lfu = float64(lfu * math.Exp(-c.rate.current))
	} else if lru = float64(lru * math.Exp(-c.rate.current)); e.count == markedNew { // evicted too early, so SR should be larger
		c.resizeSR(1, c.demoted, c.newGhost, e.size)
	}
	c.lruWeight = min(max(lru/(lru+lfu), leastExpertWeight), 1-leastExpertWeight)
}

func (c *cacheus) evictOne() {
	if c.filling {
		c.filling, c.rate = false, newLearningRate(c.residents)
	}
	slot := c.takeVictim(c.victim)
	c.leave(slot)
	if c.blamed == bothExperts {
		c.evictForGood(slot)
		return
	}
	if e := &c.entries[slot]; e.count == markedNew && c.blamed == srLRUHistory {
		c.newGhost += e.size
	} else {
		e.count = 0
	}
	c.evictToGhosts(slot, c.blamed)
	for c.weight(c.blamed) > c.capacity/2 {
		c.forgetGhost(c.oldest(c.blamed))
	}
}

func (c *cacheus) leave(slot int32) {
	c.byFrequency.remove(slot)
	if e := c.entries[slot]; e.count == markedDemoted {
		c.demoted -= e.size
	}
}

func (c *cacheus) forgetGhost(slot int32) {
	if e := c.entries[slot]; e.count == markedNew {
		c.newGhost -= e.size
	}
	c.dropGhost(slot)
}

func (c *cacheus) Remove(object int32) bool {
	if c.Contains(object) {
		c.leave(c.find(object))
	}
	return c.store.Remove(object)
}

// learningRate climbs towards a higher hit ratio, once in as many requests as the
// cache holds objects (the paper's Algorithm 2). The zero value never changes.
type learningRate struct {
	current, previous      float64
	period, requests, hits int64
	lastHitRatio           float64
	periodsWithoutGain     int
}

func newLearningRate(residents int32) learningRate {
	return learningRate{current: min(math.Sqrt(2*math.Ln2/float64(residents)), 1), period: int64(residents)}
}

func (l *learningRate) record(hits int64, random *randomSource) {
	const least, patience = 0.001, 10
	if l.requests, l.hits = l.requests+1, l.hits+hits; l.requests != l.period {
		return
	}
	hitRatio := float64(l.hits) / float64(l.period)
	gain, change := hitRatio-l.lastHitRatio, l.current-l.previous
	l.previous, l.lastHitRatio, l.requests, l.hits = l.current, hitRatio, 0, 0
	if math.Abs(change) >= least {
		l.current = min(max(l.current+math.Copysign(l.current*change, gain*change), least), 1)
		l.periodsWithoutGain = 0
	} else if gain <= 0 {
		if l.periodsWithoutGain++; l.periodsWithoutGain == patience {
			l.current, l.periodsWithoutGain = max(random.unit(), least), 0
		}
	}
}
