package fit

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

var runs = flag.Int("runs", 2, "simulated logs for each life cycle; from 20, the coverage of intervals is tested too")

func lifeCycleOf(t *testing.T, trace *traces.Trace) *model.LifeCycle {
	t.Helper()
	line, err := newTimeline(t.Context(), trace)
	if err != nil {
		t.Fatal(err)
	}
	cycle, reason, err := fitLifeCycle(t.Context(), trace, histogram.Of(trace.Counts()), line, Options{})
	if cycle == nil {
		t.Fatal(reason, err)
	}
	return cycle
}

func classOf(t *testing.T, cycle *model.LifeCycle, kind string) model.LifeClass {
	t.Helper()
	i := slices.IndexFunc(cycle.Classes, func(c model.LifeClass) bool { return c.Kind == kind })
	if i < 0 {
		t.Fatalf("no %s class: %s", kind, cycle.Summary)
	}
	return cycle.Classes[i]
}

// A claim is one estimate beside the truth.
type claim struct {
	name      string
	want, got float64
	interval  *model.Interval
}

func spreadClaims(name string, s *model.Spread, mean, sd float64) []claim {
	return []claim{{name, mean, s.Mean, s.MeanInterval}, {name + " sd", sd, s.SD, s.SDInterval}}
}

func expectWithin(t *testing.T, tolerance float64, claims ...claim) {
	t.Helper()
	for _, c := range claims {
		if math.Abs(c.got/c.want-1) > tolerance {
			t.Errorf("%s is %.4g, want %.4g within %.0f%%", c.name, c.got, c.want, 100*tolerance)
		}
	}
}

// mediSyn has lives so long that the log sees few of them whole.
var mediSyn = simulation{days: 91, lead: 270, objects: 6000, life: func(random *rand.Rand) func() float64 {
	if random.Float64() < 0.3 {
		return paretoLife(random, 1.7023, 0.2092)
	}
	return lognormalLife(random, 3.0935, 0.9612, 1.1417, 0.3067)
}}

func mediSynClaims(t *testing.T, cycle *model.LifeCycle) []claim {
	regular, news := classOf(t, cycle, model.KindLognormal), classOf(t, cycle, model.KindPareto)
	return slices.Concat(
		spreadClaims("mu", regular.Mu, 3.0935, 0.9612), spreadClaims("sigma", regular.Sigma, 1.1417, 0.3067),
		spreadClaims("shape", news.Shape, 1.7023, 0.2092),
		[]claim{
			{"lognormal half-life", math.Exp(3.0935), regular.HalfLifeDays, regular.HalfLifeInterval},
			{"Pareto half-life", math.Pow(2, 1/1.7023) - 1, news.HalfLifeDays, news.HalfLifeInterval},
			{"lognormal share", 0.7, regular.Share, regular.ShareInterval},
			{"births a day", 6000.0 / 361, cycle.Births.PerDay, cycle.Births.PerDayInterval},
		})
}

func TestCensoredLivesAreRecovered(t *testing.T) {
	var all [][]claim
	for seed := range uint64(*runs) {
		all = append(all, mediSynClaims(t, lifeCycleOf(t, mediSyn.trace(t, seed))))
	}
	covered, n := 0.0, float64(len(all))
	for i, mean := range all[0] {
		mean.got = 0
		worst, hits := 0.0, 0.0
		for _, claims := range all {
			mean.got, worst = mean.got+claims[i].got/n, max(worst, math.Abs(claims[i].got/mean.want-1))
			if interval := claims[i].interval; interval != nil && interval.Contains(mean.want) {
				hits++
			}
		}
		covered += hits
		t.Logf("%-20s truth %6.3f, mean %6.3f, largest error %4.1f%%, covered %3.0f%%", mean.name, mean.want, mean.got, 100*worst, 100*hits/n)
		tolerance := 0.1
		if mean.name == "shape sd" {
			tolerance = 0.25 // a hundred requests say little of one object's shape
		}
		expectWithin(t, tolerance, mean)
	}
	total := n * float64(len(all[0]))
	// One log's intervals miss together, so two say little of coverage. Package life measures it on a hundred.
	if *runs >= 20 && covered/total < 0.9 {
		t.Errorf("only %v of %v intervals cover the truth", covered, total)
	}
}

func TestLivesSurviveGapsAndARhythm(t *testing.T) {
	s := simulation{days: 60, lead: 60, objects: 2400}
	s.life = func(random *rand.Rand) func() float64 {
		switch u := random.Float64(); {
		case u < 0.2:
			return nil
		case u < 0.6:
			return exponentialLife(random, 1.5, 0.5)
		}
		return lognormalLife(random, 2, 0.5, 0.7, 0)
	}
	s.logged = func(day float64) float64 {
		if day > 20 && day < 28 || day > 45.5 && day < 47 {
			return 0
		}
		return 0.6 + 0.4*math.Sin(2*math.Pi*day)
	}
	cycle := lifeCycleOf(t, s.trace(t, 1))
	if len(cycle.Classes) != 3 || cycle.Sample.Gaps != 2 || cycle.Births.Process != "poisson" {
		t.Errorf("%d classes, %d gaps and %s births", len(cycle.Classes), cycle.Sample.Gaps, cycle.Births.Process)
	}
	regular, fading := classOf(t, cycle, model.KindLognormal), classOf(t, cycle, model.KindExponential)
	expectWithin(t, 0.1,
		claim{name: "gap days", want: 9.5, got: cycle.Sample.GapDays},
		claim{name: "mu", want: 2, got: regular.Mu.Mean}, claim{name: "mu sd", want: 0.5, got: regular.Mu.SD},
		claim{name: "sigma", want: 0.7, got: regular.Sigma.Mean},
		claim{name: "exponential half-life", want: math.Exp(1.5) * math.Ln2, got: fading.HalfLifeDays},
		claim{name: "ratio of shares", want: 1, got: regular.Share / fading.Share})
}

func TestIdenticalLivesHaveNoSpread(t *testing.T) {
	s := simulation{days: 30, lead: 30, objects: 1000, life: func(random *rand.Rand) func() float64 { return lognormalLife(random, 1, 0, 0.8, 0) }}
	cycle := lifeCycleOf(t, s.trace(t, 1))
	class := classOf(t, cycle, model.KindLognormal)
	expectWithin(t, 0.05, claim{name: "mu", want: 1, got: class.Mu.Mean}, claim{name: "sigma", want: 0.8, got: class.Sigma.Mean})
	if class.Share < 0.98 || class.Mu.SD > 0.1 || class.Sigma.SD > 0.1 {
		t.Errorf("share %v, spreads %v and %v", class.Share, class.Mu.SD, class.Sigma.SD)
	}
}

func TestARhythmAndAGapAreNotLives(t *testing.T) {
	s := simulation{days: 10, objects: 800, life: func(*rand.Rand) func() float64 { return nil }}
	s.logged = func(day float64) float64 {
		if _, time := math.Modf(day); time < 0.4 || day > 2 && day < 6 {
			return 0
		}
		return 1
	}
	cycle := lifeCycleOf(t, s.trace(t, 1))
	if len(cycle.Classes) != 1 || cycle.Classes[0].Kind != model.KindSteady || cycle.Sample.Gaps != 1 {
		t.Errorf("%d gaps. %s", cycle.Sample.Gaps, cycle.Summary)
	}
}

func TestTwoShapesWithOneHalfLifeAreToldApart(t *testing.T) {
	s := simulation{days: 60, lead: 30, objects: 1600, life: func(random *rand.Rand) func() float64 {
		return []func() float64{
			nil, paretoLife(random, 1.5, 0), exponentialLife(random, math.Log(5), 0), lognormalLife(random, 1.5, 0, 0.8, 0),
		}[random.IntN(4)]
	}}
	for seed := range uint64(max(*runs/3, 1)) {
		cycle := lifeCycleOf(t, s.trace(t, seed))
		regular, news, fading := classOf(t, cycle, model.KindLognormal), classOf(t, cycle, model.KindPareto), classOf(t, cycle, model.KindExponential)
		expectWithin(t, 0.1,
			claim{name: "mu", want: 1.5, got: regular.Mu.Mean}, claim{name: "sigma", want: 0.8, got: regular.Sigma.Mean},
			claim{name: "shape", want: 1.5, got: news.Shape.Mean}, claim{name: "half-life", want: 5 * math.Ln2, got: fading.HalfLifeDays})
	}
}

func TestASmallClassIsNotSwallowedByAWideOne(t *testing.T) {
	s := simulation{days: 91, objects: 900, life: func(random *rand.Rand) func() float64 {
		if random.Float64() < 0.1 {
			return paretoLife(random, 1.7, 0.2)
		}
		return lognormalLife(random, 3.09, 0.96, 1.14, 0.31)
	}}
	for seed := range uint64(max(*runs/3, 1)) {
		cycle := lifeCycleOf(t, s.trace(t, seed))
		if news := classOf(t, cycle, model.KindPareto); math.Abs(news.Share-0.1) > 0.03 || slices.ContainsFunc(cycle.Classes, func(c model.LifeClass) bool { return c.Kind == model.KindExponential }) {
			t.Errorf("seed %d: a Pareto share of %v among %d classes", seed, news.Share, len(cycle.Classes))
		}
	}
}
