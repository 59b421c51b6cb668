package traces

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
)

// Sample returns a new trace of all the requests for a share of the objects. A
// cache of that share of a capacity behaves on it as the full cache does on the
// whole trace (Waldspurger et al., FAST 2015 and ATC 2017).
//
// The sample is stratified: the objects are lined up by size, then by popularity,
// then by first request, and taken at equal steps. It therefore has the trace's
// mix of all three, which a sample by hash has only on average.
func (t *Trace) Sample(ctx context.Context, share float64, seed uint64) (*Trace, error) {
	counts, sizes := t.Counts(), t.FirstSizes()
	stratum := func(id int) int { return magnitude(sizes[id])*magnitudes + magnitude(counts[id]) }
	places := make([]int32, magnitudes*magnitudes+1)
	for id := range counts {
		places[stratum(id)+1]++
	}
	for i := range magnitudes * magnitudes {
		places[i+1] += places[i]
	}
	phase := rand.New(rand.NewPCG(seed, 0)).Float64()
	taken := func(place int32) float64 { return math.Floor(float64(place)*share + phase) }
	kept := make([]uint64, len(counts)/64+1)
	for id := range counts {
		place := &places[stratum(id)]
		if *place++; taken(*place) > taken(*place-1) {
			kept[id/64] |= 1 << (id % 64)
		}
	}
	return t.Filter(ctx, func(b *Batch, row int) bool {
		id := uint32(b.Object[row])
		return kept[id/64]>>(id%64)&1 != 0
	})
}

// magnitudes is how many values magnitude has.
const magnitudes = 4 * 64

// magnitude divides each doubling of a positive number in four.
func magnitude(n int64) int {
	if n < 4 {
		return int(n)
	}
	shift := bits.Len64(uint64(n)) - 3
	return 4*shift + int(n>>shift)
}
