package cache

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
)

// randomOrder evicts any resident with equal chance. It draws its victims'
// positions in batches, so that they can be prefetched.
type randomOrder struct {
	index
	account
	pool   []record // by slot, without gaps; slot 0 stands for none
	random randomSource
	draws  [2 * blockLen]int32 // below span
	unused int                 // of the draws
	span   int32               // no fewer than the residents
	chosen int32
}

func newRandom(c Config) evicting {
	return &randomOrder{
		index: newIndex(c), account: newAccount(c),
		pool: make([]record, 1), random: newRandomSource(c.Seed, evictionStream),
	}
}

func (c *randomOrder) Contains(object int32) bool { return c.find(object) != 0 }

func (c *randomOrder) Get(r Request) bool { return c.Contains(r.Object) }

func (c *randomOrder) Put(r Request) bool {
	if c.cannotHold(r.Size) || c.Contains(r.Object) {
		return false
	}
	for c.lacksRoom(r.Size) {
		if c.chosen == 0 {
			c.nextVictim()
		}
		c.reportEviction(c.drop(c.chosen))
	}
	c.occupy(r.Size)
	c.pool = extended(c.pool, int(c.residents)+1)
	c.pool[c.residents] = record{size: r.Size, object: r.Object}
	c.set(r.Object, c.residents)
	return true
}

func (c *randomOrder) Remove(object int32) bool {
	slot := c.find(object)
	if slot != 0 {
		c.drop(slot)
	}
	return slot != 0
}

// drop fills a slot with the last resident, and returns the object that was there.
func (c *randomOrder) drop(slot int32) int32 {
	dropped, last := c.pool[slot], c.pool[c.residents]
	c.pool[slot], c.chosen = last, 0
	c.set(last.object, slot)
	c.unset(dropped.object)
	c.release(dropped.size)
	return dropped.object
}

// nextVictim rejects the draws that name no resident, which keeps the rest uniform.
func (c *randomOrder) nextVictim() int32 {
	for {
		if c.unused == 0 || c.residents > c.span {
			c.draw()
		}
		c.unused--
		if at := c.draws[c.unused]; at < c.residents {
			c.chosen = at + 1
			return c.pool[c.chosen].object
		}
	}
}

func (c *randomOrder) draw() {
	// Some slack lets the residents grow in number without wasting the batch.
	c.span, c.unused = c.residents+min(c.residents/32, math.MaxInt32-c.residents), len(c.draws)
	for i := range c.draws {
		c.draws[i] = int32(c.random.below(int(c.span)))
	}
	memory.Prefetch(c.pool[1:], c.draws[:])
}

func (c *randomOrder) lookAhead(objects []int32) {
	memory.Prefetch(c.flat, objects[:min(len(objects), blockLen)])
}
