package life

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit/model"
)

// simulate returns a log of 20 days. Objects are born from 20 days before it, and expect 25 requests
// each. time draws when one of them comes.
func simulate(seed uint64, objects int, time func(object int, birth float64, random *rand.Rand) float64) Log {
	random := rand.New(rand.NewPCG(seed, 3))
	log := Log{Covered: []Span{{0, 20}}, MinRequests: 10}
	for object := range objects {
		birth := 40*random.Float64() - 20
		var times []float64
		for range int(distuv.Poisson{Lambda: 25, Src: random}.Rand()) {
			if at := time(object, birth, random); at >= 0 && at < 20 {
				times = append(times, at)
			}
		}
		if slices.Sort(times); len(times) >= 10 {
			log.Objects = append(log.Objects, Object{int64(len(times)), times})
		}
	}
	log.Eligible = len(log.Objects)
	return log.withTraffic(log.flatTraffic())
}

func fading(_ int, birth float64, random *rand.Rand) float64 { return birth + 2*random.ExpFloat64() }

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g within %.2g", what, got, want, tolerance)
	}
}

func TestShareSeenEqualsANumericalIntegral(t *testing.T) {
	traffic := []stretch{{Span{0, 2}, 2}, {Span{2, 5}, 0.5}, {Span{7, 10}, 1}}
	log := Log{Covered: []Span{{0, 5}, {7, 10}}}.withTraffic(traffic)
	density := distuv.LogNormal{Mu: 1, Sigma: 0.7}
	for _, birth := range []float64{-3, 1, 6, 9} {
		want := 0.0
		for _, s := range traffic {
			for time := s.From + 0.0005; time < s.To; time += 0.001 {
				want += 0.001 * s.level * density.Prob(max(time-birth, 1e-9))
			}
		}
		wantNear(t, "the share seen", log.shareBetween(model.Life{Kind: model.KindLognormal, LogScale: 1, Shape: 0.7}, birth, 0, 10), want, 1e-6)
	}
	wantNear(t, "the exposure", log.exposure(1, 8), 2+1.5+1, 1e-12)
}

func TestDensitiesAreTheSlopesOfTheModelsLives(t *testing.T) {
	x := examiner{ages: []float64{0.3, 0.9, 1.7}}
	for _, k := range ageingKinds {
		x.grids[k] = newGrid(k, [2]int{3, 2}, func(axis int) (float64, float64) { return float64(axis), 1.5 })
		x.grids[k].curve = &model.EmpiricalLife{AgeDays: []float64{0, 0.5, 1, 4}, Shares: []float64{0, 0.1, 0.5, 1}}
		row := make([]float64, x.grids[k].cells())
		x.densities(k, row)
		for cell, got := range row {
			life, want := x.grids[k].life(k, cell), 0.0
			for _, age := range x.ages {
				want += math.Log((life.CDF(age+1e-6) - life.CDF(age-1e-6)) / 2e-6)
			}
			wantNear(t, k.name(), got, want, 1e-6)
		}
	}
}

func TestGradientEqualsFiniteDifferences(t *testing.T) {
	p, err := newPopulation(t.Context(), simulate(1, 40, fading), coarseGrids(20), 1)
	if err != nil {
		t.Fatal(err)
	}
	x := p.start(startScales[0])
	gradient, _ := p.slope(t.Context(), x)
	for i, got := range gradient {
		above, below := slices.Clone(x), slices.Clone(x)
		above[i], below[i] = x[i]+1e-4, x[i]-1e-4
		wantNear(t, "a part of the gradient", got, (p.value(t.Context(), above)-p.value(t.Context(), below))/2e-4, 1e-4)
	}
}

// Half the lives that this log shows are cut by its start or its end.
func TestIntervalsCoverAndTheTrueShapeIsAccepted(t *testing.T) {
	const samples = 100
	var grids [kinds]grid
	grids[exponential] = newGrid(exponential, [2]int{15}, func(int) (float64, float64) { return -0.7, 2.1 })
	covered, accepted := 0, 0
	for seed := range uint64(samples) {
		log := simulate(seed, 100, func(object int, birth float64, random *rand.Rand) float64 {
			return birth + 2*math.Exp(0.3*rand.New(rand.NewPCG(seed, uint64(object))).NormFloat64())*random.ExpFloat64()
		})
		p, err := newPopulation(t.Context(), log, grids, 1)
		if err != nil {
			t.Fatal(err)
		}
		r := p.result(t.Context(), p.maximise(t.Context(), p.start(startScales[0]), fineTolerance))
		if _, interval := r.halfLife(exponential); interval.Contains(2 * math.Ln2) {
			covered++
		}
		if !rejected(log.testShapes(r.date(t.Context()))) {
			accepted++
		}
	}
	if covered < 90 || accepted < 95 {
		t.Errorf("of %d samples, %d intervals cover the half-life and %d accept the shape", samples, covered, accepted)
	}
}
