package life

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

// A kind is a shape of life that starts with a birth.
type kind uint8

const (
	lognormal kind = iota
	pareto
	exponential
	empirical
	// steady objects are born in the log and do not age. Those born before it need no kind.
	steady
	kinds
)

var (
	allKinds    = []kind{lognormal, pareto, exponential, empirical, steady}
	ageingKinds = allKinds[:steady]
	namedKinds  = allKinds[:empirical]
)

func (k kind) name() string {
	return [kinds]string{model.KindLognormal, model.KindPareto, model.KindExponential, model.KindEmpirical, model.KindSteady}[k]
}

// axes is the number of parameters that an object of the kind has.
func (k kind) axes() int { return [kinds]int{2, 2, 1, 1, 0}[k] }

// parameters counts the class's share, the mean and spread on each axis, and any curve.
func (k kind) parameters() int {
	if k == empirical {
		return 3 + curveParameters
	}
	return 1 + 2*k.axes()
}

const (
	scaleAxis = iota // the logarithm of a time: mu, for a lognormal life
	shapeAxis        // sigma, or Pareto's shape
)

// A grid lists the values that objects of one kind may take on each axis. An
// axis that the kind lacks has one value; a kind that is left out has none.
type grid struct {
	values [2][]float64
	curve  *model.EmpiricalLife // of the empirical kind
}

func (g grid) cells() int { return len(g.values[scaleAxis]) * len(g.values[shapeAxis]) }

func (g grid) life(k kind, cell int) model.Life {
	shapes := len(g.values[shapeAxis])
	return model.Life{Kind: k.name(), LogScale: g.values[scaleAxis][cell/shapes], Shape: g.values[shapeAxis][cell%shapes], Empirical: g.curve}
}

// limits returns the range of a parameter that a log of this length can tell apart.
func limits(k kind, axis int, days float64) (low, high float64) {
	switch {
	case axis == shapeAxis && k == lognormal:
		return 0.15, 3.5
	case axis == shapeAxis:
		return 0.1, 4
	case k == lognormal:
		return math.Log(days / 20000), math.Log(days * 12)
	case k == pareto:
		return math.Log(days / 20000), math.Log(days)
	}
	return math.Log(days / 20000), math.Log(days * 2)
}

func newGrid(k kind, points [2]int, bounds func(axis int) (low, high float64)) grid {
	g := grid{values: [2][]float64{{0}, {0}}}
	for axis := range k.axes() {
		low, high := bounds(axis)
		g.values[axis] = floats.Span(make([]float64, points[axis]), low, high)
	}
	return g
}

func coarseGrids(days float64) (grids [kinds]grid) {
	for _, k := range []kind{lognormal, pareto, exponential, steady} {
		grids[k] = newGrid(k, [2]int{22, 8}, func(axis int) (float64, float64) { return limits(k, axis, days) })
	}
	return grids
}

// zoom returns fine grids around where a rough fit found each class.
func (p *population) zoom(ctx context.Context, rough estimate) (grids [kinds]grid) {
	_, information := p.slope(ctx, rough.x)
	covariance := search.Covariance(information)
	for _, k := range allKinds {
		if !p.active[k] {
			continue
		}
		grids[k] = p.fineGrid(k, rough.x, func(axis int) float64 {
			at := spreadIndex(k, axis)
			return min(2*math.Sqrt(covariance.At(at, at)), 1)
		})
	}
	return grids
}

// revive gives each ageing kind that a rough fit dropped a second chance, as a small
// class beside a large one: a few requests cannot tell two shapes with one
// half-life apart. It changes x and grids, and returns those kinds.
func (p *population) revive(x []float64, grids *[kinds]grid) (revived []kind) {
	seen := p.newPrior(x).posterior(&p.everyone)
	largest := slices.MaxFunc(namedKinds, func(a, b kind) int { return cmp.Compare(seen.kind(a), seen.kind(b)) })
	if seen.kind(largest) < 0.1 {
		return nil
	}
	for _, k := range namedKinds {
		if p.active[k] {
			continue
		}
		// A Pareto life looks like a wide lognormal one.
		const wideSigma = 1.25
		host := largest
		if k == pareto && p.active[lognormal] && x[spreadIndex(lognormal, shapeAxis)] > wideSigma {
			host = lognormal
		}
		at := spreadIndex(host, scaleAxis)
		halfLife := model.Life{Kind: host.name(), LogScale: x[at], Shape: x[spreadIndex(host, shapeAxis)]}.Quantile(0.5)
		scale, shape := spreadIndex(k, scaleAxis), spreadIndex(k, shapeAxis)
		x[firstKind+int(k)], x[shape], x[shape+1] = x[firstKind+int(host)]-1.5, [kinds]float64{0.9, 2}[k], math.Log(0.2)
		x[scale], x[scale+1] = math.Log(halfLife/model.Life{Kind: k.name(), Shape: x[shape]}.Quantile(0.5)), x[at+1]
		grids[k], revived = p.fineGrid(k, x, func(axis int) float64 { return [2]float64{0.7, 0.2}[axis] }), append(revived, k)
	}
	return revived
}

// fineGrid covers a class's spreads, and on each axis a margin for the error of its mean.
func (p *population) fineGrid(k kind, x []float64, margin func(axis int) float64) grid {
	g := newGrid(k, [2]int{27, 13}, func(axis int) (float64, float64) {
		at := spreadIndex(k, axis)
		low, high := limits(k, axis, p.log.days())
		mean, reach := min(max(x[at], low), high), 3.5*math.Exp(x[at+1])+margin(axis)
		return max(mean-reach, low), min(mean+reach, high)
	})
	g.curve = p.grids[k].curve
	return g
}

// normalOnGrid returns a normal distribution's probabilities on an axis, and the
// derivatives of their logarithms by its mean and by the logarithm of its spread.
func normalOnGrid(values []float64, mean, logSD float64) (chances []float64, slopes [][2]float64) {
	chances, slopes = make([]float64, len(values)), make([][2]float64, len(values))
	sd := math.Exp(logSD)
	for i, value := range values {
		score := (value - mean) / sd
		chances[i], slopes[i] = math.Exp(-score*score/2), [2]float64{score / sd, score * score}
	}
	floats.Scale(1/floats.Sum(chances), chances)
	var centre [2]float64
	for i, chance := range chances {
		centre[0], centre[1] = centre[0]+chance*slopes[i][0], centre[1]+chance*slopes[i][1]
	}
	for i := range slopes {
		slopes[i] = [2]float64{slopes[i][0] - centre[0], slopes[i][1] - centre[1]}
	}
	return chances, slopes
}
