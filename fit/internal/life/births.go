package life

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

const leastBirths = 5

// births describes the arrival of the objects born after the log's start, or returns nil if there are too few.
func (r *result) births() *model.Births {
	days := r.log.days()
	var born []member
	var times []float64
	for _, m := range r.members {
		if m.born && m.kind != steady && m.birth > eraEdges[startEra+1]*days {
			born, times = append(born, m), append(times, m.birth)
		}
	}
	if len(times) < leastBirths {
		return nil
	}
	b := &model.Births{BinDays: binDays(days)}
	b.Seen = tally(times, b.BinDays, days)
	b.Dispersion, b.Process = r.dispersion(times)
	// Batches cannot be seen in a sample of the objects, nor in a few days.
	if b.Process == "bursty" && len(r.members) >= r.log.Eligible && len(r.log.Midnights) > 14 {
		b.DayGap, b.Batch = r.batches(born)
	}
	floats.Scale(float64(r.log.Eligible)/float64(len(r.members)), b.Seen)
	b.SeenPerDay = floats.Sum(b.Seen) / days
	perDay, interval := r.positive(r.birthRate)
	// The number of objects is itself Poisson, which the likelihood takes as given.
	factor := math.Exp(math.Hypot(math.Log(interval.High/perDay), search.Z95/math.Sqrt(float64(r.log.Eligible))))
	b.PerDay, b.PerDayInterval = perDay, &model.Interval{Low: perDay / factor, High: perDay * factor}
	// The allowance for objects not yet noticed must not outweigh what was seen.
	if b.PerDayInterval.Wide() || perDay > 4*b.SeenPerDay {
		b.PerDay, b.PerDayInterval = b.SeenPerDay, nil
	}
	return b
}

// birthRate is the births a day, in the log, of ageing objects that draw the least
// count in their whole life, whether or not the log lasts long enough to show it.
func (r *result) birthRate(x []float64) float64 {
	prior := r.newPrior(x)
	births := 0.0
	for era := startEra + 1; era < eras; era++ {
		births += prior.numbers[firstEra+era] * (eraEdges[era+1] - eraEdges[era])
	}
	births *= prior.ageingNumber() * prior.countChances(&r.everyone)[wholeSeen]
	return births / prior.chance(&r.everyone) * float64(r.log.Eligible) / ((1 - eraEdges[startEra+1]) * r.log.days())
}

// binDays returns the shortest round length that cuts the log into at most 120 bins.
func binDays(days float64) float64 {
	const mostBins = 120
	for _, length := range []float64{1.0 / 1440, 1.0 / 144, 1.0 / 24, 1.0 / 4, 1, 7} {
		if days/length <= mostBins {
			return length
		}
	}
	return math.Ceil(days / mostBins)
}

func tally(times []float64, length, days float64) []float64 {
	counts := make([]float64, int(math.Ceil(days/length)))
	for _, time := range times {
		counts[min(int(time/length), len(counts)-1)]++
	}
	return counts
}

// dispersion tests whether births cluster, and names their process if it can.
//
// Births are counted in days, which the rhythm leaves alike, or in a short log in
// shorter bins. A bin expects them in proportion to its logged time, to the chance that
// an object born then is noticed, and to a smooth trend. Pearson's statistic is held
// against simulated births, as most bins expect too few for the chi-squared law.
func (r *result) dispersion(times []float64) (dispersion float64, process string) {
	const simulations, leastBins, enoughBirths = 499, 4, 15
	length := binDays(r.log.days())
	if r.log.days() >= 8 {
		length = max(length, 1)
	}
	times = slices.DeleteFunc(slices.Clone(times), func(time float64) bool { return r.log.logged(time, time+length/1e6) == 0 })
	var counts, exposures []float64
	prior := r.newPrior(r.x)
	for bin, count := range tally(times, length, r.log.days()) {
		from, to := max(float64(bin)*length, eraEdges[startEra+1]*r.log.days()), float64(bin+1)*length
		if logged := r.log.logged(from, to); logged > 0 {
			counts, exposures = append(counts, count), append(exposures, logged*r.noticed(prior, from, min(to, r.log.days())))
		}
	}
	if len(counts) < leastBins || floats.Sum(counts) < leastBirths {
		return 0, ""
	}
	trend := newTrend(exposures)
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
	case len(times) < enoughBirths:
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

// A trend smooths counts over about a sixth of their bins. Row i holds the weights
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
