package cache

// sampled evicts the worst of a few residents drawn at random, which lets their
// order change with time alone. Its judge is the policy.
type sampled struct {
	store
	pool     []member // the residents, without gaps
	position column[int32]
	sample   []int32 // positions in the pool
	samples  int
	random   randomSource
	judge    judge
}

// member holds all that a judge reads, so that a sample costs one load each.
type member struct {
	time     int64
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
	// worst returns one of the sample's positions.
	worst(pool []member, sample []int32) int32
}

// maxSamples bounds the parameter "samples".
const maxSamples = 1 << 20

func newSampled(c Config, samples int, j judge) *sampled {
	return &sampled{store: newStore(c), samples: samples, random: newRandomSource(c.Seed, evictionStream), judge: j}
}

func (c *sampled) Get(r Request) bool {
	slot := c.find(r.Object)
	if slot != 0 {
		c.judge.hit(&c.pool[c.position[slot]], r, c.entries[slot].size)
	}
	return slot != 0
}

func (c *sampled) victim() int32 {
	c.sample = drawSample(c.sample, c.samples, len(c.pool), &c.random)
	prefetch(c.pool, c.sample)
	c.chosen = c.pool[c.judge.worst(c.pool, c.sample)].slot
	return c.chosen
}

// drawSample draws n positions in a pool with replacement, or takes the whole pool
// if that is no larger. It reuses the memory of the last sample.
func drawSample(last []int32, n, pool int, source *randomSource) []int32 {
	sample := extended(last, min(n, pool))[:min(n, pool)]
	if n >= pool {
		for i := range sample {
			sample[i] = int32(i)
		}
		return sample
	}
	random := *source
	for i := range sample {
		sample[i] = int32(random.below(pool))
	}
	*source = random
	return sample
}

func (c *sampled) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *sampled) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	for c.lacksRoom(r.Size) {
		slot := c.takeVictim(c.victim)
		c.evict(slot)
		c.leavePool(slot)
	}
	slot, last := c.admit(r), len(c.pool)
	c.position.set(slot, int32(last))
	c.pool = extended(c.pool, last+1)
	c.pool[last] = member{slot: slot}
	c.judge.admitted(&c.pool[last], r)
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
	prefetch(c.entries, slots)
	prefetch(c.position, slots)
}
