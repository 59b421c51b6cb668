package main

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

// A knownSite makes a log by plain rejection. Times are in days.
type knownSite struct {
	days float64
	// steady objects are there throughout. The ageing ones are born from lead days before the log until its end.
	steady, ageing int
	lead           float64
	// demand is the least number of requests that an object expects; 0 means 20.
	demand float64
	// life returns one object's way of drawing the age of a request.
	life func(random *rand.Rand) func() float64
	// traffic is the chance that a request for an object at a time is made; nil means 1.
	traffic func(object int, day float64) float64
	// batch is the number of objects born together, and burst the mean number of requests that come together.
	batch int
	burst float64
}

func knownLives() []knownWorkload {
	daily := func(_ int, day float64) float64 { return 0.6 + 0.4*math.Sin(2*math.Pi*day) }
	falling := func(_ int, day float64) float64 { return math.Pow(3, -day/30) }
	audiences := func(object int, day float64) float64 { return daily(0, day+float64(object%2)/2) }
	sections := func(object int, day float64) float64 { return math.Pow(falling(0, day), float64(object%2)) }
	exponential := func(random *rand.Rand) func() float64 {
		mean := 2 * math.Exp(0.4*random.NormFloat64())
		return func() float64 { return mean * random.ExpFloat64() }
	}
	lognormal := func(random *rand.Rand) func() float64 {
		mu := math.Ln2 + 0.5*random.NormFloat64()
		return func() float64 { return math.Exp(mu + 0.8*random.NormFloat64()) }
	}
	alike := func(age func(random *rand.Rand) float64) func(*rand.Rand) func() float64 {
		return func(random *rand.Rand) func() float64 { return func() float64 { return age(random) } }
	}
	pareto := alike(func(random *rand.Rand) float64 { return math.Pow(1-random.Float64(), -1/1.5) - 1 })
	box := alike(func(random *rand.Rand) float64 { return 4 * random.Float64() })
	twoPeaks := alike(func(random *rand.Rand) float64 { return 0.5*random.ExpFloat64() + 3*math.Floor(1.4*random.Float64()) })
	ramp := alike(func(random *rand.Rand) float64 { return 5 * math.Sqrt(random.Float64()) })

	month := func(life func(*rand.Rand) func() float64) knownSite {
		return knownSite{days: 30, lead: 15, ageing: 180, life: life}
	}
	mixed, batched := month(lognormal), month(exponential)
	mixed.steady, mixed.traffic, batched.batch = 60, falling, 6
	noAgeing := []knownVerdict{{"no ageing", claimsNoAgeing}}
	named := []knownVerdict{{"shape accepted", acceptsShapes}, {"no bursts", func(m *model.Model) bool { return !claimsBursts(m) }}}
	unnamed := []knownVerdict{{"no named shape", rejectsShapes}}
	halfLife := func(days float64) []knownEstimate { return []knownEstimate{{"half-life", days, mainHalfLife}} }
	return []knownWorkload{
		{"fixed catalogue, one day", knownSite{days: 1, steady: 300, traffic: daily}.fit, nil, noAgeing},
		{"the same, two time zones", knownSite{days: 1, steady: 80, traffic: audiences}.fit, nil, noAgeing},
		{"fixed, traffic falls threefold", knownSite{days: 30, steady: 300, traffic: falling}.fit, nil, noAgeing},
		{"the same, for half the objects", knownSite{days: 30, steady: 120, demand: 100, traffic: sections}.fit, nil, noAgeing},
		{"fixed, requests in clusters", knownSite{days: 30, steady: 120, demand: 10, burst: 5}.fit, nil, noAgeing},
		{"exponential lives", month(exponential).fit, append(halfLife(2*math.Ln2), knownEstimate{"births a day", 4, birthsPerDay}), named},
		{"Pareto lives", month(pareto).fit, halfLife(math.Pow(2, 1/1.5) - 1), named},
		{"lognormal and steady, traffic falls", mixed.fit, halfLife(2), named},
		{"lives that outlast the log", knownSite{days: 4, lead: 12, ageing: 360, demand: 40, life: lognormal}.fit, halfLife(2), named},
		{"births in batches", batched.fit, halfLife(2 * math.Ln2), []knownVerdict{{"bursts", claimsBursts}}},
		{"lives of four level days", month(box).fit, halfLife(2), unnamed},
		{"lives that rise, then stop", month(ramp).fit, halfLife(5 * math.Sqrt(0.5)), unnamed},
		{"lives with two peaks", month(twoPeaks).fit, halfLife(-0.5 * math.Log(0.3)), unnamed},
	}
}

func (s knownSite) fit(ctx context.Context, random *rand.Rand) (*model.Model, error) {
	builder := traces.NewBuilder(traces.Time)
	defer builder.Discard()
	if err := builder.Add(s.draw(random)); err != nil {
		return nil, err
	}
	trace, err := builder.Finish(ctx, traces.Tables{})
	if err != nil {
		return nil, err
	}
	defer trace.Close()
	// A window longer than the log saves the fits in windows, which are not under study.
	return fit.Fit(ctx, trace, fit.Options{Jobs: 1, SkipTwin: true, Window: 1000 * time.Hour})
}

func (s knownSite) draw(random *rand.Rand) *traces.Batch {
	start := time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC).UnixMicro()
	var batch traces.Batch
	var birth float64
	for object := range s.ageing + s.steady {
		moment := func() float64 { return random.Float64() * s.days }
		if object < s.ageing {
			if object%max(s.batch, 1) == 0 {
				birth = -s.lead + random.Float64()*(s.lead+s.days)
			}
			age := s.life(random)
			moment = func() float64 { return birth + age() }
		}
		demand := min(cmp.Or(s.demand, 20)*math.Pow(1-random.Float64(), -1/1.3), 500)
		for range int(distuv.Poisson{Lambda: demand, Src: random}.Rand()) {
			for day, more := moment(), true; more; day, more = day+0.02*random.ExpFloat64(), random.Float64()*s.burst > 1 {
				if day >= 0 && day < s.days && (s.traffic == nil || random.Float64() < s.traffic(object, day)) {
					batch.Time, batch.Object = append(batch.Time, start+int64(day*86400e6)), append(batch.Object, int32(object))
				}
			}
		}
	}
	return &batch
}

// claimsNoAgeing is true of a verdict that is withheld, or in which under 5% of the objects age.
func claimsNoAgeing(m *model.Model) bool {
	return m.LifeCycle == nil || slices.ContainsFunc(m.LifeCycle.Classes, func(c model.LifeClass) bool {
		return c.Kind == model.KindSteady && c.Share > 0.95
	})
}

func shapeVerdict(m *model.Model) string {
	if m.LifeCycle == nil || m.LifeCycle.NamedShapes == nil {
		return model.FitUnknown
	}
	return m.LifeCycle.NamedShapes.Fit
}

func acceptsShapes(m *model.Model) bool { return shapeVerdict(m) == model.FitGood }

func rejectsShapes(m *model.Model) bool {
	return shapeVerdict(m) == model.FitClose || shapeVerdict(m) == model.FitPoor
}

func claimsBursts(m *model.Model) bool {
	return m.LifeCycle != nil && m.LifeCycle.Births != nil && m.LifeCycle.Births.Process == "bursty"
}

// mainHalfLife reads the half-life of the largest class that ages.
func mainHalfLife(m *model.Model) (float64, *model.Interval, bool) {
	for i := 0; m.LifeCycle != nil && i < len(m.LifeCycle.Classes); i++ {
		if class := m.LifeCycle.Classes[i]; class.Kind != model.KindSteady {
			return class.HalfLifeDays, class.HalfLifeInterval, class.HalfLifeDays > 0
		}
	}
	return 0, nil, false
}

func birthsPerDay(m *model.Model) (float64, *model.Interval, bool) {
	if m.LifeCycle == nil || m.LifeCycle.Births == nil {
		return 0, nil, false
	}
	return m.LifeCycle.Births.PerDay, m.LifeCycle.Births.PerDayInterval, true
}
