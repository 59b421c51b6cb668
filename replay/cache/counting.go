package cache

import "github.com/wlab/wlab/internal/memory"

// counting ranks an object by its requests since it took its slot. It is LFU and the
// policies that refine it.
type counting struct {
	ranked
	counts  column[float64]
	ages    bool      // the latest victim's rank is added
	perByte bool      // the count is divided by the size
	scales  []float64 // see Policy.Scaled
}

func newCounting(config Config, c counting) *counting {
	c.store, c.ranker = newStore(config), &c
	return &c
}

func (c *counting) rank(_ *ranked, slot int32, r Request, isNew bool) float64 {
	if isNew {
		c.counts.set(slot, 0)
	}
	return c.count(slot, r.Object)
}

func (c *counting) count(slot, object int32) float64 {
	rank := c.counts[slot] + 1
	if c.counts[slot] = rank; c.perByte {
		size := float64(c.entries[slot].size)
		if c.scales != nil {
			size /= c.scales[object]
		}
		rank /= size
	}
	if c.ages {
		rank += c.lastRank
	}
	return rank
}

// runBlock is Get and Put without their indirect calls and repeated look-ups.
func (c *counting) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	if c.remembers {
		runPlainly(c, objects, sizes, outcomes)
		return
	}
	for i, object := range objects {
		slot := c.find(object)
		switch size := sizes[i]; {
		case slot != 0:
			c.ranking.update(slot, c.count(slot, object))
			outcomes[i] = Hit
		case c.cannotHold(size):
			outcomes[i] = Bypassed
		default:
			c.evictFor(size)
			slot = c.admit(Request{Object: object, Size: size})
			c.counts.set(slot, 0)
			c.ranking.add(slot, c.count(slot, object), true)
			outcomes[i] = Stored
		}
	}
}

func (c *counting) lookAhead(objects []int32) {
	if c.scales != nil {
		memory.Prefetch(c.scales, objects[:min(blockLen, len(objects))])
	}
	slots, victims := c.prefetch(objects)
	memory.Prefetch(c.counts, slots)
	memory.Prefetch(c.counts, victims)
}
