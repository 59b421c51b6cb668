package ranking

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wlab/wlab/internal/minheap"
)

func TestFallingEqualsTheHeap(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		const top = 1000
		n := random.IntN(500)
		falling, heap := NewFalling(n, top), minheap.Heap[float64]{}
		push := func(e Entry) {
			falling.Push(e)
			heap.Push(-e.Score, e.ID)
		}
		for id := range int32(n) {
			push(Entry{math.Ceil(top * (1 - random.Float64())), id})
		}
		for len(heap) > 0 {
			first := heap.Pop()
			want := Entry{-first.Key, first.ID}
			if got, ok := falling.Pop(); !ok || got != want {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
			if factors := []float64{1, 0.999, 0.5, 1e-12, 0}; want.Score > 1e-30 {
				if want.Score *= factors[random.IntN(len(factors))]; want.Score > 0 {
					push(want)
				}
			}
		}
		if got, ok := falling.Pop(); ok {
			t.Errorf("seed %d: %v is left over", seed, got)
		}
	}
}
