package cache

// mru evicts the most recently requested object, which suits a loop that is
// longer than the cache (Chou and DeWitt, "An Evaluation of Buffer Management
// Strategies for Relational Database Systems", VLDB 1985).
type mru struct{ store }

func newMRU(c Config) evicting { return &mru{newStore(c)} }

func (c *mru) Get(r Request) bool {
	slot := c.find(r.Object)
	if slot != 0 {
		c.renew(slot, soleQueue)
	}
	return slot != 0
}

func (c *mru) victim() int32 { return c.newest(soleQueue) }

func (c *mru) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *mru) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.evictForGood(c.victim())
	}
	c.enqueue(c.admit(r), soleQueue)
	return true
}
