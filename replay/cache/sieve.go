package cache

// sieve is a FIFO whose hand walks from old to new and evicts, in place, the
// first object without a hit since its last pass (Zhang et al., "SIEVE is
// Simpler than LRU", NSDI 2024).
//
// What the hand has passed is in one queue and what lies ahead of it in another.
// They change roles when the hand starts again at the oldest.
type sieve struct {
	journal
	ahead queue // 0 or 1
}

func newSieve(c Config) evicting { return &sieve{journal: newJournal(c)} }

func (c *sieve) Get(r Request) bool { return c.countHit(r.Object, 1) }

func (c *sieve) Put(r Request) bool {
	if c.cannotHold(r.Size) || c.Contains(r.Object) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.nextVictim()
		c.evictForGood(c.ahead)
	}
	c.wrap()
	c.admit(r, c.ahead)
	return true
}

func (c *sieve) wrap() {
	if c.empty(c.ahead) {
		c.ahead ^= 1
	}
}

func (c *sieve) nextVictim() int32 {
	for c.wrap(); c.oldest(c.ahead).count > 0; c.wrap() {
		c.moveOldest(c.ahead, c.ahead^1, 0)
	}
	return c.oldest(c.ahead).object
}
