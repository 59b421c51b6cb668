package mrc_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/replay/mrc"
)

func TestCurvesOfRangesAndWarmupsEqualReplays(t *testing.T) {
	whole := tracetest.Zipf(9, 70000, 200, 1000)
	ranged, random := whole, rand.New(rand.NewPCG(9, 9))
	for _, size := range whole.Size {
		offset := random.Int64N(size)
		ranged.Offset, ranged.Bytes = append(ranged.Offset, offset), append(ranged.Bytes, random.Int64N(size-offset+1))
	}
	wholeTrace, rangedTrace := tracetest.Build(t, whole), tracetest.Build(t, ranged)
	for _, tc := range []struct {
		ranged bool
		policy string
		warmup replay.Period
	}{
		{false, "lru", "66000"}, {false, "lru:chunk=300", ""}, {false, "sieve", "10%"},
		{true, "lru", ""}, {true, "lru:chunk=100", "10%"}, {true, "lru:chunk=100:prefix=50%", "65536"}, {true, "lru:prefix=400", ""},
	} {
		trace := wholeTrace
		if tc.ranged {
			trace = rangedTrace
		}
		a := analyse(t, trace, mrc.Options{Sizes: []int64{1000, 7000, 30000}, Warmup: tc.warmup}, tc.policy)
		for _, got := range append(a.Curves[0].Points, a.Best) {
			setup := replay.Setup{Policy: tc.policy, Size: replay.Size(strconv.FormatInt(got.Capacity, 10)), Warmup: tc.warmup}
			results, err := replay.Run(t.Context(), trace, []replay.Setup{setup}, replay.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if r := results[0]; got.HitRatio != r.HitRatio() || got.ByteHitRatio != r.ByteHitRatio() || a.Requests != r.Requests {
				t.Errorf("%+v: got %+v, a replay gives %+v", tc, got, r.Counts)
			}
		}
		// The requests are independent, so Che's approximation of the bytes must be near.
		for i, che := range a.Curves[1].Points {
			if exact := a.Curves[0].Points[i]; a.Curves[0].Method == mrc.Stack && math.Abs(che.ByteHitRatio-exact.ByteHitRatio) > 0.03 {
				t.Errorf("%+v: Che gives %+v for %+v", tc, che, exact)
			}
		}
	}
}

func TestSampledCurveAfterAWarmup(t *testing.T) {
	trace := tracetest.Build(t, tracetest.Zipf(5, 200_000, 50_000, 1000))
	a := analyse(t, trace, mrc.Options{Sizes: []int64{0, 1e6, 1e7}, Sample: 0.2, Check: true, Warmup: "50%"}, "lru:chunk=500", "sieve")
	for _, curve := range a.Curves[:2] {
		if curve.Points[0].HitRatio > 0.02 || curve.Error.Max > 0.02 {
			t.Errorf("%s: got %+v, off by %+v", curve.Policy, curve.Points, curve.Error)
		}
	}
}

func TestSamplesOfTinyCachesAreWarnedOf(t *testing.T) {
	trace := tracetest.Build(t, tracetest.Zipf(5, 20_000, 5000, 1))
	for size, want := range map[int64]int{499: 1, 500: 0} {
		if a := analyse(t, trace, mrc.Options{Objects: true, Sizes: []int64{size}, Sample: 0.1}, "lru", "sieve"); len(a.Warnings) != want {
			t.Errorf("at %d: got %q", size, a.Warnings)
		}
	}
}
