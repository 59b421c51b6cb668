package cache

// car is ARC with a Clock in place of each resident list, so that a hit only
// sets a bit (Bansal and Modha, "CAR: Clock with Adaptive Replacement", FAST 2004).
type car struct{ adaptiveSplit }

func newCAR(c Config) evicting { return &car{adaptiveSplit{journal: newJournal(c)}} }

func (c *car) Get(r Request) bool { return c.countHit(r.Object, 1) }

// turn moves the hands until one points at the victim, and returns its queue.
func (c *car) turn() queue {
	for c.empty(frequent) || float64(c.weight(recent)) >= max(1, c.target) {
		if c.oldest(recent).count == 0 {
			return recent
		}
		c.moveOldest(recent, frequent, 0)
	}
	c.oldestUnused(frequent)
	return frequent
}

func (c *car) nextVictim() int32 { return c.oldest(c.turn()).object }

func (c *car) Put(r Request) bool {
	if c.cannotHold(r.Size) || c.Contains(r.Object) {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.evictToGhosts(c.turn())
	}
	if _, returned := c.takeGhost(r); returned {
		c.admit(r, frequent)
	} else {
		c.admit(r, recent)
	}
	c.trimGhosts(recent, c.capacity-c.weight(recent))
	for c.compareDirectory() > 0 {
		c.dropOldestGhost(frequent)
	}
	return true
}
