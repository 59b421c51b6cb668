package locality

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/internal/lifestage"
	"github.com/wlab/wlab/traces"
)

const (
	trials = 4
	// longestCalibrated bounds the time that calibration takes, to a few seconds.
	longestCalibrated = 1_000_000
	// closeEnough is the mean error of the hit ratio that seeds alone can cause.
	closeEnough = 0.002
)

// calibrate corrects what the classes miss, such as objects that are requested
// together. It generates twins, moves the distances against the error of their
// LRU hit ratios, and returns the locality whose twin came closest.
func calibrate(ctx context.Context, t *traces.Trace, l *model.Locality) (*model.Locality, error) {
	if t.Len() > longestCalibrated || t.Len() == int64(t.Objects()) {
		return l, nil
	}
	want := lruCurves(t, t)
	best, least := l, math.Inf(1)
	for trial := range trials {
		twin, err := trialTwin(ctx, l, trial)
		if err != nil {
			return nil, err
		}
		got := lruCurves(twin, t)
		if err := twin.Close(); err != nil {
			return nil, err
		}
		if miss := meanError(want, got); miss < least {
			best, least = l, miss
		}
		if least < closeEnough || trial == trials-1 {
			break
		}
		l = corrected(l, want, got, t.Len())
	}
	return best, nil
}

// trialTwin has no times, and a seed that no user's twin is likely to have.
func trialTwin(ctx context.Context, l *model.Locality, trial int) (*traces.Trace, error) {
	m := &model.Model{Version: model.LatestVersion, Locality: &model.Locality{Gaps: l.Gaps, Classes: l.Classes, Requesters: l.Requesters}}
	if l.Requesters != nil {
		m.Workload = &model.Workload{Clients: &model.Clients{Count: 1}}
	}
	return generate.Trace(ctx, m, generate.Options{Seed: uint64(trial) + 1<<32, Jobs: 1})
}

func meanError(want, got [][]float64) (mean float64) {
	for unit := range want {
		for i := range want[unit] {
			mean += math.Abs(got[unit][i]-want[unit][i]) / float64(len(want)*len(want[unit]))
		}
	}
	return mean
}

// corrected returns a copy with other distances. A distance that a share p of the
// requests stay below decides the hits of the cache whose hit ratio is p. Where
// the twin hits a share e too often, it becomes the distance at p+e.
func corrected(l *model.Locality, want, got [][]float64, requests int64) *model.Locality {
	l = (&model.Model{Locality: l}).Clone().Locality
	listed := listDistances(l, requests)
	distances, shares := make([]float64, len(listed)), make([]float64, len(listed))
	passed := 0.0
	for i, d := range listed {
		distances[i], shares[i], passed = float64(*d.value), passed+d.share/2, passed+d.share
	}
	want, got = slices.Clone(want), slices.Clone(got)
	for unit := range want {
		want[unit], got[unit] = rising(want[unit], got[unit])
	}
	for i, d := range listed {
		excess := 0.0
		for unit := range want {
			excess += (interpolate(want[unit], got[unit], shares[i], shares[i]) - shares[i]) / float64(len(want))
		}
		const largestFactor = 1.5
		moved := interpolate(shares, distances, shares[i]+excess, distances[i])
		*d.value = int64(math.Round(min(max(moved, distances[i]/largestFactor), (distances[i]+1)*largestFactor, math.MaxInt32)))
	}
	return l
}

// rising leaves out the points at which xs falls, as a hit ratio does once the
// cache admits an object nearly as large as itself.
func rising(xs, ys []float64) (keptXs, keptYs []float64) {
	for i, x := range xs {
		if i == 0 || x > keptXs[len(keptXs)-1] {
			keptXs, keptYs = append(keptXs, x), append(keptYs, ys[i])
		}
	}
	return keptXs, keptYs
}

// listedDistance is one distance of a model, and the share of the requests it stands for.
type listedDistance struct {
	value *int64
	share float64
}

func listDistances(l *model.Locality, requests int64) []listedDistance {
	var listed []listedDistance
	for _, class := range l.Classes {
		for stage, distances := range class.Distances {
			var reuses int64
			for _, pair := range class.Counts {
				reuses += pair[0] * lifestage.Length(pair[1]/pair[0]-1, stage, len(class.Distances))
			}
			share := float64(reuses) / float64(len(distances)) / float64(requests)
			for i := range distances {
				listed = append(listed, listedDistance{&distances[i], share})
			}
		}
	}
	slices.SortStableFunc(listed, func(a, b listedDistance) int { return cmp.Compare(*a.value, *b.value) })
	return listed
}

// interpolate reads y at x from points in order of x, or returns outside.
func interpolate(xs, ys []float64, x, outside float64) float64 {
	i := sort.SearchFloat64s(xs, x)
	if i == 0 || i == len(xs) {
		return outside
	}
	return ys[i-1] + (ys[i]-ys[i-1])*(x-xs[i-1])/(xs[i]-xs[i-1])
}
