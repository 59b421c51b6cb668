package cache

import "github.com/wlab/wlab/internal/spec"

// wTinyLFU passes newcomers through an LRU window. What leaves the window enters a
// segmented LRU only if it is requested more often than all it would displace
// (Einziger, Friedman and Manes, "TinyLFU: A Highly Efficient Cache Admission
// Policy", 2017; for sizes, Einziger et al., "Lightweight Robust Size Aware Cache
// Management", 2022).
type wTinyLFU struct {
	store
	sketch                                 sketch
	windowShare, mainShare, protectedShare int64
}

const (
	window queue = iota + 1
	probation
	protected
)

func configureWTinyLFU(args *spec.Args) constructor {
	windowPart, protectedPart := args.Float("window", 0, 1), args.Float("protected", 0, 1)
	return func(config Config) evicting {
		c := &wTinyLFU{store: newStore(config), sketch: newSketch()}
		c.windowShare = c.share(windowPart)
		if windowPart > 0 {
			c.windowShare = min(max(c.windowShare, 1), c.capacity)
		}
		c.mainShare = c.capacity - c.windowShare
		c.protectedShare = min(c.share((1-windowPart)*protectedPart), c.mainShare)
		return c
	}
}

func (c *wTinyLFU) Get(r Request) bool {
	slot := c.find(r.Object)
	if slot == 0 {
		return false
	}
	c.sketch.record(r.Object, c.residents)
	c.promote(slot)
	return true
}

func (c *wTinyLFU) promote(slot int32) {
	if q := c.entries[slot].queue; q == probation {
		c.move(slot, protected)
		c.overflow(protected, probation, c.protectedShare)
	} else {
		c.renew(slot, q)
	}
}

// lookAhead also prefetches the counters of those who will soon be in a contest.
func (c *wTinyLFU) lookAhead(objects []int32) {
	if c.store.lookAhead(objects); c.isSmall() {
		return
	}
	c.sketch.lookAhead(objects)
	var contestants [blockLen]int32
	candidate, victim := c.oldest(window), c.oldest(probation)
	for i := range blockLen {
		slot := &candidate
		if i%4 == 3 {
			slot = &victim
		}
		contestants[i], *slot = c.entries[*slot].object, c.entries[*slot].newer
	}
	c.sketch.lookAhead(contestants[:])
}

func (c *wTinyLFU) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *wTinyLFU) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	c.sketch.record(r.Object, c.residents)
	return c.putRecorded(r)
}

func (c *wTinyLFU) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	for i, object := range objects {
		slot := c.find(object)
		if c.cannotHold(sizes[i]) && slot == 0 {
			outcomes[i] = Bypassed
		} else if c.sketch.record(object, c.residents); slot != 0 {
			c.promote(slot)
			outcomes[i] = Hit
		} else {
			outcomes[i] = missed(c.putRecorded(Request{Object: object, Size: sizes[i]}))
		}
	}
}

func (c *wTinyLFU) putRecorded(r Request) bool {
	if r.Size > c.windowShare {
		if !c.winsRoom(r.Object, r.Size) {
			return false
		}
		c.enqueue(c.admit(r), probation)
		return true
	}
	for r.Size > c.windowShare-c.weight(window) {
		slot := c.oldest(window)
		if e := c.entries[slot]; c.winsRoom(e.object, e.size) {
			c.move(slot, probation)
		} else {
			c.evictForGood(slot)
		}
	}
	c.enqueue(c.admit(r), window)
	return true
}

// winsRoom holds the contest for a place in the main segments, and evicts the losers
// if the candidate wins.
func (c *wTinyLFU) winsRoom(object int32, size int64) bool {
	if size > c.mainShare {
		return false
	}
	lacking := size - (c.mainShare - c.weight(probation) - c.weight(protected))
	if lacking <= 0 {
		return true
	}
	frequency, losers := c.sketch.estimate(object), 0
	var theirs uint64
	for slot := c.oldest(probation); lacking > 0; slot = c.entries[slot].newer {
		if slot == int32(probation) {
			slot = c.oldest(protected)
		}
		if theirs += c.sketch.estimate(c.entries[slot].object); theirs >= frequency {
			return false
		}
		lacking -= c.entries[slot].size
		losers++
	}
	for range losers {
		c.evictForGood(c.victim())
	}
	return true
}

// victim is the resident that a candidate has to beat first.
func (c *wTinyLFU) victim() int32 {
	switch {
	case !c.empty(probation):
		return c.oldest(probation)
	case !c.empty(protected):
		return c.oldest(protected)
	}
	return c.oldest(window)
}
