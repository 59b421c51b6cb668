package life

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/fit/model"
)

func fitted(t *testing.T, log Log) (*model.LifeCycle, string) {
	t.Helper()
	cycle, withheld, err := Fit(t.Context(), log, 1)
	if err != nil {
		t.Fatal(err)
	}
	return cycle, withheld
}

// trending draws a time in the log from traffic that changes by a factor over it.
func trending(factor float64, random *rand.Rand) float64 {
	return 20 * math.Log1p(random.Float64()*(factor-1)) / math.Log(factor)
}

func TestATrendOfTheSiteIsNotAgeing(t *testing.T) {
	for _, factor := range []float64{1.0 / 3, 6} {
		cycle, withheld := fitted(t, simulate(1, 400, func(_ int, _ float64, random *rand.Rand) float64 { return trending(factor, random) }))
		if cycle == nil || len(cycle.Classes) != 1 || cycle.Classes[0].Kind != model.KindSteady || !strings.Contains(cycle.Summary, "site's traffic") {
			t.Errorf("a factor of %v: %+v %s", factor, cycle, withheld)
		}
	}
}

func TestLivesAreMeasuredNetOfTheSitesTrend(t *testing.T) {
	cycle, withheld := fitted(t, simulate(1, 400, func(object int, birth float64, random *rand.Rand) float64 {
		if object%3 == 0 {
			return trending(0.2, random)
		}
		if time := birth + 3*random.ExpFloat64(); random.Float64() < math.Pow(0.2, time/20) {
			return time
		}
		return -1
	}))
	if cycle == nil || len(cycle.Classes) != 2 || cycle.Classes[0].Kind != model.KindSteady {
		t.Fatalf("%+v %s", cycle, withheld)
	}
	// Taken as it comes, the trend would shorten the half-life by a fifth.
	wantNear(t, "the half-life", cycle.Classes[1].HalfLifeDays, 3*math.Ln2, 0.2)
}

func TestVerdictIsWithheldWhereTheLogCannotTell(t *testing.T) {
	oneDay := simulate(1, 60, func(object int, _ float64, random *rand.Rand) float64 {
		return 7 + 6*float64(object%2) + 3*random.NormFloat64()
	})
	for _, object := range oneDay.Objects {
		for i := range object.Times {
			object.Times[i] /= 20
		}
	}
	oneDay.Covered = []Span{{0, 1}}
	for want, log := range map[string]Log{
		"daily rhythms": oneDay,
		"fall together": simulate(1, 100, func(_ int, _ float64, random *rand.Rand) float64 { return trending(0.005, random) }),
		"hardly any is born": simulate(1, 100, func(object int, _ float64, random *rand.Rand) float64 {
			return trending([]float64{0.1, 1.01}[object%2], random)
		}),
	} {
		if cycle, withheld := fitted(t, log); cycle != nil || !strings.Contains(withheld, want) {
			t.Errorf("want %q, got %q and %+v", want, withheld, cycle)
		}
	}
}

func TestLevelLivesGetAnEmpiricalCurve(t *testing.T) {
	cycle, withheld := fitted(t, simulate(1, 240, func(_ int, birth float64, random *rand.Rand) float64 { return birth + 3*random.Float64() }))
	if cycle == nil || !rejected(cycle.NamedShapes) || cycle.Classes[0].Kind != model.KindEmpirical || cycle.Validate() != nil {
		t.Fatalf("%+v %s", cycle, withheld)
	}
	for _, share := range []float64{0.1, 0.5, 0.9} {
		wantNear(t, "an age of the curve", cycle.Classes[0].Typical().Quantile(share), 3*share, 0.15)
	}
	if cycle.Births.Process != "poisson" || !cycle.Births.PerDayInterval.Contains(6) {
		t.Errorf("births: %+v", *cycle.Births)
	}
}

func TestOldObjectsThatBarelyChangeMakeTheVerdictARange(t *testing.T) {
	r := &result{population: &population{log: simulate(1, 1, fading)}}
	for _, scale := range []float64{2, 2, 2, 500} {
		r.members = append(r.members, member{kind: exponential, origin: origin{-1, model.Life{Kind: model.KindExponential, LogScale: math.Log(scale)}}})
	}
	cycle := &model.LifeCycle{Classes: []model.LifeClass{{Kind: model.KindExponential, Share: 1, ShareInterval: &model.Interval{Low: 1, High: 1}}}}
	if r.allowForDoubt(cycle); cycle.Headline() != "75.0% to 100.0% of objects age" || cycle.Classes[0].ShareInterval.Low != 0.75 {
		t.Errorf("%s, from %v", cycle.Headline(), cycle.Classes[0].ShareInterval.Low)
	}
}

func TestKuipersTestHasItsLevel(t *testing.T) {
	const samples, bins = 4000, 2000
	random, reached, low := rand.New(rand.NewPCG(1, 1)), make([]float64, bins+1), 0.0
	for bin := range reached {
		reached[bin] = float64(bin) / bins
	}
	for range samples {
		object := make([]uint16, 10+random.IntN(90))
		for i := range object {
			object[i] = uint16(random.IntN(bins))
		}
		if slices.Sort(object); kuiper(object, reached) < 0.05 {
			low++
		}
	}
	wantNear(t, "the share rejected", low/samples, 0.05, 0.012)
}

func TestClustersAreMergedAndPoissonRequestsAreNot(t *testing.T) {
	log := simulate(1, 200, fading)
	before := slices.Clone(log.Objects)
	if log.MergeClusters(10); !slices.EqualFunc(log.Objects, before, func(a, b Object) bool { return a.Requests == b.Requests }) {
		t.Error("Poisson requests were merged")
	}
	log = simulate(1, 100, func(_ int, _ float64, random *rand.Rand) float64 { return 20 * random.Float64() })
	for i, object := range log.Objects {
		times := slices.Clone(object.Times)
		for _, time := range object.Times {
			times = append(times, time, time+1e-4)
		}
		log.Objects[i] = Object{3 * object.Requests, slices.Sorted(slices.Values(times))}
	}
	log.MergeClusters(10)
	mean := 0.0
	for _, object := range log.Objects {
		mean += float64(object.Requests) / float64(len(log.Objects))
	}
	wantNear(t, "the requests left of each object", mean, 25, 1.5)
}

func TestBurstsAreFoundInFewBirthsAndNotInATrend(t *testing.T) {
	process := func(counts []float64) string {
		dispersion, process := birthBins{counts: counts, exposures: slices.Repeat([]float64{1}, len(counts))}.dispersion()
		if (process == "") != (dispersion == 0) {
			t.Errorf("a dispersion of %v with the process %q", dispersion, process)
		}
		return process
	}
	few := make([]float64, 32)
	for day := 0; day < len(few); day += 4 {
		few[day] = 1
	}
	if got := process(few); got != "" {
		t.Errorf("8 births are called %q", got)
	}
	if few[1], few[29] = 4, 5; process(few) != "bursty" {
		t.Error("9 of 17 births on two days are not called bursty")
	}
	random, bursty := rand.New(rand.NewPCG(1, 1)), 0
	for range 100 {
		counts := make([]float64, 20)
		for range 150 {
			counts[int(trending(3, random))]++
		}
		if process(counts) != "poisson" {
			bursty++
		}
	}
	if bursty > 4 {
		t.Errorf("%d of 100 Poisson processes with a trend are called bursty", bursty)
	}
}
