package life

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// birthBins holds the births in each logged bin of time, and the bin's middle. A bin expects births in
// proportion to its exposure: its logged time, times the chance that an object born then is noticed.
type birthBins struct{ times, counts, exposures []float64 }

func (b birthBins) tooFew() bool { return len(b.counts) < 4 || floats.Sum(b.counts) < leastBirths }

// birthBins counts births by the day, which the rhythm leaves alike, or in a short log by shorter b.
func (r *result) birthBins() (b birthBins) {
	days := r.log.days()
	length := binDays(days)
	if days >= 8 {
		length = max(length, 1)
	}
	_, times := r.newborn()
	times = slices.DeleteFunc(times, func(time float64) bool { return r.log.logged(time, time+length/1e6) == 0 })
	prior, mostNoticed := r.newPrior(r.x), 0.0
	for bin, count := range tally(times, length, days) {
		from, to := max(float64(bin)*length, eraEdges[startEra+1]*days), min(float64(bin+1)*length, days)
		logged := r.log.logged(from, to)
		if logged == 0 {
			continue
		}
		// Where few are noticed, as at the log's end, their number hangs on the model more than on the births.
		noticed := r.noticed(prior, from, to)
		if mostNoticed = max(mostNoticed, noticed); noticed > 0.6*mostNoticed {
			b.times, b.counts, b.exposures = append(b.times, (from+to)/2), append(b.counts, count), append(b.exposures, logged*noticed)
		}
	}
	return b
}

// dispersion tests whether births cluster about a smooth trend, and names their process
// if it can. Pearson's statistic is held against simulated births, as most bins expect
// too few for the chi-squared law.
func (b birthBins) dispersion() (dispersion float64, process string) {
	const simulations, enoughBirths = 499, 15
	if b.tooFew() {
		return 0, ""
	}
	counts := b.counts
	trend := newTrend(b.exposures)
	statistic, expected := trend.pearson(counts)
	totals, random := floats.CumSum(expected, expected), rand.New(rand.NewPCG(1, 0xb125))
	larger, mean, simulated := 0, 0.0, make([]float64, len(counts))
	for range simulations {
		clear(simulated)
		for range int(floats.Sum(counts)) {
			simulated[drawIndex(totals, random)]++
		}
		value, _ := trend.pearson(simulated)
		if mean += value / simulations; value >= statistic {
			larger++
		}
	}
	switch {
	case !(mean > 0):
		return 0, ""
	case larger < (simulations+1)/100:
		return statistic / mean, "bursty"
	case floats.Sum(counts) < enoughBirths:
		return 0, ""
	}
	return statistic / mean, "poisson"
}

// noticed is proportional to the chance that an ageing object born between two times draws the least count in the log.
func (r *result) noticed(pr *prior, from, to float64) (chance float64) {
	const parts = 4
	counts := pr.countChances(&r.everyone)
	for _, step := range r.window.steps(floats.Span(make([]float64, parts+1), from, to)) {
		for _, k := range ageingKinds {
			for cell := 0; cell < r.grids[k].cells() && r.active[k]; cell++ {
				if seen := step.seen(k, cell); seen > leastSeen {
					h := r.grids[k].hypothesis(cell, startEra, seen, 1)
					chance += pr.numbers[firstKind+int(k)] * pr.hypothesis(k, &h) * h.countChance(&counts)
				}
			}
		}
	}
	return chance
}

// A trend smooths counts over about a sixth of their b. Row i holds the weights
// by which the counts give the expected count of bin i.
type trend [][]float64

func newTrend(exposures []float64) trend {
	t, width := make(trend, len(exposures)), max(float64(len(exposures))/6, 2)
	for i := range t {
		for j := range exposures {
			distance := float64(i-j) / width
			t[i] = append(t[i], math.Exp(-distance*distance/2))
		}
		floats.Scale(exposures[i]/max(floats.Dot(t[i], exposures), 1e-300), t[i])
	}
	return t
}

// pearson returns Pearson's statistic and the expected counts. It takes no bin to expect
// under half the mean, so that one birth in a thin bin cannot decide.
func (t trend) pearson(counts []float64) (statistic float64, expected []float64) {
	least := stat.Mean(counts, nil) / 2
	for i, weights := range t {
		expected = append(expected, floats.Dot(weights, counts))
		statistic += (counts[i] - expected[i]) * (counts[i] - expected[i]) / max(expected[i], least)
	}
	return statistic, expected
}
