package model

import (
	"cmp"
	"fmt"
	"math"
)

// Births is the arrival of new objects on three levels, as in MediSyn. Without
// the three Variates, objects arrive evenly at random.
type Births struct {
	// DayGap is the number of days from one day with births to the next.
	DayGap *Variate `json:"day_gap,omitempty"`
	// Batch is the number of births on such a day.
	Batch *Variate `json:"batch,omitempty"`
	// Spacing is the seconds between births within the day.
	Spacing *Variate `json:"spacing,omitempty"`

	// PerDay is the mean rate. In a fit it allows for objects that have not yet
	// drawn enough requests to be noticed, which SeenPerDay does not. Where the log
	// does not fix that allowance, it is SeenPerDay and has no interval.
	PerDay         float64   `json:"per_day,omitempty"`
	PerDayInterval *Interval `json:"per_day_interval,omitempty"`
	SeenPerDay     float64   `json:"seen_per_day,omitempty"`
	// Dispersion is the variance over the mean of births per bin: 1 for a Poisson process.
	Dispersion float64 `json:"dispersion,omitempty"`
	// Process is "poisson" or "bursty", by a test of the dispersion, or "" if the births are too few to tell.
	Process string `json:"process,omitempty"`
	// Seen is the number of births seen in each bin of BinDays.
	BinDays float64   `json:"bin_days,omitempty"`
	Seen    []float64 `json:"seen,omitempty"`
}

// A Variate is a positive random quantity that is at least Min and, unless Max is 0, at most Max.
type Variate struct {
	// Kind is KindExponential, with the given Mean, or KindPareto, with Shape and the scale Min.
	Kind  string  `json:"kind"`
	Mean  float64 `json:"mean,omitempty"`
	Shape float64 `json:"shape,omitempty"`
	Min   float64 `json:"min,omitempty"`
	Max   float64 `json:"max,omitempty"`
}

// Quantile returns the value that a share u of draws stays below. Max truncates
// the distribution, and Mean is that before truncation.
func (v *Variate) Quantile(u float64) float64 {
	beyond := 0.0
	if v.Kind == KindPareto {
		if v.Max > 0 {
			beyond = power(v.Max/v.Min, -v.Shape)
		}
		return v.Min * power(1-u*(1-beyond), -1/v.Shape)
	}
	excess := v.Mean - v.Min
	if v.Max > 0 && excess > 0 {
		beyond = math.Exp(-(v.Max - v.Min) / excess)
	}
	return v.Min - excess*math.Log1p(-u*(1-beyond))
}

func (v *Variate) validate() error {
	if v == nil {
		return nil
	}
	if v.Max != 0 {
		if err := inRange("max", v.Max, max(v.Min, 1e-9), 1e12); err != nil {
			return err
		}
	}
	switch v.Kind {
	case KindPareto:
		return cmp.Or(inRange("shape", v.Shape, 0.05, 1000), inRange("min", v.Min, 1e-9, 1e12))
	case KindExponential:
		return cmp.Or(inRange("min", v.Min, 0, 1e12), inRange("mean", v.Mean, max(v.Min, 1e-9), 1e12))
	}
	return fmt.Errorf("kind is %q; it must be %s or %s", v.Kind, KindExponential, KindPareto)
}
