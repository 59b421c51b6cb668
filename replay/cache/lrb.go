package cache

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache/internal/gbdt"
)

// lrb evicts, of a sample, the object whose next request a model predicts to be
// furthest away (Song, Berger, Li and Lloyd, "Learning Relaxed Belady for Content
// Distribution Network Caching", NSDI 2020). Until it has a model it is LRU.
//
// It remembers the objects requested within a sliding memory window. At each request
// it picks one of them as a training example, which gets its label at that object's
// next request, or when the object leaves the window. Time is counted in requests.
type lrb struct {
	store
	history  column[lrbHistory]
	pool     []int32 // the residents
	position column[int32]
	sample   []int32
	samples  int
	random   randomSource
	now      int64
	window   int64 // 0 until the cache fills, if it is not given
	full     bool

	examples         []pendingExample // number 0 is none
	freeExample      int32
	training         gbdt.Trainer
	model            *gbdt.Model
	batch, lastBatch int
}

// pendingExample is the time at which an object was picked, in a list for that object.
type pendingExample struct {
	time int64
	next int32
}

// Each queue is in the order of last requests.
const (
	inWindow     queue = iota + 1 // residents, and the victims of the model
	lruVictims                    // from before there was a model
	beyondWindow                  // residents only

	// Unless it is given, the window is so many times the requests that filled the cache.
	windowsPerFill, leastWindow = 8, 1 << 14
)

func configureLRB(args *spec.Args) constructor {
	window := 0
	if args.Text("window") != "auto" {
		window = args.Int("window", 1, math.MaxInt32)
	}
	samples, batch, first := args.Int("samples", 1, maxSamples), args.Int("batch", 1, 1<<24), args.Int("first", 1, 1<<24)
	return func(c Config) evicting {
		return &lrb{
			store: newStore(c), random: newRandomSource(c.Seed, evictionStream), examples: make([]pendingExample, 1),
			samples: samples, window: int64(window), batch: min(first, batch), lastBatch: batch,
		}
	}
}

func (c *lrb) Get(r Request) bool {
	slot := c.find(r.Object)
	if !c.entries[slot].resident {
		return false
	}
	c.requestAgain(slot)
	c.move(slot, inWindow)
	c.tick()
	return true
}

func (c *lrb) requestAgain(slot int32) {
	c.label(slot, true)
	c.history[slot].request(c.now)
}

func (c *lrb) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.evictOne()
	}
	slot := c.find(r.Object)
	if slot == 0 {
		slot = c.admit(r)
		c.history.set(slot, newLRBHistory(c.now))
	} else {
		c.requestAgain(slot)
		c.dequeue(slot)
		c.revive(slot, r.Size)
	}
	c.history[slot].size = sizeBin(r.Size)
	c.enqueue(slot, inWindow)
	c.position.set(slot, int32(len(c.pool)))
	c.pool = append(c.pool, slot)
	c.tick()
	return true
}

func (c *lrb) evictOne() {
	if c.full = true; c.window == 0 {
		c.window = max(windowsPerFill*c.now, leastWindow)
	}
	slot := c.takeVictim(c.victim)
	c.leavePool(slot)
	switch {
	case c.entries[slot].queue == beyondWindow:
		c.label(slot, false)
		c.history[slot].known = false
		c.evictForGood(slot)
	case c.model == nil:
		c.evictToGhosts(slot, lruVictims)
	default:
		c.evict(slot)
	}
}

func (c *lrb) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *lrb) victim() int32 {
	switch {
	case !c.empty(beyondWindow):
		c.chosen = c.oldest(beyondWindow)
	case c.model == nil:
		c.chosen = c.oldest(inWindow)
	default:
		c.drawSample()
		memory.Prefetch(c.history, c.sample)
		var features gbdt.Row
		furthest := float32(math.Inf(-1))
		for _, slot := range c.sample {
			c.history[slot].describe(c.now, &features)
			if predicted := c.model.Predict(&features); predicted > furthest {
				furthest, c.chosen = predicted, slot
			}
		}
	}
	return c.chosen
}

// drawSample draws with replacement, or takes all residents if they are no more.
func (c *lrb) drawSample() {
	c.sample = append(c.sample[:0], c.pool[:min(len(c.pool), c.samples)]...)
	for i := 0; i < c.samples && len(c.pool) > c.samples; i++ {
		c.sample[i] = c.pool[c.random.below(len(c.pool))]
	}
}

func (c *lrb) leavePool(slot int32) {
	at, last := c.position[slot], c.pool[len(c.pool)-1]
	c.pool[at], c.position[last] = last, at
	c.pool = c.pool[:len(c.pool)-1]
}

func (c *lrb) Remove(object int32) bool {
	if slot := c.find(object); c.entries[slot].resident {
		c.leavePool(slot)
		c.history[slot].known = false
		for c.history[slot].examples != 0 {
			c.takeExample(slot) // nobody will know its label
		}
	}
	return c.store.Remove(object)
}

// tick ends a request: it picks an example, and slides the window on.
func (c *lrb) tick() {
	if c.full {
		c.pickExample()
		c.slide(lruVictims)
		c.slide(inWindow)
	}
	c.now++
}

func (c *lrb) slide(q queue) {
	for !c.empty(q) && c.now-c.history[c.oldest(q)].last >= c.window {
		slot := c.oldest(q)
		if c.label(slot, false); c.entries[slot].resident {
			c.move(slot, beyondWindow)
		} else {
			c.history[slot].known = false
			c.dropGhost(slot)
		}
	}
}

// pickExample picks among the objects and not the requests, as eviction does.
func (c *lrb) pickExample() {
	const tries = 8 // a slot may be vacant
	for range tries {
		h := &c.history[c.random.below(len(c.history))]
		if !h.known {
			continue
		}
		if c.freeExample == 0 {
			c.freeExample, c.examples = int32(len(c.examples)), append(c.examples, pendingExample{})
		}
		picked := c.freeExample
		c.freeExample = c.examples[picked].next
		c.examples[picked], h.examples = pendingExample{c.now, h.examples}, picked
		return
	}
}

func (c *lrb) takeExample(slot int32) (time int64) {
	h := &c.history[slot]
	taken := h.examples
	e := &c.examples[taken]
	h.examples, e.next, c.freeExample = e.next, c.freeExample, taken
	return e.time
}

// label gives an object's examples the logarithm of the time to its next request.
// That is twice the window if it was not requested within it.
func (c *lrb) label(slot int32, requested bool) {
	for c.history[slot].examples != 0 {
		picked, distance := c.takeExample(slot), 2*c.window
		if requested {
			distance = c.now - picked
		}
		var features gbdt.Row
		c.history[slot].describe(picked, &features)
		if c.training.Add(&features, float32(math.Log1p(float64(distance)))) >= c.batch {
			c.model, c.batch = c.training.Train(), min(2*c.batch, c.lastBatch)
		}
	}
}
