package cache

// SIEVE, like FIFO, takes a block without branching and evicts once at its end,
// provided that the hand will stop short of what the block requests.

func (c *sieve) runBlock(objects []int32, sizes []int64, outcomes []Outcome) {
	if !c.takesBlock(objects, sizes) || !c.canDefer(objects, sizes) {
		runPlainly(c, objects, sizes, outcomes)
		return
	}
	ahead, flat := c.ring(c.ahead), c.flat
	end := ahead.end
	var added, misses int64
	for i, object := range objects {
		slot := position(flat[object])
		miss := missMask(slot, c.queues[slot&1].residents)
		*ahead.at(end) = record{size: sizes[i], object: object}
		slot = choose(miss, end, slot)
		c.queues[slot&1].at(slot).count, flat[object] = uint8(miss+1), int32(slot)
		end += step & position(miss)
		added, misses = added+sizes[i]&miss, misses-miss
		outcomes[i] = Hit - Outcome(miss)
	}
	ahead.end, ahead.weight = end, ahead.weight+added
	c.used, c.residents = c.used+added, c.residents+int32(misses)
	c.sweep()
}

// canDefer also makes sure that the hand will not start again, and has room to
// leave what it passes.
func (c *sieve) canDefer(objects []int32, sizes []int64) bool {
	ahead, passed, flat := c.ring(c.ahead), c.ring(c.ahead^1), c.flat
	nearest, excess := uint64(min(ahead.end-ahead.residents, passed.limit-passed.end)), c.used-c.capacity
	for i, object := range objects {
		slot := position(flat[object])
		// A slot of the other queue is an odd distance away, and counts as far.
		distance := int64(slot) - int64(ahead.residents)
		nearest = min(nearest, uint64(distance|-(distance&1)))
		excess += sizes[i] & missMask(slot, c.queues[slot&1].residents)
	}
	left := ahead.weight
	for slot, end := ahead.residents, ahead.residents+position(nearest); excess > 0; slot += step {
		if slot == end {
			return false
		}
		r := ahead.at(slot)
		excess, left = excess-r.size&(int64(r.count)-1), left-r.size
	}
	return left > 0
}

// sweep moves the hand until the residents fit.
func (c *sieve) sweep() {
	ahead, passed := c.ring(c.ahead), c.ring(c.ahead^1)
	slot, end, used := ahead.residents, passed.end, c.used
	var kept int64
	for ; used > c.capacity; slot += step {
		r := *ahead.at(slot)
		held := -r.size >> 63 // 0 for a hole
		keep := -int64(r.count) & held
		*passed.at(end) = record{size: r.size, object: r.object}
		end += step & position(keep)
		used, kept = used-r.size&^keep, kept+r.size&keep
		c.residents += int32(held &^ keep)
	}
	for ; passed.end != end; passed.end += step {
		c.flat[passed.at(passed.end).object] = int32(passed.end)
	}
	ahead.weight, passed.weight = ahead.weight-kept-(c.used-used), passed.weight+kept
	c.used, ahead.residents, ahead.ghosts = used, slot, slot
}
