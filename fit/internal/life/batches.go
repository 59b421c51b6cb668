package life

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wlab/wlab/fit/model"
)

// A dayChance is the likelihood that an object was born on one day of the calendar.
type dayChance struct {
	day    int
	chance float64
}

// birthDays returns the likelihood of each day of birth for a member, with its
// parameters summed over its class's spreads.
func (r *result) birthDays(x *examiner, pr *prior, m member) []dayChance {
	steps := r.window.stepsBefore(m.Times, r.log.onset(m.Times))
	best, done := x.tabulate(m.kind, steps, m.Times)
	cells, shapes := r.grids[m.kind].cells(), len(r.grids[m.kind].values[shapeAxis])
	var days []dayChance
	for s, step := range steps[:done] {
		chance := 0.0
		for cell, value := range x.values[m.kind][s*cells : (s+1)*cells] {
			if value > best-withinKind {
				chance += math.Exp(value-best) * pr.chances[m.kind][scaleAxis][cell/shapes] * pr.chances[m.kind][shapeAxis][cell%shapes]
			}
		}
		width, midnights := step.width*r.log.days(), r.log.Midnights
		from, to := step.birth-width/2, step.birth+width/2
		for day := max(sort.SearchFloat64s(midnights, from)-1, 0); chance > 0 && day+1 < len(midnights) && midnights[day] < to; day++ {
			if part := min(to, midnights[day+1]) - max(from, midnights[day]); part > 0 {
				days = append(days, dayChance{day, chance * part / width})
			}
		}
	}
	return days
}

// dailyBirths sharpens uncertain birth dates into numbers born each day. Objects
// born together lend each other their evidence, by expectation-maximisation.
func dailyBirths(objects [][]dayChance, days int) []float64 {
	// Each day gives up this much, which empties a day that only stray evidence supports.
	const toll = 0.7
	births, next := make([]float64, days), make([]float64, days)
	floats.AddConst(1+toll, births)
	for range 100 {
		clear(next)
		for _, chances := range objects {
			total := 0.0
			for _, c := range chances {
				total += c.chance * max(births[c.day]-toll, 1e-3)
			}
			for _, c := range chances {
				next[c.day] += c.chance * max(births[c.day]-toll, 1e-3) / total
			}
		}
		births, next = next, births
	}
	return births
}

// batches fits the gaps between days with births, and the numbers born on them.
func (r *result) batches(born []member) (gap, batch *model.Variate) {
	x, prior := r.examiner(), r.newPrior(r.x)
	objects := make([][]dayChance, len(born))
	for i, m := range born {
		objects[i] = r.birthDays(x, prior, m)
	}
	var gaps, sizes []float64
	last := -1
	for day, births := range dailyBirths(objects, len(r.log.Midnights)) {
		if births < 0.5 {
			continue
		}
		if last >= 0 {
			gaps = append(gaps, float64(day-last))
		}
		sizes, last = append(sizes, math.Round(births)), day
	}
	if len(gaps) < leastBirths {
		return nil, nil
	}
	return wholeVariate(gaps), wholeVariate(sizes)
}

// wholeVariate returns the exponential or Pareto variate whose whole part most likely gave values.
func wholeVariate(values []float64) *model.Variate {
	logLikelihood := func(beyond func(value float64) float64) (total float64) {
		for _, value := range values {
			total += math.Log(beyond(value) - beyond(value+1))
		}
		return total
	}
	least := floats.Min(values)
	excess := 1 / math.Log1p(1/max(stat.Mean(values, nil)-least, 0.01))
	best := &model.Variate{Kind: model.KindExponential, Min: least, Mean: least + excess}
	bestValue := logLikelihood(func(value float64) float64 { return math.Exp((least - value) / excess) })
	for shape := 0.1; shape < 10; shape *= 1.02 {
		if value := logLikelihood(func(value float64) float64 { return math.Pow(value/least, -shape) }); value > bestValue {
			best, bestValue = &model.Variate{Kind: model.KindPareto, Min: least, Shape: shape, Max: floats.Max(values) + 1}, value
		}
	}
	return best
}
