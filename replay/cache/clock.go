package cache

import "github.com/wlab/wlab/internal/spec"

// clock is a FIFO that gives an object another round for each hit it has
// counted (Corbató, "A Paging Experiment with the Multics System", 1968).
type clock struct {
	journal
	maxCount uint8
}

func configureClock(args *spec.Args) constructor {
	maxCount := uint8(1)<<args.Int("bits", 1, 7) - 1
	return func(c Config) evicting { return &clock{newJournal(c), maxCount} }
}

func (c *clock) Get(r Request) bool { return c.countHit(r.Object, c.maxCount) }

func (c *clock) nextVictim() int32 { return c.oldestUnused(0).object }

func (c *clock) Put(r Request) bool {
	if c.cannotHold(r.Size) || c.Contains(r.Object) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.oldestUnused(0)
		c.evictForGood(0)
	}
	c.admit(r, 0)
	return true
}

func (c *clock) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	for i, object := range objects {
		if r := (Request{Object: object, Size: sizes[i]}); c.Get(r) {
			outcomes[i] = Hit
		} else {
			outcomes[i] = missed(c.Put(r))
		}
	}
}
