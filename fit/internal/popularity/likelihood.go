package popularity

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/search"
)

// A likelihood scores a curve against a histogram in two parts.
//
// Below a threshold, the number of objects in each bin of counts is Poisson, with
// the mean that the curve gives. This needs no ranks, which a log cannot tell for
// rare objects, and it allows for the objects never seen.
//
// At and above it, objects are either only counted (censored) or matched to the
// curve rank by rank (the head). The logarithm of a head count is normal, with
// Poisson's variance plus a fitted scatter, so that one freak object with a
// million requests cannot outvote all the rest.
type likelihood struct {
	histogram histogram.Histogram
	kernel    *kernel
	// cells are the objects in each bin; without a head, the last is all at or above the threshold.
	cells []float64
	// head holds the counts of the top objects, and logHead their logarithms.
	head, logHead []float64
	censored      bool
}

const (
	mostHeadObjects = 300
	leastHeadCount  = 30
	tailBins        = 32
	// strays is added to each bin's mean, so that one object where a law expects none has a finite cost.
	strays = 1e-4
)

func newLikelihood(h histogram.Histogram, threshold int64, censored bool) *likelihood {
	edges := countEdges(h.Counts[0], threshold, tailBins)
	l := &likelihood{histogram: h, kernel: newKernel(edges, h.Seen()), censored: censored}
	for rank := 1; !censored && rank <= h.Reaching(threshold); rank++ {
		count := float64(h.AtRank(rank))
		l.head, l.logHead = append(l.head, count), append(l.logHead, math.Log(count))
	}
	l.cells = l.bins(l.observedReaching())
	return l
}

func (l *likelihood) observedReaching() []float64 {
	reaching := make([]float64, len(l.kernel.edges))
	for i, edge := range l.kernel.edges {
		reaching[i] = float64(l.histogram.Reaching(edge))
	}
	return reaching
}

// sharedLikelihood is the one on which laws are ranked. Its head is the top
// objects whose rank is well known: few others lie within Poisson noise of them.
func sharedLikelihood(h histogram.Histogram) *likelihood {
	const mostNeighbours = 30
	threshold := h.AtRank(1) + 1
	for i, count := range slices.Backward(h.Counts) {
		neighbours := h.Reaching(count-int64(3*math.Sqrt(float64(count)))) - h.Reaching(count+1)
		if count < leastHeadCount || h.AtLeast[i] > mostHeadObjects || neighbours > mostNeighbours {
			break
		}
		threshold = count
	}
	return newLikelihood(h, threshold, false)
}

// bins turns, in place, numbers at or above each edge into numbers between edges.
func (l *likelihood) bins(reaching []float64) []float64 {
	for i := range len(reaching) - 1 {
		reaching[i] = max(reaching[i]-reaching[i+1], 0)
	}
	if len(l.head) > 0 {
		return reaching[:len(reaching)-1]
	}
	return reaching
}

// logMeans returns the logarithms of the expected cells and then of the expected head counts.
func (l *likelihood) logMeans(c curve) []float64 {
	means := slices.Grow(l.bins(l.kernel.reaching(c)), len(l.head))
	for rank := range l.head {
		means = append(means, c.rate(float64(rank+1)))
	}
	for i, mean := range means {
		means[i] = math.Log(max(mean, 0) + strays)
	}
	return means
}

func (l *likelihood) value(logMeans []float64) float64 {
	total := 0.0
	for i, objects := range l.cells {
		logFactorial, _ := math.Lgamma(objects + 1)
		total += objects*logMeans[i] - math.Exp(logMeans[i]) - logFactorial
	}
	scatter := l.scatter(logMeans)
	for i, count := range l.head {
		miss, variance := l.logHead[i]-logMeans[len(l.cells)+i], 1/count+scatter
		total -= (miss*miss/variance + math.Log(2*math.Pi*variance*count*count)) / 2
	}
	return total
}

// scatter returns the most likely variance of the head's logarithms beyond Poisson's.
func (l *likelihood) scatter(logMeans []float64) float64 {
	scatter := 1.0
	for range 30 {
		excess, weights := 0.0, 0.0
		for i, count := range l.head {
			miss, weight := l.logHead[i]-logMeans[len(l.cells)+i], count/(1+count*scatter)
			excess += weight * weight * (miss*miss - 1/count)
			weights += weight * weight
		}
		if !(excess > 0) {
			return 0
		}
		last := scatter
		if scatter = excess / weights; math.Abs(scatter-last) < 1e-4*last {
			break
		}
	}
	return scatter
}

// sensitivities returns logMeans and its derivative by each parameter.
func (l *likelihood) sensitivities(f family, x []float64) (logMeans []float64, slopes *mat.Dense) {
	const nudge = 1e-5
	logMeans = l.logMeans(f.curve(x))
	slopes = mat.NewDense(len(logMeans), len(x), nil)
	for p := range x {
		if f.low[p] == f.high[p] {
			continue
		}
		moved := slices.Clone(x)
		moved[p] += nudge
		for i, mean := range l.logMeans(f.curve(moved)) {
			slopes.Set(i, p, (mean-logMeans[i])/nudge)
		}
	}
	return logMeans, slopes
}

func (l *likelihood) slope(f family, x []float64) ([]float64, *mat.SymDense) {
	logMeans, slopes := l.sensitivities(f, x)
	scatter := l.scatter(logMeans)
	gradient, information := mat.NewVecDense(len(x), nil), mat.NewSymDense(len(x), nil)
	for i, logMean := range logMeans {
		var pull, weight float64
		if rank := i - len(l.cells); rank >= 0 {
			weight = 1 / (1/l.head[rank] + scatter)
			pull = weight * (l.logHead[rank] - logMean)
		} else {
			weight = math.Exp(logMean)
			pull = l.cells[i] - weight
		}
		gradient.AddScaledVec(gradient, pull, slopes.RowView(i))
		information.SymRankOne(information, weight, slopes.RowView(i))
	}
	return gradient.RawVector().Data, information
}

// An estimate is a family's best curve.
type estimate struct {
	family
	x             []float64
	logLikelihood float64
}

func (e estimate) fitted() curve { return e.curve(e.x) }

func (l *likelihood) problem(f family) search.Problem {
	return search.Problem{
		Low: f.low, High: f.high, Tolerance: f.tolerance,
		Value: func(x []float64) float64 { return l.value(l.logMeans(f.curve(x))) },
		Slope: func(x []float64) ([]float64, *mat.SymDense) { return l.slope(f, x) },
	}
}

// maximise returns the best result from any of the starts.
func (l *likelihood) maximise(ctx context.Context, f family, starts ...[]float64) estimate {
	best := estimate{f, starts[0], -math.MaxFloat32}
	for _, start := range starts {
		if x, value := l.problem(f).Maximise(ctx, start); value > best.logLikelihood {
			best = estimate{f, x, value}
		}
	}
	return best
}

// parameters counts the head's scatter too.
func (l *likelihood) parameters(e estimate) int { return e.parameters + min(len(l.head), 1) }

func (l *likelihood) bic(e estimate) float64 {
	return float64(l.parameters(e))*math.Log(float64(l.histogram.Seen())) - 2*e.logLikelihood
}
