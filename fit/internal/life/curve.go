package life

import (
	"math"
	"sort"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/fit/model"
)

// curve returns a class's request rate by age, observed and under each object's own
// fitted life. Each object counts equally, and only at the ages at which the log
// could see it. A steady object's age counts from the log's start unless its birth was seen.
func (r *result) curve(k kind) *model.AgeCurve {
	const bins = 48
	days := r.log.days()
	edges := floats.LogSpan(make([]float64, bins+1), days/20000, days*(1-eraEdges[0]))
	var observed, fitted, exposure, requests [bins]float64
	for _, m := range r.members {
		if m.kind != k {
			continue
		}
		perRequest := r.log.shareBetween(m.life, m.birth, 0, days) / float64(len(m.Times))
		for bin := range bins {
			from, to := m.birth+edges[bin], m.birth+edges[bin+1]
			inBin := float64(sort.SearchFloat64s(m.Times, to) - sort.SearchFloat64s(m.Times, from))
			requests[bin] += inBin
			observed[bin] += perRequest * inBin
			fitted[bin] += r.log.shareBetween(m.life, m.birth, from, to)
			exposure[bin] += r.log.exposure(from, to)
		}
	}
	// Bins are joined until they hold enough requests; a small class needs fewer, so that it is still drawn.
	var curve model.AgeCurve
	least, first := min(30, max(floats.Sum(requests[:])/4, 1)), 0
	for end := 1; end <= bins; end++ {
		if requests[first] == 0 {
			first = end
			continue
		}
		if seen := floats.Sum(exposure[first:end]); seen > 0 && floats.Sum(requests[first:end]) >= least {
			curve.AgeDays = append(curve.AgeDays, floats.Dot(requests[first:end], edges[first:end])/floats.Sum(requests[first:end])*math.Sqrt(edges[1]/edges[0]))
			curve.Observed = append(curve.Observed, floats.Sum(observed[first:end])/seen)
			curve.Fitted = append(curve.Fitted, floats.Sum(fitted[first:end])/seen)
			first = end
		}
	}
	if len(curve.AgeDays) == 0 {
		return nil
	}
	return &curve
}

// seenHalfLife is model.LifeClass's SeenHalfLifeDays, or 0 for a class with no members.
func (r *result) seenHalfLife(k kind) float64 {
	var ages []float64
	for _, m := range r.members {
		if m.kind == k {
			ages = append(ages, m.life.Quantile(m.life.CDF(r.log.days())/2))
		}
	}
	if median, err := stats.Median(ages); err == nil {
		return median
	}
	return 0
}
