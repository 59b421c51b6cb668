package cache

// fifo evicts the object that was admitted first.
type fifo struct{ journal }

func newFIFO(c Config) evicting { return &fifo{newJournal(c)} }

func (c *fifo) Get(r Request) bool { return c.ring(0).isResident(position(c.find(r.Object))) }

func (c *fifo) nextVictim() int32 { return c.oldest(0).object }

func (c *fifo) Put(r Request) bool {
	if c.cannotHold(r.Size) || c.Get(r) {
		return false
	}
	c.evictOldestFor(r.Size, 0)
	c.admit(r, 0)
	return true
}

// lookAhead leaves out the records, which a hit does not touch.
func (c *fifo) lookAhead(objects []int32) {
	c.prefetchCells(objects)
}

func (c *fifo) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	if c.canDefer(objects, sizes) {
		c.runDeferred(objects, sizes, outcomes)
		return
	}
	for i, object := range objects {
		if r := (Request{Object: object, Size: sizes[i]}); c.Get(r) {
			outcomes[i] = Hit
		} else {
			outcomes[i] = missed(c.Put(r))
		}
	}
}
