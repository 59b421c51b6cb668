package powerlaw

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/hurwitz"
	"github.com/wlab/wlab/fit/internal/parallel"
	"github.com/wlab/wlab/fit/model"
)

// Bootstrap sets the tail's p-value: the share of synthetic data sets, drawn from
// the fit above xmin and from the data below it, that fit their own power law no better.
// It calls roundDone after each, from any goroutine.
func Bootstrap(ctx context.Context, h histogram.Histogram, tail *model.PowerLawTail, rounds int, seed uint64, jobs int, roundDone func()) error {
	var xmin int64
	if tail.FixedXMin {
		xmin = tail.XMin
	}
	worse, err := parallel.Map(ctx, jobs, rounds, func(round int) bool {
		defer roundDone()
		refit := Fit(ctx, resample(h, tail, rand.New(rand.NewPCG(seed, uint64(round)))), xmin)
		return refit == nil || refit.KS >= tail.KS
	})
	if err != nil {
		return err
	}
	p := float64(len(slices.DeleteFunc(worse, func(w bool) bool { return !w }))) / float64(rounds)
	tail.PValue, tail.Bootstrap = &p, rounds
	return nil
}

// resample draws a whole histogram, one binomial number for each count.
func resample(h histogram.Histogram, tail *model.PowerLawTail, random *rand.Rand) histogram.Histogram {
	var drawn histogram.Histogram
	left := h.Seen()
	take := func(count int64, chance float64) {
		objects := left
		if left > 0 && chance < 1 {
			objects = int(distuv.Binomial{N: float64(left), P: chance, Src: random}.Rand())
		}
		drawn.Add(count, objects)
		left -= objects
	}
	for i := 0; h.Counts[i] < tail.XMin; i++ {
		take(h.Counts[i], float64(h.Objects[i])/float64(h.AtLeast[i]))
	}
	// From here on, a rounded continuous power law cannot be told from the discrete one.
	const smoothFrom = 500
	count := tail.XMin
	for ; count < smoothFrom && left > 0; count++ {
		take(count, 1/hurwitz.Zeta(tail.Alpha, float64(count)))
	}
	for beyond := 1.0; left > 0; left-- {
		beyond *= math.Pow(1-random.Float64(), 1/float64(left)) // the largest of the uniform numbers left
		drawn.Add(int64(min((float64(count)-0.5)*math.Pow(beyond, -1/(tail.Alpha-1))+0.5, 1e18)), 1)
	}
	drawn.Finish()
	return drawn
}
