package cache

import "github.com/wlab/wlab/internal/spec"

// s3fifo tries newcomers in a small FIFO and keeps the ones that are hit, or that
// return while a ghost, in a main Clock (Yang et al., "FIFO Queues are All You
// Need for Cache Eviction", SOSP 2023).
type s3fifo struct {
	journal
	smallShare, ghostShare int64
	promoteAt              uint8
	admitsLarge            bool // even objects that the small queue's share cannot hold
	filling                bool // until the first eviction, what the small queue cannot hold goes to main
}

const (
	s3Small queue = iota // its ghosts are the paper's ghost queue
	s3Main

	s3MaxCount = 3
)

func configureS3FIFO(args *spec.Args) constructor {
	small, ghost := args.Float("small", 0, 1), args.Float("ghost", 0, 1)
	promoteAt, large := uint8(args.Int("promote", 1, s3MaxCount)), args.Bool("large")
	return func(config Config) evicting {
		c := &s3fifo{journal: newJournal(config), promoteAt: promoteAt, filling: true}
		c.smallShare, c.ghostShare = c.share(small), c.share(ghost)
		c.admitsLarge = large || c.smallShare <= max(config.Smallest, 1)
		return c
	}
}

func (c *s3fifo) Get(r Request) bool { return c.countHit(r.Object, s3MaxCount) }

func (c *s3fifo) Put(r Request) bool {
	slot, q := c.locate(r.Object)
	returned := q.isKnown(slot)
	if returned {
		if q.isResident(slot) {
			return false
		}
		c.dropGhost(slot, q)
	}
	if c.cannotHold(r.Size) || r.Size > c.smallShare && !c.admitsLarge {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.evictOne()
	}
	switch {
	case returned:
		c.admit(r, s3Main)
	case r.Size == c.smallShare && !c.admitsLarge:
		return false // as libCacheSim, which makes room first
	case c.filling && c.weight(s3Small) >= c.smallShare:
		c.admit(r, s3Main)
	default:
		c.admit(r, s3Small)
	}
	return true
}

func (c *s3fifo) evictsFromMain() bool {
	return c.weight(s3Main) > c.capacity-c.smallShare || c.empty(s3Small)
}

// evictOne may free nothing, when all of the small queue is promoted.
func (c *s3fifo) evictOne() {
	c.filling = false
	if c.evictsFromMain() {
		c.oldestUnused(s3Main)
		c.evictForGood(s3Main)
		return
	}
	for !c.empty(s3Small) {
		if c.oldest(s3Small).count < c.promoteAt {
			c.evictToGhosts(s3Small)
			c.trimGhosts(s3Small, c.ghostShare)
			return
		}
		c.moveOldest(s3Small, s3Main, 0)
	}
}

func (c *s3fifo) nextVictim() int32 {
	for !c.evictsFromMain() {
		if r := c.oldest(s3Small); r.count < c.promoteAt {
			return r.object
		}
		c.moveOldest(s3Small, s3Main, 0)
	}
	return c.oldestUnused(s3Main).object
}

func (c *s3fifo) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	for i, object := range objects {
		if r := (Request{Object: object, Size: sizes[i]}); c.Get(r) {
			outcomes[i] = Hit
		} else {
			outcomes[i] = missed(c.Put(r))
		}
	}
}
