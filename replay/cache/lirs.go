package cache

import (
	"math"

	"github.com/wlab/wlab/internal/spec"
)

// lirs gives nearly all its room to the objects with the shortest reuse distances,
// the LIR set (Jiang and Zhang, "LIRS: An Efficient Low Inter-reference Recency
// Set Replacement Policy", SIGMETRICS 2002).
//
// The paper's stack is implicit: it holds whatever was requested since the oldest
// LIR object was, so a time for each entry replaces a second pair of links.
type lirs struct {
	store
	lirShare, ghostLimit int64
	now                  int64
	lastUse              column[int64]
	filling              bool // nothing was evicted since the LIR set was empty
}

const (
	lirSet queue = iota + 1
	hirQueue
	lirsGhosts
)

func configureLIRS(args *spec.Args) constructor {
	hir, ghost := args.Float("hir", 0, 1), args.Float("ghost", 0, 1e6)
	return func(config Config) evicting {
		c := &lirs{store: newStore(config)}
		c.lirShare = max(c.capacity-max(c.share(hir), 1), 0)
		c.ghostLimit = int64(min(ghost*float64(c.capacity), math.MaxInt64/2))
		return c
	}
}

func (c *lirs) inStack(slot int32) bool {
	return !c.empty(lirSet) && c.lastUse[slot] > c.lastUse[c.oldest(lirSet)]
}

func (c *lirs) Get(r Request) bool {
	slot := c.find(r.Object)
	if !c.entries[slot].resident {
		return false
	}
	isLIR := c.entries[slot].queue == lirSet || c.inStack(slot)
	c.dequeue(slot)
	c.place(slot, isLIR)
	return true
}

// place puts a requested object on top of the stack. While the cache fills, any
// object that fits joins the LIR set. Later it must earn its place: a large
// newcomer leaves room in the set, and a scan would enter by that room.
func (c *lirs) place(slot int32, isLIR bool) {
	c.now++
	c.lastUse.set(slot, c.now)
	size := c.entries[slot].size
	c.filling = c.filling || c.empty(lirSet)
	if isLIR && size <= c.lirShare || c.filling && size <= c.lirShare-c.weight(lirSet) {
		c.enqueue(slot, lirSet)
		c.overflow(lirSet, hirQueue, c.lirShare)
	} else {
		c.enqueue(slot, hirQueue)
	}
}

func (c *lirs) victim() int32 {
	if c.empty(hirQueue) {
		return c.oldest(lirSet)
	}
	return c.oldest(hirQueue)
}

func (c *lirs) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *lirs) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	isLIR := false
	if ghost := c.find(r.Object); ghost != 0 {
		isLIR = c.inStack(ghost)
		c.dropGhost(ghost)
	}
	for c.lacksRoom(r.Size) {
		c.filling = false
		if slot := c.victim(); c.inStack(slot) {
			c.evictToGhosts(slot, lirsGhosts)
		} else {
			c.evictForGood(slot)
		}
	}
	c.place(c.admit(r), isLIR)
	c.prune()
	return true
}

// prune relies on the ghosts being queued in the order of their last requests.
func (c *lirs) prune() {
	for !c.empty(lirsGhosts) && !c.inStack(c.oldest(lirsGhosts)) {
		c.dropGhost(c.oldest(lirsGhosts))
	}
	c.trimGhosts(lirsGhosts, c.ghostLimit)
}
