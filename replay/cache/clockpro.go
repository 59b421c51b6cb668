package cache

// clockPro approximates LIRS with reference bits. A cold object that is requested
// during its test period turns hot, and the cold share grows with each test passed
// and shrinks with each failed (Jiang, Chen and Zhang, "CLOCK-Pro: An Effective
// Improvement of the CLOCK Replacement", USENIX 2005).
//
// The paper's ring is split into a queue for each hand, with a stamp for an
// entry's place in the ring, so that no hand walks past entries of another kind.
type clockPro struct {
	store
	coldTarget, leastCold int64
	now, hotHand          int64
	stamps                column[int64] // noTest for a cold object on no test
}

const (
	hotClock queue = iota + 1
	coldClock
	testGhosts

	noTest = 0
)

func newClockPro(config Config) evicting {
	c := &clockPro{store: newStore(config)}
	c.leastCold = min(max(c.share(0.01), 1), c.capacity)
	c.coldTarget = c.leastCold
	return c
}

func (c *clockPro) Get(r Request) bool {
	e := &c.entries[c.find(r.Object)]
	e.count = 1 // which means nothing for a ghost
	return e.resident
}

func (c *clockPro) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *clockPro) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	isHot := c.takeGhost(r.Object)
	if isHot {
		c.adapt(r.Size)
	}
	for c.lacksRoom(r.Size) {
		c.evictCold(c.victim())
	}
	slot := c.admit(r)
	c.stamp(slot)
	// The hot hand first moves when the hot share has filled.
	if isHot || c.hotHand == 0 && r.Size <= c.hotShare()-c.weight(hotClock) {
		c.enqueue(slot, hotClock)
		c.balance()
	} else {
		c.enqueue(slot, coldClock)
	}
	c.endTests()
	return true
}

func (c *clockPro) hotShare() int64 { return c.capacity - c.coldTarget }

func (c *clockPro) adapt(step int64) {
	room := max(c.capacity-c.leastCold, c.leastCold) - c.coldTarget
	c.coldTarget = max(c.coldTarget+min(step, room), c.leastCold)
}

func (c *clockPro) stamp(slot int32) {
	c.now++
	c.stamps.set(slot, c.now)
}

// onTest reports whether the hot hand has yet to pass a cold object.
func (c *clockPro) onTest(slot int32) bool { return c.stamps[slot] > c.hotHand }

// victim turns the cold hand.
func (c *clockPro) victim() int32 {
	for {
		if c.empty(coldClock) {
			c.demote()
		}
		slot := c.oldest(coldClock)
		e := &c.entries[slot]
		if e.count == 0 {
			return slot
		}
		e.count = 0
		passed := c.onTest(slot)
		c.stamp(slot)
		if passed {
			c.adapt(e.size)
			c.move(slot, hotClock)
			c.balance()
		} else {
			c.renew(slot, coldClock)
		}
	}
}

func (c *clockPro) evictCold(slot int32) {
	if c.onTest(slot) {
		c.evictToGhosts(slot, testGhosts)
		return
	}
	if c.stamps[slot] != noTest {
		c.adapt(-c.entries[slot].size)
	}
	c.evictForGood(slot)
}

func (c *clockPro) balance() {
	for c.weight(hotClock) > c.hotShare() {
		c.demote()
	}
}

// demote turns the hot hand until one hot object has turned cold, and rests it
// just before the next hot one.
func (c *clockPro) demote() {
	slot := c.oldest(hotClock)
	for ; c.entries[slot].count > 0; slot = c.oldest(hotClock) {
		c.entries[slot].count = 0
		c.stamp(slot)
		c.renew(slot, hotClock)
	}
	c.hotHand, c.stamps[slot] = c.stamps[slot], noTest
	c.move(slot, coldClock)
	if !c.empty(hotClock) {
		c.hotHand = c.stamps[c.oldest(hotClock)]
	}
}

// endTests drops the ghosts that the hot hand has passed and, as the test hand,
// those beyond one capacity's weight.
func (c *clockPro) endTests() {
	for !c.empty(testGhosts) {
		slot := c.oldest(testGhosts)
		if c.onTest(slot) && c.weight(testGhosts) <= c.capacity {
			return
		}
		c.adapt(-c.entries[slot].size)
		c.dropGhost(slot)
	}
}
