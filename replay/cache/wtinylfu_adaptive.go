package cache

import "math"

// adaptiveTinyLFU is W-TinyLFU as Caffeine 3 ships it: the window grows or shrinks,
// at the cost of the protected segment, in whichever direction last raised the hit
// ratio (Einziger, Eytan, Friedman and Manes, "Adaptive Software Cache Management",
// Middleware 2018). Unlike in wTinyLFU, a candidate meets one victim at a time.
type adaptiveTinyLFU struct {
	wTinyLFU
	random  randomSource
	started bool // the cache has been half full, and so counts requests

	requests, hits int64 // of the current sample
	lastHitRatio   float64
	step           float64 // by which the window changes next, if the hit ratio rises
}

const (
	climberStep      = 0.0625 // of the capacity
	climberStepDecay = 0.98
	// climberRestart is the change of the hit ratio that brings back the full step.
	climberRestart = 0.05

	// A warm candidate that loses is admitted now and then, in case its victim's
	// estimate is inflated.
	warmFrequency, luckyOneIn = 6, 128
)

func newAdaptiveTinyLFU(config Config) evicting {
	c := &adaptiveTinyLFU{
		wTinyLFU: wTinyLFU{store: newStore(config), sketch: newSketch()},
		random:   newRandomSource(config.Seed, evictionStream),
	}
	c.windowShare, c.protectedShare = c.capacity-c.share(0.99), c.share(0.99*0.8)
	c.step, c.sketch.coarse = -climberStep*float64(c.capacity), true
	return c
}

// runBlock hides that of wTinyLFU.
func (c *adaptiveTinyLFU) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	runPlainly(c, objects, sizes, outcomes)
}

func (c *adaptiveTinyLFU) Get(r Request) bool {
	slot := c.find(r.Object)
	if slot != 0 {
		c.promote(slot)
		c.record(r.Object, 1)
	}
	return slot != 0
}

func (c *adaptiveTinyLFU) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	c.started = c.started || r.Size >= c.capacity/2-c.used
	c.record(r.Object, 0)
	// What the window cannot hold joins probation, as candidates.
	newcomer, candidate := c.admit(r), c.newest(probation)
	if r.Size > c.windowShare {
		c.enqueue(newcomer, probation)
	} else {
		c.enqueue(newcomer, window)
	}
	c.overflow(window, probation, c.windowShare)
	for candidate = c.entries[candidate].newer; c.used > c.capacity; {
		loser := c.victim()
		if candidate != int32(probation) {
			if !c.beats(candidate, loser) {
				loser = candidate
			}
			candidate = c.entries[candidate].newer
		} else if oldest := c.oldest(window); !c.empty(window) && !c.beats(oldest, loser) {
			loser = oldest
		}
		if loser == newcomer {
			c.Remove(r.Object)
			newcomer = 0
		} else {
			c.evictForGood(loser)
		}
	}
	return newcomer != 0
}

func (c *adaptiveTinyLFU) beats(candidate, victim int32) bool {
	frequency := c.sketch.estimate(c.entries[candidate].object)
	return frequency > c.sketch.estimate(c.entries[victim].object) || frequency >= warmFrequency && c.random.below(luckyOneIn) == 0
}

// record counts a request, and climbs at the end of each sample.
func (c *adaptiveTinyLFU) record(object int32, hits int64) {
	if !c.started {
		return
	}
	c.sketch.record(object, c.residents)
	c.requests, c.hits = c.requests+1, c.hits+hits
	if c.requests >= sampleFactor*int64(max(c.residents, 1)) {
		c.climb(float64(c.hits) / float64(c.requests))
		c.requests, c.hits = 0, 0
	}
}

func (c *adaptiveTinyLFU) climb(hitRatio float64) {
	change := hitRatio - c.lastHitRatio
	if change < 0 {
		c.step = -c.step
	}
	c.resizeWindow(int64(c.step))
	if c.step *= climberStepDecay; math.Abs(change) >= climberRestart {
		c.step = math.Copysign(climberStep*float64(c.capacity), c.step)
	}
	c.lastHitRatio = hitRatio
}

func (c *adaptiveTinyLFU) resizeWindow(by int64) {
	by = min(max(by, 1-c.windowShare), c.protectedShare)
	c.windowShare, c.protectedShare = c.windowShare+by, c.protectedShare-by
	c.overflow(protected, probation, c.protectedShare)
	c.overflow(window, probation, c.windowShare)
	for !c.empty(probation) && c.entries[c.oldest(probation)].size <= min(by, c.windowShare-c.weight(window)) {
		c.move(c.oldest(probation), window)
	}
}
