package powerlaw

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/hurwitz"
	"github.com/wlab/wlab/fit/model"
)

func TestZetaEqualsGonum(t *testing.T) {
	for _, alpha := range []float64{1.01, 1.5, 2, 3.7, 20} {
		for _, from := range []float64{1, 2, 7, 15, 1000, 1e7} {
			if got, want := hurwitz.Zeta(alpha, from), mathext.Zeta(alpha, from)*math.Pow(from, alpha); math.Abs(got/want-1) > 1e-11 {
				t.Errorf("Zeta(%v, %v) = %v, want %v", alpha, from, got, want)
			}
		}
	}
}

func draw(n int, count func() int64) histogram.Histogram {
	counts := make([]int64, n)
	for i := range counts {
		counts[i] = count()
	}
	return histogram.Of(counts)
}

func bootstrapped(t *testing.T, h histogram.Histogram, jobs int) *model.PowerLawTail {
	tail := Fit(t.Context(), h, 0)
	if err := Bootstrap(t.Context(), h, tail, 100, 1, jobs, func() {}); err != nil {
		t.Fatal(err)
	}
	return tail
}

func TestPValueIsEvenUnderAPowerLaw(t *testing.T) {
	const samples = 30
	mean := 0.0
	for seed := range uint64(samples) {
		law := rand.NewZipf(rand.New(rand.NewPCG(seed, 1)), 2.5, 1, 1<<40)
		tail := bootstrapped(t, draw(2000, func() int64 { return int64(law.Uint64()) + 1 }), 1)
		mean += *tail.PValue / samples
	}
	if math.Abs(mean-0.5) > 0.16 {
		t.Errorf("the mean p-value is %.2f", mean)
	}
}

func TestIntervalsCover(t *testing.T) {
	const samples = 500
	for _, xmin := range []int64{0, 1, 6} {
		covered := 0
		for seed := range uint64(samples) {
			law := rand.NewZipf(rand.New(rand.NewPCG(seed, 1)), 2.5, 1, 1<<40)
			if Fit(t.Context(), draw(1000, func() int64 { return int64(law.Uint64()) + 1 }), xmin).AlphaInterval.Contains(2.5) {
				covered++
			}
		}
		if covered < samples*92/100 {
			t.Errorf("xmin %d: %d of %d intervals cover alpha", xmin, covered, samples)
		}
	}
}

func TestAFixedXMinNeedNotOccur(t *testing.T) {
	counts := []int64{1, 2, 2, 7, 7, 8, 9, 12, 15, 20, 31, 44, 170}
	tail := Fit(t.Context(), histogram.Of(counts), 5)
	logLikelihood := func(alpha float64) (total float64) {
		for _, count := range counts[3:] {
			total -= alpha*math.Log(float64(count)) + math.Log(mathext.Zeta(alpha, 5))
		}
		return total
	}
	if tail.XMin != 5 || tail.Objects != 10 || logLikelihood(tail.Alpha) < max(logLikelihood(tail.Alpha-1e-3), logLikelihood(tail.Alpha+1e-3)) {
		t.Errorf("got %+v", *tail)
	}
	if tail := Fit(t.Context(), histogram.Of(counts), 8); tail != nil {
		t.Errorf("a tail of 8 objects gave %+v", *tail)
	}
}

func TestPValueRejectsEvenCounts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	h := draw(20_000, func() int64 { return 1 + random.Int64N(100) })
	if one, four := bootstrapped(t, h, 1), bootstrapped(t, h, 4); *one.PValue > 0.05 || *one.PValue != *four.PValue {
		t.Errorf("p is %v on one core and %v on four", *one.PValue, *four.PValue)
	}
}
