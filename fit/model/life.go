package model

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// A Life is the spread of one object's requests over its age in days.
type Life struct {
	Kind string
	// LogScale is Mu for a lognormal life, and Shape is then Sigma. An exponential or empirical life has no Shape.
	LogScale, Shape float64
	// Empirical is the curve of an empirical life.
	Empirical *EmpiricalLife
}

// minShape keeps a drawn Sigma or Shape positive.
const minShape = 0.05

// Draw returns the life of one object of the class. It takes two normal numbers from random.
func (c *LifeClass) Draw(random *rand.Rand) Life {
	return c.lifeAt(random.NormFloat64(), random.NormFloat64())
}

// Typical returns the life whose parameters are the class's means.
func (c *LifeClass) Typical() Life { return c.lifeAt(0, 0) }

func (c *LifeClass) lifeAt(scaleScore, shapeScore float64) Life {
	scale, shape := c.LogScale, c.Shape
	if c.Kind == KindLognormal {
		scale, shape = c.Mu, c.Sigma
	}
	return Life{c.Kind, scale.at(scaleScore), max(shape.at(shapeScore), minShape), c.Empirical}
}

func (s *Spread) at(score float64) float64 {
	if s == nil {
		return 0
	}
	return s.Mean + s.SD*score
}

// CDF returns the share of an ageing object's requests that come by the given age.
func (l Life) CDF(age float64) float64 {
	switch {
	case age <= 0:
		return 0
	case l.Kind == KindLognormal:
		return math.Erfc((l.LogScale-math.Log(age))/(l.Shape*math.Sqrt2)) / 2
	case l.Kind == KindPareto:
		return -math.Expm1(-l.Shape * math.Log1p(age*math.Exp(-l.LogScale)))
	case l.Kind == KindEmpirical:
		return interpolate(l.Empirical.AgeDays, l.Empirical.Shares, age*math.Exp(-l.LogScale))
	}
	return -math.Expm1(-age * math.Exp(-l.LogScale))
}

// Quantile returns the age by which an ageing object has had a share u of its requests.
func (l Life) Quantile(u float64) float64 {
	switch l.Kind {
	case KindLognormal:
		return math.Exp(l.LogScale + l.Shape*math.Sqrt2*math.Erfinv(2*u-1))
	case KindPareto:
		return math.Exp(l.LogScale) * math.Expm1(-math.Log1p(-u)/l.Shape)
	case KindEmpirical:
		return math.Exp(l.LogScale) * interpolate(l.Empirical.Shares, l.Empirical.AgeDays, u)
	}
	return -math.Exp(l.LogScale) * math.Log1p(-u)
}

// An EmpiricalLife is a life of any shape: an object whose scale is 1 has had
// Shares[i] of its requests by AgeDays[i]. Both rise from 0, Shares to 1, and
// straight lines join the points.
type EmpiricalLife struct {
	AgeDays []float64 `json:"age_days"`
	Shares  []float64 `json:"shares"`
}

// interpolate reads the broken line through rising points at x. It is level beyond both ends.
func interpolate(xs, ys []float64, x float64) float64 {
	i := sort.SearchFloat64s(xs, x)
	switch i {
	case 0:
		return ys[0]
	case len(xs):
		return ys[i-1]
	}
	return ys[i-1] + (x-xs[i-1])/(xs[i]-xs[i-1])*(ys[i]-ys[i-1])
}

func (e *EmpiricalLife) validate() error {
	if e == nil {
		return errors.New("empirical is missing; this kind needs its age_days and shares")
	}
	n := len(e.AgeDays)
	switch {
	case n < 2 || len(e.Shares) != n:
		return fmt.Errorf("empirical has %d age_days and %d shares; it must have as many of each, and at least 2", n, len(e.Shares))
	case e.AgeDays[0] != 0 || !slices.IsSorted(e.AgeDays) || !(e.AgeDays[n-1] > 0 && e.AgeDays[n-1] <= 1e12):
		return errors.New("empirical.age_days must rise from 0, to at most 1e12")
	case e.Shares[0] != 0 || !slices.IsSorted(e.Shares) || e.Shares[n-1] != 1:
		return errors.New("empirical.shares must rise from 0 to 1")
	}
	return nil
}
