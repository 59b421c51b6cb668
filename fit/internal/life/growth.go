package life

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

// clearTrend is the number of standard errors from which a trend is believed.
const clearTrend = 2.5

// unexplainedGrowth returns the rate a day at which new objects become more numerous and
// more requested, if few objects are steady. The site's traffic may then be what changes.
func (r *result) unexplainedGrowth() float64 {
	if r.ageingObjects() < len(r.members)*9/10 {
		return 0
	}
	return r.birthBins().growth(r.log.days()) + r.demandGrowth()
}

// demandGrowth returns the slope of the logarithm of the requests against the time of
// birth, over the lives that the log sees nearly whole, or 0 if it is not clear.
func (r *result) demandGrowth() float64 {
	const nearlyWhole, leastObjects = 0.8, 20
	var births, demands []float64
	for _, m := range r.members {
		if seen := r.log.shareBetween(m.life, m.birth, 0, r.log.days()); m.kind != steady && seen > nearlyWhole {
			births, demands = append(births, m.birth), append(demands, math.Log(float64(m.Requests)/seen))
		}
	}
	if len(births) < leastObjects || !(math.Abs(stat.Correlation(births, demands, nil))*math.Sqrt(float64(len(births))) > clearTrend) {
		return 0
	}
	_, slope := stat.LinearRegression(births, demands, nil, false)
	return slope
}

// growth returns the rate a day at which the logarithm of the births rises, or 0 if it is not clear.
func (b birthBins) growth(days float64) float64 {
	if b.tooFew() {
		return 0
	}
	// The most likely growth is that which gives the births their mean time.
	growth := search.Root(func(growth float64) float64 {
		weights := slices.Clone(b.exposures)
		for i, time := range b.times {
			weights[i] *= math.Exp(growth * time)
		}
		return stat.Mean(b.times, weights) - stat.Mean(b.times, b.counts)
	}, -5/days, 5/days, 0.01/days)
	score := math.Abs(growth) * stat.PopStdDev(b.times, b.counts) * math.Sqrt(floats.Sum(b.counts))
	if score < clearTrend {
		return 0
	}
	// A few large batches make a slope by chance.
	if dispersion, process := b.dispersion(); process == "bursty" && score < clearTrend*math.Sqrt(dispersion) {
		return 0
	}
	return growth
}

// tiltedHalfLife returns the factor by which a half-life changes if the request rate
// is multiplied by e^(growth·age), up to the age that the log can see.
func tiltedHalfLife(life model.Life, growth, days float64) float64 {
	const points = 200
	var ages, weights []float64
	for point := range points {
		age := life.Quantile((float64(point) + 0.5) / points)
		ages, weights = append(ages, age), append(weights, math.Exp(growth*min(age, days)))
	}
	return stat.Quantile(0.5, stat.LinInterp, ages, weights) / stat.Quantile(0.5, stat.LinInterp, ages, nil)
}
