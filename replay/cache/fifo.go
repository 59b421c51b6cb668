package cache

// fifo evicts the object that was admitted first.
type fifo struct{ journal }

func newFIFO(c Config) evicting { return &fifo{newJournal(c, 1)} }

func (c *fifo) Get(r Request) bool { return c.find(r.Object) != 0 }

func (c *fifo) nextVictim() int32 { return c.oldest(0).object }

func (c *fifo) Put(r Request) bool {
	if c.cannotHold(r.Size) || c.find(r.Object) != 0 {
		return false
	}
	for c.lacksRoom(r.Size) {
		c.evictForGood(c.pop(0))
	}
	c.admit(r, 0)
	return true
}

func (c *fifo) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	for i, object := range objects {
		if r := (Request{Object: object, Size: sizes[i]}); c.Get(r) {
			outcomes[i] = Hit
		} else {
			outcomes[i] = missed(c.Put(r))
		}
	}
}
