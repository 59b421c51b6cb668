package life

import (
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wlab/wlab/fit/model"
)

// knotShares place the empirical curve's knots, as shares of the requests seen.
var knotShares = slices.Concat(
	[]float64{0.01, 0.025}, floats.Span(make([]float64, 19), 0.05, 0.95), []float64{0.975, 0.99, 0.997, 1})

// curveParameters is what BIC charges the curve for: half its knots, as neighbours move together.
const curveParameters = 12

// addEmpirical fits the log again with an empirical class beside the named ones. It
// returns nil if that class cannot be estimated or does not earn its place.
func (r *result) addEmpirical(ctx context.Context) (*result, error) {
	alone, err := r.fitEmpirical(ctx)
	if err != nil || alone == nil {
		return nil, err
	}
	grids, x, at := r.grids, slices.Clone(r.x), spreadIndex(empirical, scaleAxis)
	grids[empirical], x[at], x[at+1] = alone.grids[empirical], alone.x[at], alone.x[at+1]
	x[firstKind+int(empirical)] = math.Log(r.newPrior(r.x).ageingNumber())
	for _, k := range namedKinds {
		if x[firstKind+int(k)]--; !r.active[k] {
			grids[k] = grid{}
		}
	}
	p, err := newPopulation(ctx, r.log, grids, r.jobs)
	if err != nil {
		return nil, err
	}
	fitted, _ := p.dropClasses(ctx, p.maximise(ctx, x, fineTolerance), allKinds, p.price())
	if !p.active[empirical] {
		return nil, nil
	}
	return p.result(ctx, fitted), nil
}

// fitEmpirical fits one empirical class to the objects that age, by stochastic
// expectation-maximisation: origins give a curve, and the curve gives new origins.
// It returns nil if too few of them were born in the log.
func (r *result) fitEmpirical(ctx context.Context) (*result, error) {
	const rounds, leastBorn = 4, 10
	log := r.log
	log.Objects = nil
	var objects []dated
	for _, m := range r.members {
		if m.kind == steady || len(log.Objects) == mostDated {
			continue
		}
		log.Objects = append(log.Objects, m.Object)
		if first, watched := r.log.roughOrigin(m.Times); watched || m.born {
			objects = append(objects, dated{m.Object, []origin{first}})
		}
	}
	if len(objects) < leastBorn {
		return nil, nil
	}
	var fitted *result
	var x []float64
	for range rounds {
		curve, mean, sd := log.estimateCurve(objects)
		var grids [kinds]grid
		low, high := limits(empirical, scaleAxis, log.days())
		mean, reach := min(max(mean, low), high), 3.5*sd+0.15
		grids[empirical] = newGrid(empirical, [2]int{27}, func(int) (float64, float64) { return max(mean-reach, low), min(mean+reach, high) })
		grids[empirical].curve = curve
		p, err := newPopulation(ctx, log, grids, r.jobs)
		if err != nil {
			return nil, err
		}
		if x == nil {
			x = p.start(startScales[0])
		}
		at := spreadIndex(empirical, scaleAxis)
		x[at], x[at+1] = mean, math.Log(sd/2+0.01)
		fitted = p.result(ctx, p.maximise(ctx, x, roughTolerance))
		if x, objects = slices.Clone(fitted.x), log.bornWithin(fitted.date(ctx)); len(objects) < leastBorn {
			return nil, ctx.Err()
		}
	}
	return fitted, nil
}

// bornWithin keeps the origins that lie in the log. An object born before it can pass
// for any age, and a steady one would grow the curve a tail.
func (l *Log) bornWithin(objects []dated) []dated {
	for i := range objects {
		objects[i].origins = slices.DeleteFunc(objects[i].origins, func(o origin) bool { return o.birth < eraEdges[startEra]*l.days() })
	}
	return slices.DeleteFunc(objects, func(o dated) bool { return len(o.origins) == 0 })
}

// roughOrigin dates an object by its requests alone: it was born one gap before the
// first, and its scale is their mean age. watched says that the log ran for several gaps before that.
func (l *Log) roughOrigin(times []float64) (o origin, watched bool) {
	times = times[l.onset(times):]
	early := max(len(times)/4, 1)
	gap := (times[early]-times[0])/float64(early) + l.days()/1e6
	o.birth = times[0] - gap
	o.life.LogScale = math.Log(stat.Mean(times, nil) - o.birth)
	return o, l.logged(0, times[0]) > 5*gap
}

// estimateCurve returns the most likely life for objects with known origins, scaled to a
// half-life of 1, and the mean and spread of the logarithms of their half-lives.
//
// Object i is requested at the rate w_i·g_k in piece k of the curve, for as long as the log
// sees it there. The weights w and densities g are fitted in turn, which allows for censoring.
func (l *Log) estimateCurve(objects []dated) (curve *model.EmpiricalLife, mean, sd float64) {
	var ages, logScales []float64 // ages in units of each object's scale
	var requests []float64
	var origins []origin
	for _, object := range objects {
		for _, o := range object.origins {
			times := object.Times[sort.SearchFloat64s(object.Times, o.birth):]
			for _, time := range times {
				ages = append(ages, (time-o.birth)*math.Exp(-o.life.LogScale))
			}
			origins, logScales, requests = append(origins, o), append(logScales, o.life.LogScale), append(requests, float64(len(times)))
		}
	}
	slices.Sort(ages)
	knots, counts, last := []float64{0}, []float64(nil), 0
	for _, share := range knotShares {
		// The very last ages are often strays.
		if end := int(min(share, 0.9995) * float64(len(ages))); ages[end] > 1.001*knots[len(knots)-1] {
			knots, counts, last = append(knots, ages[end]), append(counts, float64(end-last)+0.5), end
		}
	}
	exposures := make([][]float64, len(origins))
	for i, o := range origins {
		scale := math.Exp(o.life.LogScale)
		for k := range counts {
			exposures[i] = append(exposures[i], l.exposure(o.birth+scale*knots[k], o.birth+scale*knots[k+1])/scale/(knots[k+1]-knots[k]))
		}
	}
	shares := slices.Clone(counts)
	for range 20 {
		watched := make([]float64, len(counts))
		for i, exposure := range exposures {
			floats.AddScaled(watched, requests[i]/max(floats.Dot(exposure, shares), 1e-3*floats.Sum(shares)), exposure)
		}
		// A piece that the log hardly saw must not take over the curve.
		floats.AddConst(floats.Max(watched)/100, watched)
		floats.DivTo(shares, counts, watched)
	}
	curve = &model.EmpiricalLife{AgeDays: knots, Shares: floats.CumSum(make([]float64, len(knots)), append([]float64{0}, shares...))}
	floats.Scale((1-strayShare)/floats.Sum(shares), curve.Shares)
	halfLife := model.Life{Kind: model.KindEmpirical, Empirical: curve}.Quantile(0.5)
	floats.Scale(1/halfLife, curve.AgeDays)
	curve.AgeDays, curve.Shares = append(curve.AgeDays, 30*floats.Max(curve.AgeDays)), append(curve.Shares, 1)
	mean, sd = stat.MeanStdDev(logScales, nil)
	return curve, mean + math.Log(halfLife), sd
}

// strayShare of the requests lie in a last, long piece of the curve, so that one late
// request does not rule a life out. The model leaves that piece off.
const strayShare = 0.001

var aboveStrays = math.Log(5 * strayShare)

func withoutStrays(curve *model.EmpiricalLife) *model.EmpiricalLife {
	n := len(curve.Shares) - 1
	shares := floats.ScaleTo(make([]float64, n), 1/curve.Shares[n-1], curve.Shares[:n])
	shares[n-1] = 1
	return &model.EmpiricalLife{AgeDays: slices.Clone(curve.AgeDays[:n]), Shares: shares}
}

func logDensities(curve *model.EmpiricalLife) []float64 {
	densities := make([]float64, len(curve.Shares)-1)
	for k := range densities {
		densities[k] = math.Log((curve.Shares[k+1] - curve.Shares[k]) / (curve.AgeDays[k+1] - curve.AgeDays[k]))
	}
	return densities
}

// sumOverCurve sums the log-densities of the pieces in which rising ages fall. The last piece has no end.
func sumOverCurve(ages []float64, scale float64, knots, logDensities []float64) (total float64) {
	piece, end := 0, scale*knots[1]
	for _, age := range ages {
		for age > end && piece+1 < len(logDensities) {
			piece++
			end = scale * knots[piece+1]
		}
		total += logDensities[piece]
	}
	return total
}

// seesCurveEnd reports whether the log watches a fair part of the empirical class until
// well after its requests have stopped. If not, the curve ends only because the log does.
func (r *result) seesCurveEnd() bool {
	born := r.count(func(m member) bool { return m.kind == empirical && m.born })
	ended := r.count(func(m member) bool {
		return m.kind == empirical && m.born && m.birth+1.5*m.life.Quantile(0.9) < r.log.days()
	})
	return ended > born/5
}
