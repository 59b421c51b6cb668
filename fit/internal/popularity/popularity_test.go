package popularity

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/model"
)

var runs = flag.Int("runs", 4, "seeded samples for each case")

func weightsOf(t *testing.T, law model.Popularity) []float64 {
	t.Helper()
	weights, err := law.Weights()
	if err != nil {
		t.Fatal(err)
	}
	return weights
}

func sample(weights []float64, requests float64, seed int) histogram.Histogram {
	random := rand.New(rand.NewPCG(uint64(seed), uint64(len(weights))))
	counts := make([]int64, len(weights))
	for i, weight := range weights {
		counts[i] = int64(distuv.Poisson{Lambda: weight * requests, Src: random}.Rand())
	}
	return histogram.Of(counts)
}

func zipfOnly(t *testing.T, h histogram.Histogram) *model.Zipf {
	l := sharedLikelihood(h)
	return reportZipf(t.Context(), l, l.fitZipf(t.Context()), nil)
}

func fitAll(t *testing.T, h histogram.Histogram) *model.Popularity {
	t.Helper()
	p, _, err := Fit(t.Context(), h, "", 1)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestKernelEqualsASumOverRanks(t *testing.T) {
	law := curve{func(rank float64) float64 { return 1e5 * math.Pow(rank+20, -1.2) }, 20_000}
	k := newKernel(countEdges(1, 1000, 12), 10_000)
	for i, got := range k.reaching(law) {
		want := 0.0
		for rank := 1.0; rank <= law.objects; rank++ {
			want += distuv.Poisson{Lambda: law.rate(rank)}.Survival(float64(k.edges[i] - 1))
		}
		if math.Abs(got/want-1) > 2e-3 {
			t.Errorf("objects with %d or more: got %.2f, want %.2f", k.edges[i], got, want)
		}
	}
}

func TestZipfIsRecoveredAndItsIntervalsCover(t *testing.T) {
	const objects = 100_000
	var total, alphaCovered, objectsCovered float64
	for _, c := range []struct{ requests, alphaError, objectsError, steepObjectsError float64 }{
		{5e4, 0.040, 0.20, 0.50}, {2e5, 0.030, 0.06, 0.20}, {1e6, 0.012, 0.015, 0.04}, {1e7, 0.006, 0.005, 0.005},
	} {
		for _, alpha := range []float64{0.6, 0.8, 1, 1.2} {
			weights := weightsOf(t, model.Popularity{Zipf: &model.Zipf{Alpha: alpha, Objects: objects}})
			var alphaError, objectsError, slopeError float64
			for seed := range *runs {
				got := zipfOnly(t, sample(weights, c.requests, seed))
				alphaError, slopeError = max(alphaError, math.Abs(got.Alpha-alpha)), max(slopeError, math.Abs(got.LeastSquaresAlpha-alpha))
				objectsError = max(objectsError, math.Abs(float64(got.Objects)/objects-1))
				if total++; got.AlphaInterval.Contains(alpha) {
					alphaCovered++
				}
				if got.ObjectsInterval.Contains(objects) {
					objectsCovered++
				}
			}
			t.Logf("%8.0f requests, alpha %.1f: largest error of alpha %.4f, of objects %.2f%%, of least squares %.3f",
				c.requests, alpha, alphaError, 100*objectsError, slopeError)
			limit := c.objectsError
			if alpha > 1 {
				limit = c.steepObjectsError
			}
			if alphaError > c.alphaError || objectsError > limit {
				t.Errorf("%.0f requests, alpha %.1f: errors %.4f and %.4f exceed %v and %v", c.requests, alpha, alphaError, objectsError, c.alphaError, limit)
			}
		}
	}
	t.Logf("intervals cover alpha %.1f%% and objects %.1f%% of %.0f times", 100*alphaCovered/total, 100*objectsCovered/total, total)
	if min(alphaCovered, objectsCovered)/total < 0.9 {
		t.Errorf("95%% intervals cover %v and %v of %v times", alphaCovered, objectsCovered, total)
	}
}

func TestAFlatHeadDoesNotBendTheSlopePastIt(t *testing.T) {
	weights := weightsOf(t, model.Popularity{Zipf: &model.Zipf{Alpha: 0.9, Objects: 100_000}})
	for rank := range 100 {
		weights[rank] = weights[100]
	}
	rounds, covered, worst := 3**runs, 0.0, 0.0
	for seed := range rounds {
		got := zipfOnly(t, sample(weights, 1e6, seed)).PastHead
		if worst = max(worst, math.Abs(got.Alpha-0.9)); got.AlphaInterval.Contains(0.9) {
			covered++
		}
	}
	n := float64(rounds)
	t.Logf("largest error of alpha %.4f; intervals cover it %.1f%% of %d times", worst, 100*covered/n, rounds)
	if worst > 0.016 || covered/n < 0.9 {
		t.Error("the flat head has bent alpha")
	}
}

func TestZipfIsCalledZipf(t *testing.T) {
	for _, c := range []struct {
		alpha    float64
		objects  int
		requests float64
	}{{0.9, 100_000, 1e6}, {0.6, 100_000, 5e4}, {1.2, 10_000, 1e7}, {1, 1000, 1e5}, {0.8, 200, 1e6}, {1, 20, 1e5}, {2, 5000, 1e5}, {0, 5000, 1e6}, {0.3, 500, 2e4}} {
		weights := weightsOf(t, model.Popularity{Zipf: &model.Zipf{Alpha: c.alpha, Objects: c.objects}})
		wrong, rounds := 0, max(*runs/4, 1)
		for seed := range rounds {
			p := fitAll(t, sample(weights, c.requests, seed))
			if p.Best != model.LawZipf || p.Ranking[0].Fit != model.FitGood || math.Abs(p.Zipf.Alpha-c.alpha) > 0.08 {
				wrong++
				t.Logf("%+v, seed %d: alpha %.3f. %s", c, seed, p.Zipf.Alpha, p.Summary)
			}
		}
		if wrong > rounds/10 {
			t.Errorf("%+v: wrong in %d of %d samples", c, wrong, rounds)
		}
	}
}

func TestMultiSelectionIsRecognisedWithItsK(t *testing.T) {
	for _, c := range []struct {
		law      model.MultiSelectionZipf
		requests float64
	}{
		{model.MultiSelectionZipf{K: 3, Theta: 1, Objects: 30}, 1e5},
		{model.MultiSelectionZipf{K: 5, Theta: 1, Objects: 200}, 2e5},
		{model.MultiSelectionZipf{K: 2, Theta: 0.9, Objects: 1000}, 1e6},
		{model.MultiSelectionZipf{K: 4, Theta: 0.8, Objects: 500}, 1e6},
		{model.MultiSelectionZipf{K: 10, Theta: 1.02, Objects: 2000}, 2e6},
		{model.MultiSelectionZipf{K: 5, Theta: 1, Objects: 20_000}, 5e5},
		{model.MultiSelectionZipf{K: 3, Theta: 0.97, Objects: 200_000}, 1e6},
		{model.MultiSelectionZipf{K: 4, Theta: 1, Objects: 300, Order: model.OrderLexicographic}, 5e5},
	} {
		weights := weightsOf(t, model.Popularity{MultiSelectionZipf: &c.law})
		wrong, rounds := 0, max(*runs/4, 1)
		for seed := range rounds {
			p := fitAll(t, sample(weights, c.requests, seed))
			got := p.MultiSelectionZipf
			if p.Best != model.LawMultiSelectionZipf || got.K != c.law.K || math.Abs(got.Theta-c.law.Theta) > 0.01 ||
				(got.Order == model.OrderLexicographic) != (c.law.Order == model.OrderLexicographic) {
				wrong++
				t.Logf("%+v, seed %d: got %+v. %s", c, seed, *got, p.Summary)
			}
		}
		if wrong > rounds/10 {
			t.Errorf("%+v: wrong in %d of %d samples", c, wrong, rounds)
		}
	}
}

// The fitted law must also give back the probabilities, as the generator draws from them.
func TestEachLawIsRecognisedWithItsParameters(t *testing.T) {
	generalized := func(p *model.Popularity) []float64 { return []float64{p.GeneralizedZipf.Alpha, p.GeneralizedZipf.K} }
	for _, c := range []struct {
		law        model.Popularity
		requests   float64
		parameters func(*model.Popularity) []float64
	}{
		{model.Popularity{GeneralizedZipf: &model.GeneralizedZipf{Alpha: 1.2, K: 12, Objects: 1434, Top: 30000}}, 1e6, generalized},
		{model.Popularity{GeneralizedZipf: &model.GeneralizedZipf{Alpha: 1, K: 20, Objects: 20_000}}, 5e6, generalized},
		{model.Popularity{ZipfMandelbrot: &model.ZipfMandelbrot{Alpha: 1.1, Q: 40, Objects: 50_000}}, 1e6,
			func(p *model.Popularity) []float64 { return []float64{p.ZipfMandelbrot.Alpha, p.ZipfMandelbrot.Q} }},
		{model.Popularity{StretchedExponential: &model.StretchedExponential{C: 0.3, A: 1.5, B: 17, Objects: 30_000}}, 1e6,
			func(p *model.Popularity) []float64 {
				return []float64{p.StretchedExponential.C, p.StretchedExponential.A / p.StretchedExponential.B}
			}},
		{model.Popularity{Exponential: &model.Exponential{Rate: 0.01, Objects: 600}}, 2e5,
			func(p *model.Popularity) []float64 { return []float64{p.Exponential.Rate} }},
	} {
		weights := weightsOf(t, c.law)
		got := fitAll(t, sample(weights, c.requests, 1))
		if got.Best != c.law.Law() || got.Ranking[0].Fit != model.FitGood {
			t.Errorf("%s: %s", c.law.Law(), got.Summary)
		}
		for i, want := range c.parameters(&c.law) {
			if value := c.parameters(got)[i]; math.Abs(value/want-1) > 0.05 {
				t.Errorf("%s: parameter %d is %v, want %v", c.law.Law(), i, value, want)
			}
		}
		apart := 0.0
		for rank, weight := range weightsOf(t, *got) {
			if rank < len(weights) {
				weight = max(weight-weights[rank], 0)
			}
			apart += weight
		}
		if apart > 0.01 {
			t.Errorf("%s: the fitted probabilities are %.3f from the true ones", c.law.Law(), apart)
		}
	}
}

func TestTwoPlateausNeedThePiecewiseLaw(t *testing.T) {
	weights := make([]float64, 6000)
	for rank := range weights {
		weights[rank] = 5
		if rank < 2000 {
			weights[rank] = 500
		}
	}
	p := fitAll(t, sample(weights, 1, 1))
	for _, score := range p.Ranking {
		if score.Law != model.LawPiecewiseZipf && score.Fit != model.FitPoor {
			t.Errorf("the %s law is called %s", score.Law, score.Fit)
		}
	}
	if p.Best != model.LawPiecewiseZipf {
		t.Error(p.Summary)
	}
}

func TestAHeadAndATailAreRecovered(t *testing.T) {
	law := model.PiecewiseZipf{Objects: 20_000, Pieces: []model.ZipfPiece{{From: 1, Alpha: 0.5}, {From: 200, Alpha: 1.3}}}
	p := fitAll(t, sample(weightsOf(t, model.Popularity{PiecewiseZipf: &law}), 5e5, 1))
	if p.Best != model.LawPiecewiseZipf || p.Ranking[0].Fit != model.FitGood || len(p.PiecewiseZipf.Pieces) != 2 {
		t.Fatal(p.Summary, p.PiecewiseZipf)
	}
	for i, got := range p.PiecewiseZipf.Pieces {
		if want := law.Pieces[i]; math.Abs(got.Alpha-want.Alpha) > 0.02 || math.Abs(got.From/want.From-1) > 0.1 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

// At alpha 0 the information vanishes, and an interval of standard errors covers 70% of the time.
func TestIntervalsCoverEqualPopularity(t *testing.T) {
	const samples = 100
	weights, covered := weightsOf(t, model.Popularity{Zipf: &model.Zipf{Objects: 10_000}}), 0
	for seed := range samples {
		l := sharedLikelihood(sample(weights, 4000, seed))
		if l.interval(t.Context(), l.fitZipf(t.Context()), firstShape, 1).Contains(0) {
			covered++
		}
	}
	if covered < 92 {
		t.Errorf("%d of %d intervals cover 0", covered, samples)
	}
}

func TestObservedFiguresEqualAPlainCount(t *testing.T) {
	o := observe(histogram.Of([]int64{1, 1, 1, 1, 1, 1, 2, 2, 0, 10, 80}))
	// The Gini coefficient is the mean difference between two objects over twice the mean.
	const differences = 2 * (6*2*1 + 6*9 + 6*79 + 2*8 + 2*78 + 70)
	if o.Objects != 10 || o.Requests != 100 || o.OneHitShare != 0.6 || o.Top10PercentShare != 0.8 || math.Abs(o.Gini-differences/100.0/20) > 1e-12 {
		t.Errorf("got %+v", *o)
	}
}

func TestPiecewiseWeightEqualsTheLaws(t *testing.T) {
	law := piecewiseLaw([]float64{0, 12, 0.4, 7, 2.5, 2, 0.9, 9, 0})
	weight := piecewiseWeight(law.Pieces)
	for rank := 0.5; rank < 1e5; rank *= 1.3 {
		if got, want := weight(rank), law.Weight(rank); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("rank %v has %v, want %v", rank, got, want)
		}
	}
}
