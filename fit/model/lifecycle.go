package model

import (
	"cmp"
	"fmt"

	"github.com/wlab/wlab/internal/units"
)

// The kinds of life, and of Variate.
const (
	KindSteady      = "steady"
	KindLognormal   = "lognormal"
	KindPareto      = "pareto"
	KindExponential = "exponential"
	KindEmpirical   = "empirical"
)

// LifeCycle says when objects are born and how their requests spread over their
// age. Ages are in days on the Rhythm's Clock.
type LifeCycle struct {
	// Summary says in plain words how fast content ages.
	Summary string      `json:"summary,omitempty"`
	Classes []LifeClass `json:"classes"`
	// BornBefore is the share of the ageing objects that were born before the trace starts.
	BornBefore float64 `json:"born_before,omitempty"`
	// Births is the arrival of ageing objects. Nil means evenly at random.
	Births *Births `json:"births,omitempty"`
	// Doubtful is the share of objects that are counted as ageing, but were born before
	// the log and change so little in it that they may be steady. A small one is left out.
	Doubtful float64 `json:"doubtful,omitempty"`
	// NamedShapes tests the lognormal, Pareto and exponential lives against the log.
	// It is nil where nothing ages.
	NamedShapes *ShapeTest `json:"named_shapes,omitempty"`
	// Sample says what a fit rests on.
	Sample *LifeSample `json:"sample,omitempty"`
}

// Headline says in a few words how much of the content ages.
func (l *LifeCycle) Headline() string {
	var ageing, all float64
	for _, class := range l.Classes {
		if all += class.Share; class.Kind != KindSteady {
			ageing += class.Share
		}
	}
	if ageing == 0 {
		return "no ageing seen"
	}
	if l.Doubtful > 0 {
		return units.Percent(max(ageing/all-l.Doubtful, 0)) + " to " + units.Percent(ageing/all) + " of objects age"
	}
	return units.Percent(ageing/all) + " of objects age"
}

// A ShapeTest says how well fitted lives explain the ages at which objects were requested.
type ShapeTest struct {
	// Fit is FitGood, FitClose, FitPoor or FitUnknown.
	Fit    string  `json:"fit"`
	PValue float64 `json:"p_value"`
	// Misplaced is the share of requests that would have to come at another age.
	Misplaced float64 `json:"misplaced"`
}

// A LifeClass is a set of objects that age in the same way. Each object draws its
// own parameters from the class's spreads.
type LifeClass struct {
	// Kind is KindSteady, KindLognormal, KindPareto, KindExponential or KindEmpirical.
	Kind string `json:"kind"`
	// Share is the class's relative weight among objects.
	Share         float64   `json:"share"`
	ShareInterval *Interval `json:"share_interval,omitempty"`
	// Objects is how many of a fit's sample are expected to belong to the class.
	Objects int `json:"objects,omitempty"`
	// RequestShare is their share of the sample's requests.
	RequestShare float64 `json:"request_share,omitempty"`

	// Lognormal: the logarithm of a request's age is normal with Mu and Sigma.
	Mu    *Spread `json:"mu,omitempty"`
	Sigma *Spread `json:"sigma,omitempty"`
	// Pareto: a share (1 + age/scale)^-Shape of the requests comes after age.
	Shape *Spread `json:"shape,omitempty"`
	// LogScale is the logarithm of the scale in days; nil means one day.
	// Exponential: a share e^(-age/scale) of the requests comes after age.
	LogScale *Spread `json:"log_scale,omitempty"`
	// Empirical is the curve of an empirical class, whose ages the scale multiplies.
	Empirical *EmpiricalLife `json:"empirical,omitempty"`

	// HalfLifeDays is the age by which the class's typical object has had half
	// its requests. A fit leaves it out where the log does not fix it.
	HalfLifeDays     float64   `json:"half_life_days,omitempty"`
	HalfLifeInterval *Interval `json:"half_life_interval,omitempty"`
	// SeenHalfLifeDays does not hang on a tail that the log never saw. It is the age
	// by which an object has had half the requests that come within the log's length
	// of its birth, as a median over the class's objects in the sample.
	SeenHalfLifeDays float64 `json:"seen_half_life_days,omitempty"`
	// Curve holds the class's objects in the log against the fit.
	Curve *AgeCurve `json:"curve,omitempty"`
}

// A Spread is the normal distribution of a parameter across objects.
type Spread struct {
	Mean         float64   `json:"mean"`
	SD           float64   `json:"sd"`
	MeanInterval *Interval `json:"mean_interval,omitempty"`
	SDInterval   *Interval `json:"sd_interval,omitempty"`
}

// An AgeCurve gives the share of an object's requests that come per day, by age,
// as a mean over the objects that the log shows at that age.
type AgeCurve struct {
	AgeDays  []float64 `json:"age_days"`
	Observed []float64 `json:"observed"`
	Fitted   []float64 `json:"fitted"`
}

// LifeSample describes the objects and the time that a life-cycle fit used.
type LifeSample struct {
	// Eligible objects have MinRequests or more; Objects of them were drawn.
	MinRequests int64 `json:"min_requests"`
	Eligible    int   `json:"eligible"`
	Objects     int   `json:"objects"`
	// BornInLog is how many of the drawn objects were born while the log ran, and then aged.
	BornInLog int     `json:"born_in_log"`
	Days      float64 `json:"days"`
	// Gaps is the number of stretches in which nothing was logged, GapDays their length in all.
	Gaps    int     `json:"gaps"`
	GapDays float64 `json:"gap_days"`
	// SiteSwing is the highest over the lowest level of the site's own traffic, which
	// the fit told from ageing. It is 0 if nothing was left once the rhythm was allowed for.
	SiteSwing float64 `json:"site_swing,omitempty"`
}

// Validate reports the first impossible value, by its key.
func (l *LifeCycle) Validate() error {
	if l == nil {
		return nil
	}
	shares := make([]float64, len(l.Classes))
	for i := range l.Classes {
		shares[i] = l.Classes[i].Share
		if err := l.Classes[i].validate(); err != nil {
			return under(fmt.Sprintf("classes.%d", i), err)
		}
	}
	if err := cmp.Or(validWeights("classes", shares), inRange("born_before", l.BornBefore, 0, 1)); err != nil || l.Births == nil {
		return err
	}
	return cmp.Or(
		under("births.day_gap", l.Births.DayGap.validate()),
		under("births.batch", l.Births.Batch.validate()),
		under("births.spacing", l.Births.Spacing.validate()))
}

func (c *LifeClass) validate() error {
	const logLimit = 30
	scale := cmp.Or(c.LogScale, &Spread{}).validate("log_scale", -logLimit, logLimit)
	share := inRange("share", c.Share, 0, 1e15)
	switch c.Kind {
	case KindSteady:
		return share
	case KindLognormal:
		return cmp.Or(share, c.Mu.validate("mu", -logLimit, logLimit), c.Sigma.validate("sigma", minShape, 10))
	case KindPareto:
		return cmp.Or(share, scale, c.Shape.validate("shape", minShape, 100))
	case KindExponential:
		return cmp.Or(share, scale)
	case KindEmpirical:
		return cmp.Or(share, scale, c.Empirical.validate())
	}
	return fmt.Errorf("kind is %q; it must be %s, %s, %s, %s or %s", c.Kind, KindSteady, KindLognormal, KindPareto, KindExponential, KindEmpirical)
}

func (s *Spread) validate(key string, low, high float64) error {
	if s == nil {
		return fmt.Errorf("%s is missing; this kind needs its mean and sd", key)
	}
	return under(key, cmp.Or(inRange("mean", s.Mean, low, high), inRange("sd", s.SD, 0, 10)))
}

// KindTitle returns a kind's name as it is written in a sentence or a legend.
func KindTitle(kind string) string {
	if kind == KindPareto {
		return "Pareto"
	}
	return kind
}
