// Package minheap is a priority queue of ids. Unlike container/heap it neither
// allocates on a push nor makes an indirect call. Equal keys leave in the order of
// their ids, so no result depends on the order of insertion.
package minheap

import "github.com/wlab/wlab/internal/branchless"

// Item is an id and its key, which must not be NaN.
type Item[K int64 | float64] struct {
	Key K
	ID  int32
}

// Before reports whether a leaves a heap before b.
func (a Item[K]) Before(b Item[K]) bool { return a.Key < b.Key || a.Key == b.Key && a.ID < b.ID }

// Heap is a binary heap whose element 0 has the lowest key. The zero value is empty.
type Heap[K int64 | float64] []Item[K]

// Init makes a heap of items that were appended in any order.
func (h Heap[K]) Init() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.siftDown(i, h[i])
	}
}

// Push adds an item.
func (h *Heap[K]) Push(key K, id int32) {
	item := Item[K]{key, id}
	*h = append(*h, item)
	items, i := *h, len(*h)-1
	for ; i > 0 && item.Before(items[(i-1)/2]); i = (i - 1) / 2 {
		items[i] = items[(i-1)/2]
	}
	items[i] = item
}

// Pop removes the first item and returns it.
func (h *Heap[K]) Pop() Item[K] {
	first, last := (*h)[0], (*h)[len(*h)-1]
	if *h = (*h)[:len(*h)-1]; len(*h) > 0 {
		h.siftDown(0, last)
	}
	return first
}

// Replace is a Pop and a Push in one step.
func (h Heap[K]) Replace(key K, id int32) { h.siftDown(0, Item[K]{key, id}) }

func (h Heap[K]) siftDown(i int, item Item[K]) {
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) {
			// Which child is lower cannot be predicted, but that they differ can.
			if left, right := h[child], h[child+1]; left.Key != right.Key {
				child += branchless.OneIf(right.Key < left.Key)
			} else {
				child += branchless.OneIf(right.ID < left.ID)
			}
		}
		if !h[child].Before(item) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = item
}
