package cache

import "github.com/wlab/wlab/internal/spec"

// twoQ passes newcomers through a FIFO, and admits to its LRU only those that
// are requested again while ghosts (Johnson and Shasha, "2Q: A Low Overhead High
// Performance Buffer Management Replacement Algorithm", VLDB 1994, full version).
type twoQ struct {
	store
	inShare, outShare int64
}

// The paper's A1in, A1out and Am.
const (
	twoQIn queue = iota + 1
	twoQOut
	twoQMain
)

func configure2Q(args *spec.Args) constructor {
	in, out := args.Float("in", 0, 1), args.Float("out", 0, 1)
	return func(config Config) evicting {
		c := &twoQ{store: newStore(config)}
		c.inShare, c.outShare = c.share(in), c.share(out)
		return c
	}
}

func (c *twoQ) Get(r Request) bool {
	slot := c.find(r.Object)
	if c.entries[slot].queue == twoQMain {
		c.renew(slot, twoQMain)
	}
	return c.entries[slot].resident
}

func (c *twoQ) victim() int32 {
	if c.weight(twoQIn) > c.inShare || c.empty(twoQMain) {
		return c.oldest(twoQIn)
	}
	return c.oldest(twoQMain)
}

func (c *twoQ) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *twoQ) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	destination := twoQIn
	if c.takeGhost(r.Object) {
		destination = twoQMain
	}
	for c.lacksRoom(r.Size) {
		if slot := c.victim(); c.entries[slot].queue == twoQIn {
			c.evictToGhosts(slot, twoQOut)
			c.trimGhosts(twoQOut, c.outShare)
		} else {
			c.evictForGood(slot)
		}
	}
	c.enqueue(c.admit(r), destination)
	return true
}
