package popularity

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/model"
)

// generated draws counts from a law as p holds it, and compares them with the log.
// That catches what the likelihood cannot: a stored law that is not the fitted one.
func (l *likelihood) generated(p *model.Popularity, e estimate) *model.GeneratedCounts {
	drawn := draw(l.stored(p, e))
	errors := shareErrors(drawn, l.histogram)
	return &model.GeneratedCounts{Objects: drawn.Seen(), ShareError: max(slices.Max(errors), -slices.Min(errors))}
}

// regenerates reports whether drawn counts are close to the log's, but for the noise of a small one.
func regenerates(g *model.GeneratedCounts, h histogram.Histogram) bool {
	seen := float64(h.Seen())
	return math.Abs(float64(g.Objects)/seen-1) <= closeWithin+2/math.Sqrt(seen) && g.ShareError <= closeWithin+1/math.Sqrt(float64(h.Requests))
}

// stored returns the curve that a generator reads from p for an estimate's law.
func (l *likelihood) stored(p *model.Popularity, e estimate) curve {
	of := func(weight func(float64) float64, objects int) curve { return l.sharedOut(weight, float64(objects)) }
	switch e.law {
	case model.LawZipf:
		return of(p.Zipf.Weight, p.Zipf.Objects)
	case model.LawGeneralizedZipf:
		return of(p.GeneralizedZipf.Weight, p.GeneralizedZipf.Objects)
	case model.LawZipfMandelbrot:
		return of(p.ZipfMandelbrot.Weight, p.ZipfMandelbrot.Objects)
	case model.LawPiecewiseZipf:
		return of(p.PiecewiseZipf.Weight, p.PiecewiseZipf.Objects)
	case model.LawStretchedExponential:
		return of(p.StretchedExponential.Weight, p.StretchedExponential.Objects)
	case model.LawExponential:
		return of(p.Exponential.Weight, p.Exponential.Objects)
	}
	if law := p.MultiSelectionZipf; law.K*law.Objects <= fullBudget {
		if exact, err := (&model.Popularity{MultiSelectionZipf: law}).Weights(); err == nil {
			return of(func(rank float64) float64 { return exact[min(int(rank+0.5), len(exact))-1] }, len(exact))
		}
	}
	return e.fitted() // the exact weights would cost more than the whole fit
}

// draw returns a Poisson count for each rank of a curve. Ranks within 2% of each
// other share a mean, so the cost hardly grows with the catalogue.
func draw(c curve) histogram.Histogram {
	const bandWidth, smallMean, drawsInBand = 50, 20, 16
	type group struct {
		count   int64
		objects int
	}
	var groups []group
	random := rand.New(rand.NewPCG(1, 0x21bf))
	for first, end := 1, int(c.objects+0.5)+1; first < end; {
		left := min(1+first/bandWidth, end-first)
		mean := c.rate(float64(first) + float64(left-1)/2)
		if first += left; !(mean > 1e-12) {
			break
		}
		if mean > smallMean || left <= drawsInBand {
			for draws := min(left, drawsInBand); draws > 0; draws-- {
				groups = append(groups, group{int64(distuv.Poisson{Lambda: mean, Src: random}.Rand()), left / draws})
				left -= left / draws
			}
		}
		// Of the objects that reach a count, a binomial number stop there.
		for count, chance, reaching := int64(0), math.Exp(-mean), 1.0; left > 0; count++ {
			objects := left
			if chance < reaching && reaching > 1e-12 {
				objects = int(distuv.Binomial{N: float64(left), P: chance / reaching, Src: random}.Rand())
			}
			groups, left = append(groups, group{count, objects}), left-objects
			reaching, chance = reaching-chance, chance*mean/float64(count+1)
		}
	}
	slices.SortFunc(groups, func(a, b group) int { return cmp.Compare(a.count, b.count) })
	var h histogram.Histogram
	for _, g := range groups {
		if g.count > 0 {
			h.Add(g.count, g.objects)
		}
	}
	h.Finish()
	return h
}

// shareErrors returns by how much the top objects' share of the requests is higher
// in drawn than in observed, for numbers of objects that a cache might hold.
func shareErrors(drawn, observed histogram.Histogram) []float64 {
	var errors []float64
	for _, percent := range []float64{0.5, 1, 2, 5, 10, 20, 50} {
		top := percentOf(observed, percent)
		errors = append(errors, topShare(drawn, top)-topShare(observed, top))
	}
	return errors
}
