package cache

import (
	"math"
	"math/bits"
)

// sortKey compares as one 128-bit number.
type sortKey struct{ rank, tick uint64 }

// less returns 1 or 0, so that the least child is found without a branch.
func (k sortKey) less(other sortKey) int {
	_, borrow := bits.Sub64(k.tick, other.tick, 0)
	_, borrow = bits.Sub64(k.rank, other.rank, borrow)
	return int(borrow)
}

// keyedSlot is a slot with the key that it had at some time.
type keyedSlot struct {
	sortKey
	slot int32
}

// heap is a min-heap. With four children a node it is half as deep as a binary one.
type heap []keyedSlot

const heapArity = 4

func (h *heap) push(node keyedSlot) {
	*h = append(*h, node)
	nodes, at := *h, len(*h)-1
	for at > 0 {
		parent := (at - 1) / heapArity
		if node.less(nodes[parent].sortKey) == 0 {
			break
		}
		nodes[at], at = nodes[parent], parent
	}
	nodes[at] = node
}

func (h *heap) pop() {
	last := (*h)[len(*h)-1]
	if *h = (*h)[:len(*h)-1]; len(*h) > 0 {
		h.siftDown(0, last)
	}
}

func (h heap) siftDown(at int, node keyedSlot) {
	for first := heapArity*at + 1; first < len(h); first = heapArity*at + 1 {
		least := first
		if children := h[first:]; len(children) >= heapArity {
			left := children[1].less(children[0].sortKey)
			right := 2 + children[3].less(children[2].sortKey)
			least += left + (right-left)*children[right].less(children[left].sortKey)
		} else {
			for child := first + 1; child < len(h); child++ {
				least += (child - least) * h[child].less(h[least].sortKey)
			}
		}
		if h[least].less(node.sortKey) == 0 {
			break
		}
		h[at], at = h[least], least
	}
	h[at] = node
}

// sortedRun is a queue whose keys rise from its front to its back.
type sortedRun struct {
	nodes []keyedSlot
	front int
}

func (r *sortedRun) rest() []keyedSlot { return r.nodes[r.front:] }

func (r *sortedRun) accepts(key sortKey) bool {
	return r.front == len(r.nodes) || r.nodes[len(r.nodes)-1].less(key) == 1
}

func (r *sortedRun) push(node keyedSlot) {
	if len(r.nodes) == cap(r.nodes) && 2*r.front >= len(r.nodes) {
		r.replace(r.rest())
	}
	r.nodes = append(r.nodes, node)
}

func (r *sortedRun) replace(nodes []keyedSlot) { r.nodes, r.front = append(r.nodes[:0], nodes...), 0 }

// sortNodes deals distinct keys into about as many buckets as there are keys, which
// spares most of the comparisons that a processor cannot predict. spare is overwritten.
func sortNodes(nodes, spare []keyedSlot) {
	const buckets, few = 512, 12
	if len(nodes) > few {
		low, high := unranked, sortKey{}
		for _, n := range nodes {
			low, high = sortKey{min(low.rank, n.rank), min(low.tick, n.tick)}, sortKey{max(high.rank, n.rank), max(high.tick, n.tick)}
		}
		width := bits.Len(uint(min(len(nodes), buckets) - 1))
		span, byTick := high.rank-low.rank, uint64(0)
		if span == 0 {
			span, byTick = high.tick-low.tick, math.MaxUint64
		}
		shift := uint(max(bits.Len64(span)-width, 0))
		bucketOf := func(k sortKey) uint64 { return (k.rank - low.rank + (k.tick-low.tick)&byTick) >> shift % buckets }
		var ends [buckets]int32
		for i, n := range nodes {
			ends[bucketOf(n.sortKey)]++
			spare[i] = n
		}
		var start int32
		for i, count := range ends[:1<<width] {
			ends[i], start = start, start+count
		}
		for _, n := range spare[:len(nodes)] {
			end := &ends[bucketOf(n.sortKey)]
			nodes[*end] = n
			*end++
		}
		start = 0
		for _, end := range ends[:1<<width] {
			if end-start > few {
				sortNodes(nodes[start:end], spare)
			}
			start = end
		}
	}
	for i := 1; i < len(nodes); i++ {
		node, at := nodes[i], i
		for ; at > 0 && node.less(nodes[at-1].sortKey) == 1; at-- {
			nodes[at] = nodes[at-1]
		}
		nodes[at] = node
	}
}
