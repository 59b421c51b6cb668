package cache

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
)

// ranking orders slots by rank, and equal ranks by when they were last ranked. It
// is a heap that puts off two kinds of work. Newcomers that arrive in order, as
// they do under most policies, wait in a plain queue, and most are evicted from
// there. And a rank that rises is only noted, until its slot comes to the front.
type ranking struct {
	keys  column[sortKey] // heap and waiting may hold lower, older ones
	ticks uint64
	heap  heap
	slots int

	waiting      []int32  // from firstWaiting on
	waitingTicks []uint64 // of their keys on arrival
	firstWaiting int
	lastWaiting  sortKey
}

// Values of heap.position for a slot that is not in the heap.
const (
	isWaiting = -1
	isGone    = -2
)

const signBit = 1 << 63

// newKey encodes the rank so that its bits are in the order of the numbers.
func (r *ranking) newKey(rank float64) sortKey {
	r.ticks++
	raw := math.Float64bits(rank)
	return sortKey{raw ^ (uint64(int64(raw)>>63) | signBit), r.ticks}
}

func (r *ranking) rank(slot int32) float64 {
	encoded := r.keys[slot].rank
	return math.Float64frombits(encoded ^ (uint64(int64(^encoded)>>63) | signBit))
}

// add ranks a slot. One with a history is unlikely to be in order with the newcomers.
func (r *ranking) add(slot int32, rank float64, isNewcomer bool) {
	key := r.newKey(rank)
	r.keys.set(slot, key)
	r.slots++
	if !isNewcomer || r.firstWaiting < len(r.waiting) && key.rank < r.lastWaiting.rank {
		r.heap.push(heapNode{key, slot})
		return
	}
	if len(r.waiting) == cap(r.waiting) {
		r.tidyWaiting()
	}
	r.heap.position.set(slot, isWaiting)
	r.waiting, r.waitingTicks, r.lastWaiting = append(r.waiting, slot), append(r.waitingTicks, key.tick), key
}

// tidyWaiting reclaims the queue's front once that is half of it.
func (r *ranking) tidyWaiting() {
	for len(r.waiting)-r.firstWaiting > 2*r.slots { // mostly slots that were removed
		r.stopWaiting()
	}
	if 2*r.firstWaiting >= len(r.waiting) {
		r.waiting = append(r.waiting[:0], r.waiting[r.firstWaiting:]...)
		r.waitingTicks = append(r.waitingTicks[:0], r.waitingTicks[r.firstWaiting:]...)
		r.firstWaiting = 0
	}
}

// stopWaiting moves the queue's first slot to the heap, unless it has left already.
func (r *ranking) stopWaiting() {
	slot := r.waiting[r.firstWaiting]
	r.firstWaiting++
	if r.heap.position[slot] == isWaiting {
		r.heap.push(heapNode{r.keys[slot], slot})
	}
}

func (r *ranking) update(slot int32, rank float64) {
	key, old := r.newKey(rank), r.keys[slot]
	r.keys[slot] = key
	switch {
	case key.rank >= old.rank:
	case r.heap.position[slot] == isWaiting:
		r.heap.push(heapNode{key, slot})
	default:
		r.heap.update(heapNode{key, slot})
	}
}

func (r *ranking) remove(slot int32) {
	if r.heap.position[slot] >= 0 {
		r.heap.remove(slot)
	}
	r.heap.position[slot], r.keys[slot].tick = isGone, 0
	r.slots--
}

func (r *ranking) lowest() int32 {
	for r.firstWaiting < len(r.waiting) && r.keys[r.waiting[r.firstWaiting]].tick != r.waitingTicks[r.firstWaiting] {
		r.stopWaiting()
	}
	for r.heap.closeGap(); len(r.heap.nodes) > 0; {
		root := r.heap.nodes[0]
		if r.firstWaiting < len(r.waiting) && r.keys[r.waiting[r.firstWaiting]].less(root.sortKey) == 1 {
			break
		}
		if r.keys[root.slot] == root.sortKey {
			return root.slot
		}
		r.heap.siftDown(0, heapNode{r.keys[root.slot], root.slot})
	}
	return r.waiting[r.firstWaiting]
}

// lookAhead prefetches the keys of some slots that will be hit, and the state of
// the likeliest victims, which it returns.
func (r *ranking) lookAhead(slots []int32) []int32 {
	victims := r.waiting[r.firstWaiting:min(r.firstWaiting+blockLen, len(r.waiting))]
	memory.Prefetch(r.keys, slots)
	memory.Prefetch(r.keys, victims)
	memory.Prefetch(r.heap.position, victims)
	return victims
}
