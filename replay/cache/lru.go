package cache

// lru evicts the least recently requested object: a FIFO in which a hit makes
// an object the newest.
type lru struct{ fifo }

func newLRU(c Config) evicting { return &lru{fifo{newJournal(c)}} }

func (c *lru) Get(r Request) bool {
	slot, q := position(c.find(r.Object)), c.ring(0)
	if !q.isResident(slot) {
		return false
	}
	c.push(q.dequeue(slot), q)
	return true
}

func (c *lru) lookAhead(objects []int32) { c.journal.lookAhead(objects) }

func (c *lru) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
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
