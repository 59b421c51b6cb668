package traces

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/spill"
)

// Never is the next use of an object that is not requested again.
const Never = math.MaxInt64

// Counts returns the number of requests for each object. Like FirstSizes and
// NextUses, it is computed once and shared.
func (t *Trace) Counts() []int64 { return t.counts() }

// FirstSizes returns each object's size at its first request; 1 without sizes.
func (t *Trace) FirstSizes() []int64 { return t.firstSizes() }

// Footprint returns the sum of FirstSizes: the room needed to hold everything.
func (t *Trace) Footprint() int64 { return t.footprint() }

func (t *Trace) findFootprint() int64 {
	var sum int64
	for _, size := range t.FirstSizes() {
		sum += size
	}
	return sum
}

// NextUses returns, batch by batch, the position in the whole trace (from 0)
// of the next request for the same object, or Never.
func (t *Trace) NextUses() ([][]int64, error) { return t.nextUses() }

func (t *Trace) findCounts() []int64 {
	counts := memory.Allocate[int64](t.Objects())
	for i := range t.batches {
		ids := t.batches[i].Object
		for row, id := range ids {
			memory.PrefetchAhead(counts, ids, row)
			counts[id]++
		}
	}
	return counts
}

func (t *Trace) findFirstSizes() []int64 {
	if !t.columns.Has(Size) {
		return slices.Repeat([]int64{1}, t.Objects())
	}
	sizes := make([]int64, t.Objects()+1)
	var seen int32
	for i := range t.batches {
		seen, _ = noteFirstSizes(&t.batches[i], seen, sizes)
	}
	return sizes[:seen]
}

// noteFirstSizes is followsOn for objects, and stores the size of each new one.
// sizes needs room for one more than there are.
func noteFirstSizes(b *Batch, seen int32, sizes []int64) (int32, bool) {
	requested := b.Size[:len(b.Object)]
	for row, id := range b.Object {
		if uint32(id) > uint32(seen) || uint(seen) >= uint(len(sizes)) {
			return 0, false
		}
		// Storing every size spares a branch that cannot be predicted.
		sizes[seen] = requested[row]
		seen = max(seen, id+1)
	}
	return seen, true
}

func (t *Trace) findNextUses() ([][]int64, error) {
	store := new(spill.Store)
	t.mu.Lock()
	t.storage = append(t.storage, store)
	t.mu.Unlock()

	upcoming := slices.Repeat([]int64{Never}, t.Objects())
	extents := make([]spill.Extent, len(t.batches))
	next := make([]int64, min(t.requests, BatchLen))
	position := t.requests
	for i := range slices.Backward(t.batches) {
		ids := t.batches[i].Object
		for row, id := range slices.Backward(ids) {
			position--
			next[row], upcoming[id] = upcoming[id], position
		}
		extents[i] = spill.Append(store, next[:len(ids)])
	}
	if err := store.Seal(); err != nil {
		return nil, err
	}
	uses := make([][]int64, len(extents))
	for i, extent := range extents {
		uses[i] = spill.View[int64](store, extent)
	}
	return uses, nil
}
