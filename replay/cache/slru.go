package cache

import "github.com/wlab/wlab/internal/spec"

// slru stacks LRU segments. A newcomer enters the lowest, a hit moves an object
// up by one, and a full segment pushes its oldest down (Karedla, Love and Wherry,
// "Caching Strategies to Improve Disk System Performance", 1994; with four
// segments, Huang et al., "An Analysis of Facebook Photo Caching", SOSP 2013).
// The lowest segment may use the room that the others leave.
type slru struct {
	store
	top          queue
	segmentShare int64
	filling      bool
}

const lowestSegment queue = 1

func configureSLRU(args *spec.Args) constructor {
	segments := args.Int("segments", 1, queues-1)
	return func(c Config) evicting {
		return &slru{store: newStore(c), top: queue(segments), segmentShare: c.Capacity / int64(segments), filling: true}
	}
}

func (c *slru) Get(r Request) bool {
	slot := c.find(r.Object)
	if slot == 0 {
		return false
	}
	segment := c.entries[slot].queue
	if segment == c.top || c.entries[slot].size > c.segmentShare {
		c.renew(slot, segment)
		return true
	}
	c.move(slot, segment+1)
	for segment++; segment > lowestSegment; segment-- {
		c.overflow(segment, segment-1, c.segmentShare)
	}
	return true
}

func (c *slru) victim() int32 {
	segment := lowestSegment
	for c.empty(segment) {
		segment++
	}
	return c.oldest(segment)
}

func (c *slru) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *slru) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.filling = false
		c.evictForGood(c.victim())
	}
	c.enqueue(c.admit(r), c.entrance(r.Size))
	return true
}

// entrance returns the lowest segment or, until the cache has first filled, the
// lowest with room.
func (c *slru) entrance(size int64) queue {
	for segment := lowestSegment; c.filling && segment <= c.top; segment++ {
		if size <= c.segmentShare-c.weight(segment) {
			return segment
		}
	}
	return lowestSegment
}
