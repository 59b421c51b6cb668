package minheap

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHeapEqualsASortedList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() Item[float64] { return Item[float64]{float64(random.IntN(20) - 10), random.Int32N(50)} }
	var heap Heap[float64]
	for range 30 {
		heap = append(heap, draw())
	}
	list := slices.Clone(heap)
	heap.Init()
	for step := range 5000 {
		slices.SortFunc(list, func(a, b Item[float64]) int { return cmp.Or(cmp.Compare(a.Key, b.Key), cmp.Compare(a.ID, b.ID)) })
		switch item, choice := draw(), random.IntN(3); {
		case choice == 0 || len(list) == 0:
			heap.Push(item.Key, item.ID)
			list = append(list, item)
		case choice == 1:
			heap.Replace(item.Key, item.ID)
			list[0] = item
		default:
			if got := heap.Pop(); got != list[0] {
				t.Fatalf("step %d: got %v, want %v", step, got, list[0])
			}
			list = list[1:]
		}
	}
}
