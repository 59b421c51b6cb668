package cache

// car is ARC with a Clock in place of each resident list, so that a hit only
// sets a bit (Bansal and Modha, "CAR: Clock with Adaptive Replacement", FAST 2004).
type car struct{ adaptiveSplit }

func newCAR(c Config) evicting { return &car{adaptiveSplit{journal: newJournal(c, journalQueues)}} }

func (c *car) Get(r Request) bool { return c.countHit(r.Object, 1) }

// turn moves the hands until one points at the victim, which it returns.
func (c *car) turn() record {
	for c.empty(frequent) || float64(c.weight(recent)) >= max(1, c.target) {
		if r := c.oldest(recent); r.count == 0 {
			return r
		}
		c.requeue(c.pop(recent), frequent)
	}
	return c.oldestUnused(frequent)
}

func (c *car) nextVictim() int32 { return c.turn().object }

func (c *car) Put(r Request) bool {
	if c.cannotHold(r.Size) || c.Contains(r.Object) {
		return false
	}
	for c.lacksRoom(r.Size) {
		if c.turn().queue == recent {
			c.evictToGhosts(c.pop(recent), recentGhosts)
		} else {
			c.evictToGhosts(c.pop(frequent), frequentGhosts)
		}
	}
	destination := recent
	if ghost := c.find(r.Object); ghost != 0 {
		c.adapt(c.records[ghost].queue, r.Size)
		c.dropGhost(c.dequeue(ghost))
		destination = frequent
	}
	c.admit(r, destination)
	c.trimGhosts(recentGhosts, c.capacity-c.weight(recent))
	for c.compareDirectory() > 0 {
		c.dropGhost(c.pop(frequentGhosts))
	}
	return true
}
