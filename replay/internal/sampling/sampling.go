// Package sampling takes all the requests for a share of a trace's objects. A cache
// of that share of a capacity behaves on them as the full cache does on the whole
// trace (Waldspurger et al., FAST 2015 and ATC 2017).
//
// The samples are stratified: the objects are lined up by size, then by popularity,
// then by first request, and taken at equal steps. They therefore have the trace's
// mix of all three, which a sample by hash has only on average.
package sampling

import (
	"cmp"
	"context"
	"math"
	"math/bits"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// Sample is a trace of its own, which the caller must close.
type Sample struct {
	*traces.Trace
	Share float64
	// Scales holds, by object, the factor by which it was shrunk, and Weights the same
	// by request: how much that counts for. Both are nil in an even sample.
	Scales  []float64
	Weights []int32
}

// FullWeight is the weight of a request for an object that was not shrunk.
const FullWeight = 1 << 24

func even(ctx context.Context, t *traces.Trace, share float64, seed uint64) (*Sample, error) {
	kept, _ := choose(t, share, math.Inf(1), seed)
	sample, err := t.Filter(ctx, func(b *traces.Batch, row int) bool { return kept.bit(b.Object[row]) != 0 })
	return &Sample{Trace: sample, Share: share}, err
}

// bySize takes an object of n times the size large n times as often, up to always,
// and shrinks it to make up for that. In an even sample a few large objects make most
// of the bytes, and each flushes a cache that the real one would barely stir. This
// sample has only the columns that a lone cache of whole objects reads.
func bySize(ctx context.Context, t *traces.Trace, share, large float64, seed uint64) (*Sample, error) {
	kept, scales := choose(t, share, large, seed)
	builder := traces.NewBuilder(t.Columns() & (traces.Time | traces.Size | traces.Lifetime))
	defer builder.Discard()
	var taken traces.Batch
	weights := make([]int32, 0, kept.requests(t))
	rows, ranks := make([]int32, traces.BatchLen+1), kept.ranks()
	for _, b := range t.Batches() {
		n := 0
		for row, object := range b.Object {
			rows[n] = int32(row)
			n += kept.bit(object)
		}
		taken.Object, taken.Size = gather(taken.Object, b.Object, rows[:n]), gather(taken.Size, b.Size, rows[:n])
		taken.Time, taken.Lifetime = gather(taken.Time, b.Time, rows[:n]), gather(taken.Lifetime, b.Lifetime, rows[:n])
		for row, object := range taken.Object {
			id := ranks[object/64] + int32(bits.OnesCount64(kept[object/64]&(1<<(object%64)-1)))
			taken.Object[row] = id
		}
		for row, id := range taken.Object {
			memory.PrefetchAhead(scales, taken.Object, row)
			weights = append(weights, int32(scales[id]*FullWeight))
			taken.Size[row] = max(int64(float64(float64(taken.Size[row])*scales[id])+0.5), 1)
		}
		if err := cmp.Or(ctx.Err(), builder.Add(&taken)); err != nil {
			return nil, err
		}
	}
	sample, err := builder.Finish(ctx, traces.Tables{})
	return &Sample{sample, share, scales, weights}, err
}

// Misses counts them, by weight, in the outcomes from a position on.
func (s *Sample) Misses(first int64, outcomes []cache.Outcome) float64 {
	var sum int64
	for row, weight := range s.Weights[first:][:len(outcomes)] {
		sum += int64(weight) & (int64(outcomes[row]&cache.Hit) - 1)
	}
	return float64(sum) / FullWeight
}

func gather[T int32 | int64](dst, column []T, rows []int32) []T {
	dst = dst[:0]
	for i := 0; column != nil && i < len(rows); i++ {
		dst = append(dst, column[rows[i]])
	}
	return dst
}
