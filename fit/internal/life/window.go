package life

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/wlab/wlab/fit/internal/parallel"
)

// eraEdges cut time, as shares of the log's length, into eras that each have their
// own rate of births. The narrow one around 0 is for a catalogue that starts with the log.
var eraEdges = [eras + 1]float64{-3, -1.0 / 2, -1.0 / 8, -1.0 / 32, -1.0 / 256, 1.0 / 256, 1.0 / 8, 3.0 / 8, 5.0 / 8, 7.0 / 8, 1}

const (
	eras     = 10
	startEra = 4
)

// A window tabulates, for each time of birth and each cell of the grids, the
// logarithm of the share of such a life that the log sees. This is what allows
// for objects born before the log, lives cut off by its end, and gaps.
type window struct {
	days   float64
	births []float64
	seen   [][kinds][]float64
}

// leastSeen is the logarithm of the smallest share of a life that counts as seen.
const leastSeen = -9

func newWindow(ctx context.Context, log *Log, grids [kinds]grid, jobs int) (*window, error) {
	w := &window{days: log.days(), births: birthNodes(log)}
	var err error
	w.seen, err = parallel.Map(ctx, jobs, len(w.births), func(node int) (row [kinds][]float64) {
		birth := w.births[node]
		for _, k := range allKinds {
			row[k] = make([]float64, grids[k].cells())
			for cell := range row[k] {
				row[k][cell] = math.Log(max(log.shareBetween(grids[k].life(k, cell), birth, 0, w.days), 1e-12))
			}
		}
		return row
	})
	return w, err
}

// birthNodes crowds before each edge of the covered time, where the share seen changes fastest.
func birthNodes(log *Log) []float64 {
	const ratio = 1.09
	days := log.days()
	var nodes []float64
	for _, edge := range eraEdges {
		nodes = append(nodes, edge*days)
	}
	previous := nodes[0]
	for _, span := range log.Covered {
		for _, edge := range []float64{span.From, span.To} {
			nodes = append(nodes, edge)
			for distance := days / 1e5; edge-distance > previous; distance *= ratio {
				nodes = append(nodes, edge-distance)
			}
			previous = edge
		}
	}
	for _, p := range log.traffic[1:] {
		for _, distance := range []float64{0, 1.0 / 512, 1.0 / 128, 1.0 / 32} {
			nodes = append(nodes, p.From-distance*days)
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// A birthStep is one piece of an integral over the time of birth.
type birthStep struct {
	birth, width float64
	era          uint8
	// The share seen lies between two rows of the window, a part along from the first.
	before, after *[kinds][]float64
	along         float64
}

func (s *birthStep) seen(k kind, cell int) float64 {
	return s.before[k][cell] + s.along*(s.after[k][cell]-s.before[k][cell])
}

// steps returns the pieces between cuts, which rise and include the edges of the eras.
func (w *window) steps(cuts []float64) []birthStep {
	steps := make([]birthStep, 0, len(cuts))
	for i := 1; i < len(cuts); i++ {
		birth := (cuts[i-1] + cuts[i]) / 2
		node := min(max(sort.SearchFloat64s(w.births, birth), 1), len(w.births)-1)
		steps = append(steps, birthStep{
			birth: birth, width: (cuts[i] - cuts[i-1]) / w.days,
			era:    uint8(min(max(sort.SearchFloat64s(eraEdges[:], birth/w.days), 1), eras) - 1),
			before: &w.seen[node-1], after: &w.seen[node],
			along: (birth - w.births[node-1]) / (w.births[node] - w.births[node-1]),
		})
	}
	return steps
}

// stepsBefore returns the pieces for an object with these requests, latest first.
// They are short just before the onset and before the first request, and ever
// longer further back.
func (w *window) stepsBefore(times []float64, onset int) []birthStep {
	cuts := w.cutsBefore(times, w.births[0])
	if onset > 0 {
		cuts = append(cuts, w.cutsBefore(times[onset:], times[0])...)
	}
	for _, edge := range eraEdges {
		if edge*w.days < times[onset] {
			cuts = append(cuts, edge*w.days)
		}
	}
	slices.Sort(cuts)
	steps := w.steps(slices.CompactFunc(cuts, func(a, b float64) bool { return math.Abs(a-b) < w.days/1e9 }))
	slices.Reverse(steps)
	return steps
}

func (w *window) cutsBefore(times []float64, earliest float64) []float64 {
	const stride = 0.3
	finest := max((times[len(times)/2]-times[0])/float64(len(times)), w.days/1e6)
	cuts := []float64{times[0]}
	for u := stride; times[0]-finest*math.Sinh(u) > earliest; u += stride {
		cuts = append(cuts, times[0]-finest*math.Sinh(u))
	}
	return cuts
}
