package cache

// lru evicts the least recently requested object: a FIFO in which a hit makes
// an object the newest.
type lru struct{ fifo }

func newLRU(c Config) evicting { return &lru{fifo{newJournal(c, 1)}} }

func (c *lru) Get(r Request) bool {
	slot := c.find(r.Object)
	if slot != 0 {
		c.push(c.dequeue(slot))
	}
	return slot != 0
}

func (c *lru) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	for i, object := range objects {
		if r := (Request{Object: object, Size: sizes[i]}); c.Get(r) {
			outcomes[i] = Hit
		} else {
			outcomes[i] = missed(c.Put(r))
		}
	}
}
