package popularity

import (
	"context"
	"math"
	"sort"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/wlab/wlab/fit/model"
)

// Every family's parameters start with these two, and go on with its shape.
const (
	logLevel   = iota // of the expected count at the pivot rank; used only where the head is censored
	logObjects        // of the catalogue's size
	firstShape
)

// A family is a law with its parameters left open.
type family struct {
	law        string
	parameters int
	low, high  []float64
	tolerance  float64
	curve      func(x []float64) curve
	// record writes the law with the parameters x into a model.
	record func(x []float64, into *model.Popularity)
}

const (
	largestAlpha = 12
	largestShift = 1e7
	// mostUnseen bounds the catalogue as a multiple of the objects seen.
	mostUnseen = 1000
)

// pivot is the rank at which a free level is set. The data fix the count there well,
// so the level hardly moves with the shape, and the search is short.
func (l *likelihood) pivot() float64 { return math.Floor(math.Sqrt(float64(l.histogram.Seen()))) }

func (l *likelihood) mostObjects() float64 {
	seen := float64(l.histogram.Seen())
	return max(min(mostUnseen*seen, model.MaxObjects), seen)
}

// newFamily makes a family from weights, which turns parameters into relative
// weights by rank, and the bounds of the shape's parameters. Unless the head is
// censored, its curves share out exactly the log's requests, as the generator will.
func (l *likelihood) newFamily(law string, low, high []float64, weights func(x []float64) func(rank float64) float64) family {
	f := family{
		law: law, parameters: firstShape + len(low), tolerance: 0.05,
		low:  append([]float64{-10, math.Log(float64(l.histogram.Seen()))}, low...),
		high: append([]float64{45, math.Log(l.mostObjects())}, high...),
		curve: func(x []float64) curve {
			weight, objects := weights(x), math.Exp(x[logObjects])
			if !l.censored {
				return l.sharedOut(weight, objects)
			}
			scale := math.Exp(x[logLevel]) / weight(l.pivot())
			return curve{func(rank float64) float64 { return scale * weight(rank) }, objects}
		},
	}
	if !l.censored {
		f.parameters, f.low[logLevel], f.high[logLevel] = f.parameters-1, 0, 0
	}
	return f
}

// sharedOut returns the curve that shares the log's requests among a catalogue by weight.
func (l *likelihood) sharedOut(weight func(rank float64) float64, objects float64) curve {
	scale := float64(l.histogram.Requests) / sumOverRanks(weight, objects)
	return curve{func(rank float64) float64 { return scale * weight(rank) }, objects}
}

// sumOverRanks adds up the first weights, and integrates the rest over the logarithm of the rank.
func sumOverRanks(weight func(rank float64) float64, objects float64) float64 {
	const summed, pieces = 48, 16
	total := 0.0
	for rank := 1.0; rank <= min(summed, math.Ceil(objects)); rank++ {
		total += min(objects-rank+1, 1) * weight(rank)
	}
	if objects <= summed {
		return total
	}
	from := math.Log(summed + 0.5)
	step := (math.Log(objects+0.5) - from) / pieces
	for piece := range pieces {
		for i, node := range legendreNodes {
			rank := math.Exp(from + step*(float64(piece)+node))
			total += step * legendreWeights[i] * rank * weight(rank)
		}
	}
	return total
}

var legendreNodes, legendreWeights = func() (nodes, weights []float64) {
	nodes, weights = make([]float64, 3), make([]float64, 3)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	return nodes, weights
}()

// start returns a first guess with the given shape. Its catalogue is Chao's lower bound.
func (l *likelihood) start(shape ...float64) []float64 {
	h := l.histogram
	once, twice := float64(h.Seen()-h.Reaching(2)), float64(h.Reaching(2)-h.Reaching(3))
	objects := float64(h.Seen()) + once*once/(2*twice+2)
	return append([]float64{math.Log(float64(h.AtRank(int(l.pivot())))), math.Log(objects)}, shape...)
}

func catalogue(x []float64) int { return int(math.Round(math.Exp(x[logObjects]))) }

// catalogueOf leaves out the ranks at which a law has fallen to nothing, as the data cannot count those.
func (l *likelihood) catalogueOf(x []float64, weight func(rank float64) float64) int {
	return max(sort.Search(catalogue(x), func(i int) bool { return weight(float64(i+1)) <= 0 }), l.histogram.Seen())
}

func (l *likelihood) zipf() family {
	return l.newFamily(model.LawZipf, []float64{0}, []float64{largestAlpha}, func(x []float64) func(float64) float64 {
		return (&model.Zipf{Alpha: x[firstShape]}).Weight
	})
}

// fitZipf starts from the slope between the pivot and the last rank with three requests.
func (l *likelihood) fitZipf(ctx context.Context) estimate {
	h := l.histogram
	far := max(h.Reaching(3), 2*int(l.pivot()))
	slope := math.Log(float64(h.AtRank(int(l.pivot())))/float64(max(h.AtRank(far), 1))) / math.Log(float64(far)/l.pivot())
	f := l.zipf()
	f.tolerance = 0.002 // this one is quoted with intervals
	return l.maximise(ctx, f, l.start(slope), l.start(0.8))
}

func (l *likelihood) fitZipfMandelbrot(ctx context.Context, zipf estimate) estimate {
	law := func(x []float64) *model.ZipfMandelbrot {
		return &model.ZipfMandelbrot{Alpha: x[firstShape], Q: math.Expm1(x[firstShape+1]), Objects: catalogue(x)}
	}
	f := l.newFamily(model.LawZipfMandelbrot, []float64{0, 0}, []float64{largestAlpha, math.Log(largestShift)},
		func(x []float64) func(float64) float64 { return law(x).Weight })
	f.record = func(x []float64, into *model.Popularity) { into.ZipfMandelbrot = law(x) }
	return l.maximise(ctx, f, zipf.extended(0), l.start(zipf.x[firstShape]+0.2, 3))
}

// extended returns the estimate's parameters with more after them.
func (e estimate) extended(more ...float64) []float64 {
	return append(e.x[:len(e.x):len(e.x)], more...)
}

// fitGeneralizedZipf tries MediSyn's form, in which the requests fix the top count,
// and then frees that count, as a thinned or repeated MediSyn workload
// needs. It keeps the second if that earns its extra parameter.
func (l *likelihood) fitGeneralizedZipf(ctx context.Context, zipf, mandelbrot estimate) estimate {
	low, high := []float64{0, 0, 0}, []float64{largestAlpha, math.Log(largestShift), 45}
	build := func(shapes int, logTop func(x []float64) float64) family {
		law := func(x []float64) *model.GeneralizedZipf {
			return &model.GeneralizedZipf{Alpha: x[firstShape], K: math.Exp(x[firstShape+1]), Top: math.Exp(logTop(x))}
		}
		f := l.newFamily(model.LawGeneralizedZipf, low[:shapes], high[:shapes],
			func(x []float64) func(float64) float64 { return law(x).Weight })
		f.record = func(x []float64, into *model.Popularity) {
			into.GeneralizedZipf = law(x)
			into.GeneralizedZipf.Objects = l.catalogueOf(x, law(x).Weight)
		}
		return f
	}
	// The top count at which MediSyn's counts, before any is clamped, add up to the log's requests.
	logTop := func(x []float64) float64 {
		shift, objects := math.Expm1(x[firstShape+1]), math.Exp(x[logObjects])
		weights := sumOverRanks((&model.ZipfMandelbrot{Alpha: x[firstShape], Q: shift}).Weight, objects)
		return min(math.Log(max((float64(l.histogram.Requests)+shift*objects)/weights-shift, 1)), 45)
	}
	alpha := zipf.x[firstShape]
	tied := l.maximise(ctx, build(2, logTop), zipf.extended(0), l.start(alpha, 2))
	freed := l.maximise(ctx, build(3, func(x []float64) float64 { return x[firstShape+2] }),
		tied.extended(logTop(tied.x)), mandelbrot.extended(logTop(mandelbrot.x)+4))
	if l.bic(freed) < l.bic(tied) {
		return freed
	}
	return tied
}

// fitStretchedExponential searches over the curve's slope on the log-log plot at
// rank 1 and over c, which tends to Zipf as c tends to 0.
func (l *likelihood) fitStretchedExponential(ctx context.Context, zipf estimate) estimate {
	law := func(x []float64) *model.StretchedExponential {
		return &model.StretchedExponential{C: x[firstShape+1], A: x[firstShape] * x[firstShape+1], B: 1}
	}
	const leastC = 1e-3
	f := l.newFamily(model.LawStretchedExponential, []float64{0, leastC}, []float64{largestAlpha, 4},
		func(x []float64) func(float64) float64 { return law(x).Weight })
	f.record = func(x []float64, into *model.Popularity) {
		fitted := law(x)
		fitted.B = math.Pow(f.curve(x).rate(1), fitted.C)
		fitted.A *= fitted.B
		fitted.Objects = l.catalogueOf(x, fitted.Weight)
		into.StretchedExponential = fitted
	}
	const typicalC = 0.25
	endsPastLastRank := 1 / (typicalC * math.Log(10*float64(l.histogram.Seen())))
	return l.maximise(ctx, f, zipf.extended(leastC), l.start(endsPastLastRank, typicalC))
}

func (l *likelihood) fitExponential(ctx context.Context) estimate {
	law := func(x []float64) *model.Exponential {
		return &model.Exponential{Rate: math.Exp(x[firstShape]), Objects: catalogue(x)}
	}
	f := l.newFamily(model.LawExponential, []float64{-25}, []float64{2},
		func(x []float64) func(float64) float64 { return law(x).Weight })
	f.record = func(x []float64, into *model.Popularity) { into.Exponential = law(x) }
	h := l.histogram
	fall := math.Log(float64(h.AtRank(int(l.pivot())))/float64(h.Counts[0])) + 0.1
	return l.maximise(ctx, f, l.start(math.Log(fall/float64(h.Seen()))))
}
