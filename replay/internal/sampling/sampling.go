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
	"github.com/wlab/wlab/replay/internal/chunks"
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
	columns := t.Columns() & (traces.Time | traces.Size | traces.Lifetime)
	ranged := chunks.Ranged(t)
	if ranged {
		columns |= t.Columns() & (traces.Bytes | traces.Offset | traces.Status)
	}
	builder := traces.NewBuilder(columns)
	defer builder.Discard()
	var taken traces.Batch
	weights := make([]int32, 0, kept.requests(t))
	buffer, ranks := make([]int32, traces.BatchLen+1), kept.ranks()
	for _, b := range t.Batches() {
		rows := kept.rowsOf(b.Object, buffer)
		taken.Object, taken.Size = gather(taken.Object, b.Object, rows), gather(taken.Size, b.Size, rows)
		taken.Time, taken.Lifetime = gather(taken.Time, b.Time, rows), gather(taken.Lifetime, b.Lifetime, rows)
		if ranged {
			taken.Bytes, taken.Offset, taken.Status = gather(taken.Bytes, b.Bytes, rows), gather(taken.Offset, b.Offset, rows), gather(taken.Status, b.Status, rows)
		}
		for row, object := range taken.Object {
			taken.Object[row] = ranks[object/64] + int32(bits.OnesCount64(kept[object/64]&(1<<(object%64)-1)))
		}
		for row, id := range taken.Object {
			memory.PrefetchAhead(scales, taken.Object, row)
			weights = append(weights, int32(scales[id]*FullWeight))
			shrink(taken.Size, row, scales[id])
			shrink(taken.Bytes, row, scales[id])
			shrink(taken.Offset, row, scales[id])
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

// shrink leaves a value that is not positive, and a column that is absent.
func shrink(column []int64, row int, scale float64) {
	if row < len(column) && column[row] > 0 {
		column[row] = max(int64(float64(float64(column[row])*scale)+0.5), 1)
	}
}

func gather[T int16 | int32 | int64](dst, column []T, rows []int32) []T {
	dst = dst[:0]
	for i := 0; column != nil && i < len(rows); i++ {
		dst = append(dst, column[rows[i]])
	}
	return dst
}
