package cache

import (
	"math"
	"math/bits"

	"github.com/wlab/wlab/internal/memory"
)

// sampled evicts the worst of a few residents drawn at random, which lets their
// order change with time alone. Its judge is the policy.
type sampled struct {
	store
	pool     []member // the residents, without gaps
	position column[int32]
	draws    [8]uint64 // of the next sample, made early so that it can be prefetched
	samples  int
	random   randomSource
	judge    judge
	dead     []int32 // slots that were known never to be requested again
}

// member holds all that a judge reads, so that a sample costs one load each.
type member struct {
	time     int64 // Never marks it as dead, and so as a victim that needs no sample
	weight   float64
	slot     int32
	class    uint8
	explorer bool
}

// A judge keeps the members' state and picks victims.
type judge interface {
	admitted(m *member, r Request)
	hit(m *member, r Request, size int64)
	// left is told of a member that was evicted or removed.
	left(m *member, size int64)
	// worst returns the member that is worth least, or the choice so far if none is worth less.
	worst(sample []member, residents int, soFar choice) choice
}

type choice struct {
	slot  int32
	worth float64
}

// maxSamples bounds the parameter "samples".
const maxSamples = 1 << 20

func newSampled(c Config, samples int, j judge) *sampled {
	s := &sampled{store: newStore(c), samples: samples, random: newRandomSource(c.Seed, evictionStream), judge: j}
	for i := range s.draws {
		s.draws[i] = s.random.next()
	}
	return s
}

func (c *sampled) Get(r Request) bool {
	slot := c.find(r.Object)
	if slot != 0 {
		m := &c.pool[c.position[slot]]
		c.judge.hit(m, r, c.entries[slot].size)
		c.noteIfDead(m)
	}
	return slot != 0
}

func (c *sampled) noteIfDead(m *member) {
	if m.time == Never && len(c.dead) < len(c.pool) {
		c.dead = append(c.dead, m.slot)
	}
}

// victim compares runs of neighbours, which cost far fewer loads than as many lone
// residents. They are as good a sample, for the pool is in random order.
func (c *sampled) victim() int32 {
	if len(c.pool) <= c.samples {
		c.chosen = c.judge.worst(c.pool, len(c.pool), choice{c.pool[0].slot, math.Inf(1)}).slot
		return c.chosen
	}
	for len(c.dead) > 0 {
		c.chosen, c.dead = c.dead[len(c.dead)-1], c.dead[:len(c.dead)-1]
		if c.entries[c.chosen].resident && c.pool[c.position[c.chosen]].time == Never {
			return c.chosen
		}
	}
	worst, runs := choice{c.run(c.draws[0], 1)[0].slot, math.Inf(1)}, min(c.samples, max(c.samples/16, 4), len(c.draws))
	for i := range runs {
		length := (c.samples + i) / runs
		worst = c.judge.worst(c.run(c.draws[i], length), len(c.pool), worst)
		c.draws[i] = c.random.next()
		memory.Prefetch(c.run(c.draws[i], length), everyOther[:min(length/2+1, len(everyOther))])
	}
	c.chosen = worst.slot
	return c.chosen
}

// everyOther reaches each cache line of a run.
var everyOther = [...]int32{0, 2, 4, 6, 8, 10, 12, 14, 16}

// run may overhang either end of the pool, so that each resident has the same chance.
func (c *sampled) run(draw uint64, length int) []member {
	last, _ := bits.Mul64(draw, uint64(len(c.pool)+length-1))
	return c.pool[max(int(last)+1-length, 0):min(int(last)+1, len(c.pool))]
}

func (c *sampled) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *sampled) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	grows := !c.lacksRoom(r.Size)
	for c.lacksRoom(r.Size) {
		slot := c.takeVictim(c.victim)
		c.evict(slot)
		c.leavePool(slot)
	}
	// While the pool grows, a newcomer takes a random place. Later it moves to the next victim's.
	slot, last := c.admit(r), int32(len(c.pool))
	at := last
	c.position.set(slot, last)
	if c.pool = extended(c.pool, int(last)+1); grows && last > 0 {
		at = int32(c.random.below(int(last)))
		c.pool[last], c.position[c.pool[at].slot], c.position[slot] = c.pool[at], last, at
	}
	c.pool[at] = member{slot: slot}
	c.judge.admitted(&c.pool[at], r)
	c.noteIfDead(&c.pool[at])
	return true
}

func (c *sampled) Remove(object int32) bool {
	slot := c.find(object)
	if slot != 0 {
		c.vacate(slot)
		c.leavePool(slot)
	}
	return slot != 0
}

func (c *sampled) leavePool(slot int32) {
	at, last := c.position[slot], c.pool[len(c.pool)-1]
	c.judge.left(&c.pool[at], c.entries[slot].size)
	c.pool[at], c.position[last.slot] = last, at
	c.pool = c.pool[:len(c.pool)-1]
	c.freeSlot(slot)
}

func (c *sampled) lookAhead(objects []int32) {
	slots := c.findAhead(objects)
	memory.Prefetch(c.entries, slots)
	var positions [blockLen]int32
	for i, slot := range slots {
		if int(slot) < len(c.position) {
			positions[i] = c.position[slot]
		}
	}
	memory.Prefetch(c.pool, positions[:len(slots)])
}
