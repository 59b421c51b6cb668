package radix

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRadixSortEqualsSort(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for width := range 63 {
		values := make([]int64, random.IntN(2000))
		for i := range values {
			values[i] = 1<<40 ^ random.Int64N(1<<width)<<random.IntN(2)
		}
		if want := slices.Sorted(slices.Values(values)); !slices.Equal(Sorted(values, make([]int64, 2000)), want) {
			t.Fatalf("%d values of %d bits are out of order", len(values), width)
		}
	}
}
