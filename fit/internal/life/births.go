package life

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

const leastBirths = 5

// newborn returns the members that age and were born after the log's start, and their times of birth.
func (r *result) newborn() (born []member, times []float64) {
	for _, m := range r.members {
		if m.born && m.kind != steady && m.birth > eraEdges[startEra+1]*r.log.days() {
			born, times = append(born, m), append(times, m.birth)
		}
	}
	return born, times
}

// births describes the arrival of new objects, or returns nil if there are too few.
func (r *result) births() *model.Births {
	days := r.log.days()
	born, times := r.newborn()
	if len(times) < leastBirths {
		return nil
	}
	b := &model.Births{BinDays: binDays(days)}
	b.Seen = tally(times, b.BinDays, days)
	b.Dispersion, b.Process = r.birthBins().dispersion()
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

// MostBins bounds the bins in which births are counted. A log of more days has bins of whole weeks.
const MostBins = 120

// binDays returns the shortest round length that cuts the log into at most MostBins.
func binDays(days float64) float64 {
	for _, length := range []float64{1.0 / 1440, 1.0 / 144, 1.0 / 24, 1.0 / 4, 1, 7} {
		if days/length <= MostBins {
			return length
		}
	}
	return 7 * math.Ceil(days/7/MostBins)
}

func tally(times []float64, length, days float64) []float64 {
	counts := make([]float64, int(math.Ceil(days/length)))
	for _, time := range times {
		counts[min(int(time/length), len(counts)-1)]++
	}
	return counts
}
