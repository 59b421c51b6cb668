package locality

import (
	"context"
	"math"
	"math/bits"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

// The traits by which objects are told apart.
const (
	logCount = iota
	firstPlace
	lastPlace
	logSize
	logGrowth // from the first size to the mean one
	meanLogGap
	firstLogGap
	traitCount
)

// traitUnits makes the traits comparable: each row is one unit of difference.
var traitUnits = [traitCount]float32{
	logCount:    1,   // twice the requests
	firstPlace:  0.1, // a tenth of the trace
	lastPlace:   0.1,
	logSize:     1.5, // about three times the size
	logGrowth:   1.5,
	meanLogGap:  2, // four times the gap between requests
	firstLogGap: 4,
}

type object struct {
	id int32
	// weight is how much the object matters: the sum of its shares of the
	// objects, the requests, the footprint and the requested bytes.
	weight float32
	traits [traitCount]float32
}

// describeObjects works in histories, which has a zero element for each object.
func describeObjects(ctx context.Context, t *traces.Trace, histories []history) ([]object, error) {
	objects := memory.Allocate[object](t.Objects())
	if err := readHistories(ctx, t, histories, objects); err != nil {
		return nil, err
	}
	counts, sizes := t.Counts(), t.FirstSizes()
	requests, footprint, traffic := float64(t.Len()), float64(t.Footprint()), 0.0
	for i := range histories {
		traffic += float64(histories[i].bytes)
	}
	var logCounts, logSizes, logGrowths logarithms
	for id := range objects {
		o, h, count, size := &objects[id], &histories[id], float64(counts[id]), float64(sizes[id])
		o.id, o.weight = int32(id), float32(1/float64(len(counts))+count/requests+size/footprint+float64(h.bytes)/traffic)
		o.traits[logCount] = logCounts.of(count)
		o.traits[lastPlace] = float32(float64(h.last) / requests)
		o.traits[logSize] = logSizes.of(size)
		o.traits[logGrowth] = logGrowths.of(float64(h.bytes) / count / size)
		o.traits[meanLogGap] = float32(float64(h.logGaps) / float64(max(counts[id]-1, 1)))
		o.traits[firstLogGap] = float32(h.firstLogGap)
		for trait := range traitUnits {
			o.traits[trait] /= traitUnits[trait]
		}
	}
	return objects, nil
}

// logarithms remembers those of some positive numbers, as most objects share a few counts.
type logarithms [256]struct {
	x   float64
	log float32
}

func (l *logarithms) of(x float64) float32 {
	known := &l[math.Float64bits(x)*0x9e3779b97f4a7c15>>56]
	if known.x != x {
		known.x, known.log = x, float32(math.Log2(x))
	}
	return known.log
}

// history holds the place of the last request, logarithms of the gaps between
// requests, and the bytes requested.
type history struct{ last, logGaps, firstLogGap, bytes int64 }

// readHistories also gives the objects their first places.
func readHistories(ctx context.Context, t *traces.Trace, histories []history, objects []object) error {
	var place int64
	var seen int32
	for _, b := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for row, id := range b.Object {
			memory.PrefetchAhead(histories, b.Object, row)
			h := &histories[id]
			if id == seen {
				objects[id].traits[firstPlace] = float32(float64(place) / float64(t.Len()))
				seen++
			} else {
				logGap, first := int64(bits.Len64(uint64(place-h.last))), h.firstLogGap
				if first == 0 {
					first = logGap
				}
				h.logGaps, h.firstLogGap = h.logGaps+logGap, first
			}
			h.last, h.bytes = place, h.bytes+max(valueAt(b.Size, row), 1)
			place++
		}
	}
	return nil
}
