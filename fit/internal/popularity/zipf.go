package popularity

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
)

// censoredLikelihood counts the top objects without looking at how popular they
// are. Real heads are flat, and would drag the exponent away from that of the rest.
func censoredLikelihood(h histogram.Histogram) *likelihood {
	const leastThreshold = 5 // three parameters need more than three cells
	top := max(min(mostHeadObjects, h.Seen()/10), 1)
	return newLikelihood(h, max(h.AtRank(top), leastThreshold), true)
}

// reportZipf returns the Zipf law to store and quote. whole is Zipf fitted on shared.
func reportZipf(ctx context.Context, shared *likelihood, whole estimate, ranks []int) *model.Zipf {
	h := shared.histogram
	var z *model.Zipf
	if scant(h) || shared.pValue(shared.logMeans(whole.fitted()), whole.parameters) >= rejectBelow {
		objects := shared.interval(ctx, whole, logObjects, 1)
		z = &model.Zipf{
			Alpha: whole.x[firstShape], AlphaInterval: shared.interval(ctx, whole, firstShape, 1),
			Objects:         catalogue(whole.x),
			ObjectsInterval: &model.Interval{Low: math.Round(math.Exp(objects.Low)), High: math.Round(math.Exp(objects.High))},
		}
	} else {
		z = shared.matchZipf()
	}
	z.WholeCurveAlpha, z.LeastSquaresAlpha = whole.x[firstShape], leastSquaresAlpha(h)
	z.Expected = shared.expectedAt(shared.sharedOut(z.Weight, float64(z.Objects)), ranks)
	if l := censoredLikelihood(h); 2*len(shared.head) <= h.Seen() && l.cells[len(l.cells)-1] > 0 {
		past := l.fitZipf(ctx)
		z.CensoredHead = int(l.cells[len(l.cells)-1])
		z.PastHead = &model.Slope{
			Alpha: past.x[firstShape], AlphaInterval: l.interval(ctx, past, firstShape, l.dispersion(past)),
			Expected: shared.expectedAt(past.fitted(), ranks),
		}
	}
	return z
}

// interval returns a parameter's profile-likelihood interval, for counts that vary
// dispersion times as much as the likelihood assumes.
func (l *likelihood) interval(ctx context.Context, e estimate, parameter int, dispersion float64) *model.Interval {
	low, high := l.problem(e.family).Profile(ctx, e.x, parameter, search.Z95*math.Sqrt(dispersion))
	return &model.Interval{Low: low, High: high}
}

// dispersion is Pearson's statistic of the bins for each degree of freedom, and at least 1.
func (l *likelihood) dispersion(e estimate) float64 {
	statistic, pooled := l.pearson(l.logMeans(e.fitted()))
	return max(statistic/float64(max(pooled-e.parameters, 1)), 1)
}

// matchZipf returns the Zipf law that best regenerates a log which is not Zipf. The
// most likely one does not: it is set by the many rare objects, which draw few of the requests.
//
// For each exponent, the catalogue is that which yields as many objects as the log
// has. The exponent is the one whose errors in the shares of the top objects are as
// large above as below.
func (l *likelihood) matchZipf() *model.Zipf {
	// A larger catalogue would hardly change what is drawn, and would not fit in a generator's memory.
	const mostPerSeen = 100
	h := l.histogram
	seen, once := float64(h.Seen()), newKernel([]int64{1}, h.Seen())
	largest := min(mostPerSeen*seen, l.mostObjects())
	lawFor := func(alpha float64) curve {
		law := func(objects float64) curve { return l.sharedOut((&model.Zipf{Alpha: alpha}).Weight, objects) }
		surplus := func(logObjects float64) float64 { return once.reaching(law(math.Exp(logObjects)))[0] - seen }
		return law(math.Round(math.Exp(search.Root(surplus, math.Log(seen), math.Log(largest), 1e-3))))
	}
	known := map[float64][]float64{} // the three searches share their first steps
	solve := func(miss func(errors []float64) float64) float64 {
		return search.Root(func(alpha float64) float64 {
			if known[alpha] == nil {
				known[alpha] = []float64{1} // too steep for any catalogue to yield the log's objects
				if law := lawFor(alpha); law.objects < 0.99*largest {
					known[alpha] = shareErrors(draw(law), h)
				}
			}
			return miss(known[alpha])
		}, 0, largestAlpha, 2e-3)
	}
	alpha := solve(func(errors []float64) float64 { return slices.Max(errors) + slices.Min(errors) })
	low, high := min(solve(slices.Max), alpha), max(solve(slices.Min), alpha)
	return &model.Zipf{
		Matched: true, Alpha: alpha, AlphaInterval: &model.Interval{Low: low, High: high},
		Objects: int(lawFor(alpha).objects), ObjectsInterval: &model.Interval{Low: lawFor(low).objects, High: lawFor(high).objects},
	}
}

func summariseZipf(z *model.Zipf, score model.Score, seen int) string {
	switch {
	case score.Fit == model.FitUnknown:
		return fmt.Sprintf("Zipf's alpha is roughly %.1f.", z.Alpha)
	case z.Matched:
		return fmt.Sprintf("The log is not Zipf. The nearest a Zipf generator comes is with alpha %.2f and a catalogue of %s: "+
			"it draws %s against the log's %s, and the share of the top objects is off by up to %.1f points.",
			z.Alpha, units.Count(int64(z.Objects)), units.Plural(int64(score.Generated.Objects), "object"), units.Count(int64(seen)), 100*score.Generated.ShareError)
	case z.AlphaInterval.Wide():
		return fmt.Sprintf("Zipf's alpha is at most %.2f: objects may all be equally popular.", z.AlphaInterval.High)
	}
	return fmt.Sprintf("Zipf's alpha is %.2f (%.2f to %.2f).", z.Alpha, z.AlphaInterval.Low, z.AlphaInterval.High)
}

// leastSquaresAlpha is minus the slope of the line through every (ln rank, ln count).
func leastSquaresAlpha(h histogram.Histogram) float64 {
	var sumX, sumY, sumXX, sumXY float64
	for i, count := range h.Counts {
		y := math.Log(float64(count))
		for rank := h.AtLeast[i] - h.Objects[i] + 1; rank <= h.AtLeast[i]; rank++ {
			x := math.Log(float64(rank))
			sumX, sumY, sumXX, sumXY = sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
		}
	}
	n := float64(h.Seen())
	return max((sumX*sumY-n*sumXY)/(n*sumXX-sumX*sumX), 0)
}
