package life

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

// A half-life of farBeyond times the log's length rests on the shape alone.
const farBeyond = 3

func (r *result) class(k kind) model.LifeClass {
	class := model.LifeClass{Kind: k.name(), Curve: r.curve(k)}
	var objects, requests float64
	for _, m := range r.members {
		objects, requests = objects+m.chances[k], requests+float64(m.Requests)
		class.RequestShare += m.chances[k] * float64(m.Requests)
	}
	class.Objects, class.RequestShare = int(math.Round(objects)), class.RequestShare/requests
	class.Share, class.ShareInterval = r.share(k)
	if k == steady || !r.active[k] {
		return class
	}
	switch k {
	case lognormal:
		class.Mu, class.Sigma = r.spread(k, scaleAxis), r.spread(k, shapeAxis)
	case pareto:
		class.LogScale, class.Shape = r.spread(k, scaleAxis), r.spread(k, shapeAxis)
	default:
		class.LogScale = r.spread(k, scaleAxis)
	}
	class.SeenHalfLifeDays = r.seenHalfLife(k)
	if days, interval := r.halfLife(k); !interval.Wide() && days < farBeyond*r.log.days() && (k != empirical || r.seesCurveEnd()) {
		class.HalfLifeDays, class.HalfLifeInterval = days, interval
	}
	// The intervals take the shape as true, which a rejected one is not, and a curve's is an estimate.
	if k == empirical || r.final != nil && r.final.Fit == model.FitPoor {
		class.HalfLifeInterval = nil
	}
	if k == empirical {
		class.Empirical, class.LogScale.MeanInterval, class.LogScale.SDInterval = withoutStrays(r.grids[k].curve), nil, nil
	}
	return class
}

// halfLife takes the wider of two intervals, as does spread: where the grid cuts a
// class short its moments can hardly move, but its normal's parameters still can.
func (r *result) halfLife(k kind) (float64, *model.Interval) {
	lifeOf := func(logScale, shape float64) model.Life {
		return model.Life{Kind: k.name(), LogScale: logScale, Shape: shape, Empirical: r.grids[k].curve}
	}
	typical := func(x []float64) model.Life {
		logScale, _ := r.moments(x, k, scaleAxis)
		shape, _ := r.moments(x, k, shapeAxis)
		return lifeOf(logScale, shape)
	}
	byMoments := func(x []float64) float64 { return math.Log(typical(x).Quantile(0.5)) }
	byParameters := func(x []float64) float64 {
		return math.Log(lifeOf(x[spreadIndex(k, scaleAxis)], x[spreadIndex(k, shapeAxis)]).Quantile(0.5))
	}
	value, factor := math.Exp(byMoments(r.x)), math.Exp(max(r.margin(byMoments), r.margin(byParameters)))
	tilt := tiltedHalfLife(typical(r.x), -r.unexplainedGrowth(), r.log.days())
	return value, &model.Interval{Low: value / factor * min(tilt, 1), High: value * factor * max(tilt, 1)}
}

// moments returns the mean and variance of a parameter across a class. They are
// those of its normal distribution, unless the limits of the grid cut that short.
func (r *result) moments(x []float64, k kind, axis int) (mean, variance float64) {
	at, values := spreadIndex(k, axis), r.grids[k].values[axis]
	if len(values) == 1 {
		return values[0], 0
	}
	chances, _ := normalOnGrid(values, x[at], x[at+1])
	return stat.PopMeanVariance(values, chances)
}

// widestMargin keeps the interval of a logarithm that the data do not fix finite.
const widestMargin = 15

func (r *result) margin(f func(x []float64) float64) float64 {
	return min(search.Z95*search.StandardError(f, r.x, r.covariance), widestMargin)
}

// positive returns a quantity with an interval that is symmetric in its logarithm.
func (r *result) positive(f func(x []float64) float64) (float64, *model.Interval) {
	value, factor := f(r.x), math.Exp(r.margin(func(x []float64) float64 { return math.Log(f(x)) }))
	return value, &model.Interval{Low: value / factor, High: value * factor}
}

// share returns a class's share of objects. Steady objects take their share of
// those seen. The ageing classes split the rest as they split births, which
// allows for slow starters that the log has not yet noticed.
func (r *result) share(k kind) (float64, *model.Interval) {
	odds := func(x []float64) float64 {
		prior := r.newPrior(x)
		seen := prior.posterior(&r.everyone)
		share := 1 - seen.ageing(0, eras)
		if k != steady {
			share = seen.ageing(0, eras) * prior.numbers[firstKind+int(k)] / prior.ageingNumber()
		}
		return max(share, 1e-9) / max(1-share, 1e-9)
	}
	// With no object on one side the odds have no finite error; the rule of three bounds the share.
	rare := 3 / float64(len(r.members))
	switch {
	case k != steady && !r.active[k]:
		return 0, nil
	case r.x == nil:
		return 1, &model.Interval{Low: 1 - rare, High: 1}
	}
	value, interval := r.positive(odds)
	share := value / (1 + value)
	if min(share, 1-share) < rare/3 {
		return share, &model.Interval{Low: max(share-rare, 0), High: min(share+rare, 1)}
	}
	return share, &model.Interval{Low: interval.Low / (1 + interval.Low), High: interval.High / (1 + interval.High)}
}

func (r *result) spread(k kind, axis int) *model.Spread {
	at := spreadIndex(k, axis)
	mean, variance := r.moments(r.x, k, axis)
	sd := math.Sqrt(variance)
	margin := r.margin(func(x []float64) float64 {
		mean, _ := r.moments(x, k, axis)
		return mean
	})
	margin = max(margin, r.margin(func(x []float64) float64 { return x[at] }))
	// The variance, unlike its logarithm, can be told from 0.
	varianceMargin := r.margin(func(x []float64) float64 {
		_, variance := r.moments(x, k, axis)
		return variance
	})
	s := &model.Spread{
		Mean: mean, MeanInterval: &model.Interval{Low: mean - margin, High: mean + margin},
		SD: sd, SDInterval: &model.Interval{Low: math.Sqrt(max(sd*sd-varianceMargin, 0)), High: math.Sqrt(sd*sd + varianceMargin)},
	}
	if axis == shapeAxis {
		s.MeanInterval.Low = max(s.MeanInterval.Low, 0)
	}
	if low, _ := r.bounds(); r.x[at+1] <= low[at+1] {
		s.SD, s.SDInterval.Low = 0, 0 // too small for the grid to show
	}
	return s
}
