package cache

// FIFO and LRU do so little for a request that a mispredicted branch between hit
// and miss costs more than all the rest. So they take a block without branching,
// and evict once at its end, whenever that cannot change a result.

// canDefer reports whether a block's evictions would all stop short of the
// residents that it requests, with nobody to be told of them.
func (c *fifo) canDefer(objects []int32, sizes []int64) bool {
	q, flat := c.ring(0), c.flat
	if c.onEvict != nil || c.filled > 0 || q.limit-q.end <= step*blockLen {
		return false
	}
	// Counted from the oldest resident, the slot of a miss wraps round to far beyond the end.
	nearest, excess, sizeBits := uint64(q.end-q.residents), c.used-c.capacity, int64(0)
	for i, object := range objects {
		if uint(object) >= uint(len(flat)) {
			return false
		}
		distance := int64(position(flat[object])) - int64(q.residents)
		nearest = min(nearest, uint64(distance))
		excess += sizes[i] & (distance >> 63)
		sizeBits |= sizes[i] - 1
	}
	if uint64(sizeBits) >= 1<<56 { // a size is below 1, or their sum could overflow
		return false
	}
	for slot, end := q.residents, q.residents+position(nearest); excess > 0; slot += step {
		if slot == end {
			return false
		}
		excess -= q.at(slot).size
	}
	return true
}

// missMask returns all ones if the slot is no resident's, and otherwise 0.
func missMask(slot, residents position) int64 { return (int64(slot) - int64(residents)) >> 63 }

// choose returns a where the mask is all ones, and b where it is 0.
func choose(mask int64, a, b position) position { return b ^ (a^b)&position(mask) }

func (c *fifo) runDeferred(objects []int32, sizes []int64, outcomes []Outcome) {
	q, flat := c.ring(0), c.flat
	end, residents := q.end, q.residents
	var added, misses int64
	for i, object := range objects {
		slot := position(flat[object])
		miss := missMask(slot, residents)
		*q.at(end) = record{size: sizes[i], object: object}
		flat[object] = int32(choose(miss, end, slot))
		end += step & position(miss)
		added, misses = added+sizes[i]&miss, misses-miss
		outcomes[i] = Hit - Outcome(miss)
	}
	c.settle(end, added, misses)
}

func (c *lru) runDeferred(objects []int32, sizes []int64, outcomes []Outcome) {
	q, flat := c.ring(0), c.flat
	end, residents := q.end, q.residents
	var added, misses int64
	for i, object := range objects {
		slot := position(flat[object])
		miss := missMask(slot, residents)
		// A miss takes its size from, and leaves its hole in, the slot that it is about to fill.
		newest, old := q.at(end), q.at(choose(miss, end, slot))
		*newest = record{size: sizes[i], object: object}
		size := old.size
		old.size = 0
		newest.size = size
		flat[object] = int32(end)
		end += step
		added, misses = added+size&miss, misses-miss
		outcomes[i] = Hit - Outcome(miss)
	}
	c.settle(end, added, misses)
}

// settle books a deferred block's newcomers, and evicts for them.
func (c *fifo) settle(end position, added, misses int64) {
	q := c.ring(0)
	q.end, q.weight = end, q.weight+added
	c.used, c.residents = c.used+added, c.residents+int32(misses)
	c.evictOldestFor(0, 0)
}
