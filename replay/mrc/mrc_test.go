package mrc_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/replay/mrc"
	"github.com/wlab/wlab/traces"
)

func analyse(t *testing.T, trace *traces.Trace, o mrc.Options, policies ...string) *mrc.Analysis {
	t.Helper()
	for _, name := range policies {
		policy, err := cache.Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		o.Policies = append(o.Policies, policy)
	}
	a, err := mrc.Run(t.Context(), trace, o)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func replayed(t *testing.T, trace *traces.Trace, policy, unit string, capacity int64) mrc.Point {
	t.Helper()
	setup := replay.Setup{Policy: policy, Size: replay.Size(strconv.FormatInt(capacity, 10)), Unit: replay.Unit(unit)}
	results, err := replay.Run(t.Context(), trace, []replay.Setup{setup}, replay.Options{Memory: 1})
	if err != nil {
		t.Fatal(err)
	}
	return mrc.Point{Capacity: capacity, HitRatio: results[0].HitRatio(), ByteHitRatio: results[0].ByteHitRatio()}
}

func TestCurvesEqualReplays(t *testing.T) {
	for seed := range uint64(3) {
		trace := tracetest.Build(t, tracetest.Zipf(seed, 70000, 400, 1<<(10*seed)))
		for _, objects := range []bool{true, false} {
			a := analyse(t, trace, mrc.Options{Objects: objects}, "lru", "belady", "s3fifo")
			for _, curve := range a.Curves[:3] {
				points := curve.Points
				for i := 0; i < len(curve.Steps); i += len(curve.Steps)/20 + 1 {
					points = append(points, curve.Steps[i])
				}
				for _, got := range points {
					want := replayed(t, trace, curve.Policy, a.Unit, got.Capacity)
					if curve.Method == mrc.Stack && got.Capacity < a.LargestObject && got.HitRatio <= want.HitRatio {
						continue
					}
					if got != want {
						t.Errorf("seed %d, %s in %s: got %+v, a replay gives %+v", seed, curve.Policy, a.Unit, got, want)
					}
				}
			}
		}
	}
}

// Distances of 2^30 + 1, + 2 and + 3 share a bin unless a size asked for parts them.
func TestSizesAskedForAreExact(t *testing.T) {
	const big = 1 << 30
	trace := tracetest.Build(t, traces.Batch{Object: []int32{0, 1, 0, 2, 0, 3, 0}, Size: []int64{big, 1, big, 2, big, 3, big}})
	for hits, point := range analyse(t, trace, mrc.Options{Sizes: []int64{big + 3, big, big + 2, big + 1}}).Curves[0].Points {
		if point.HitRatio != float64(hits)/7 {
			t.Errorf("got %+v, want %d hits of 7", point, hits)
		}
	}
}

func TestTargets(t *testing.T) {
	b := tracetest.Zipf(4, 20000, 2000, 1000)
	for i := 0; i < len(b.Object); i += 50 {
		b.Object[i], b.Size[i] = 2000, 400_000 // flushes the stack, but passes a small cache by
	}
	trace := tracetest.Build(t, b)
	targets := []mrc.Target{{Ratio: 0.3}, {Ratio: 0.85}, {Ratio: 0.2, Bytes: true}, {Ratio: 0.999}}
	for _, objects := range []bool{true, false} {
		a := analyse(t, trace, mrc.Options{Objects: objects, Targets: targets}, "lru", "fifo")
		for _, answer := range a.Answers {
			if answer.Target.Ratio > a.Best.HitRatio {
				if answer.Reachable || answer.HitRatio != a.Best.HitRatio {
					t.Errorf("got %+v, want the best hit ratio %v", answer, a.Best.HitRatio)
				}
				continue
			}
			ratio := func(p mrc.Point) float64 {
				if answer.Target.Bytes {
					return p.ByteHitRatio
				}
				return p.HitRatio
			}
			less := answer.Capacity*97/100 - 1
			if objects && answer.Policy == "lru" {
				less = answer.Capacity - 1
			}
			enough, short := replayed(t, trace, answer.Policy, a.Unit, answer.Capacity), replayed(t, trace, answer.Policy, a.Unit, less)
			if !answer.Reachable || enough != answer.Point || ratio(enough) < answer.Target.Ratio || ratio(short) >= answer.Target.Ratio {
				t.Errorf("in %s: got %+v, but replays give %+v and %+v", a.Unit, answer, enough, short)
			}
		}
	}
}

func TestEstimatesAreCloseAndSayHowClose(t *testing.T) {
	trace := tracetest.Build(t, tracetest.Zipf(5, 400_000, 100_000, 1000))
	sizes := []int64{1e6, 3e6, 1e7, 2e7}
	truth := analyse(t, trace, mrc.Options{Sizes: sizes}, "lru", "sieve")
	sampled := analyse(t, trace, mrc.Options{Sizes: sizes, Sample: 0.2, Check: true}, "lru", "sieve")
	for _, test := range []struct {
		estimate, truth mrc.Curve
		method          mrc.Method
		within          float64
	}{
		{sampled.Curves[0], truth.Curves[0], mrc.Shards, 0.02},
		{sampled.Curves[1], truth.Curves[1], mrc.Scaled, 0.02},
		{truth.Curves[2], truth.Curves[0], mrc.Che, 0.002},
	} {
		worst, worstInBytes := 0.0, 0.0
		for i, p := range test.estimate.Points {
			worst = max(worst, math.Abs(p.HitRatio-test.truth.Points[i].HitRatio))
			worstInBytes = max(worstInBytes, math.Abs(p.ByteHitRatio-test.truth.Points[i].ByteHitRatio))
		}
		if test.estimate.Method != test.method || worst == 0 || max(worst, worstInBytes) > test.within || test.estimate.Error.Max != worst {
			t.Errorf("%s is off by %v (%v in bytes) and reports %+v", test.estimate.Method, worst, worstInBytes, test.estimate.Error)
		}
	}
}

func TestOneRequest(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{Object: []int32{0}})
	a := analyse(t, trace, mrc.Options{Targets: []mrc.Target{{Ratio: 0.5}}}, "lru", "arc")
	for _, curve := range a.Curves {
		if len(curve.Points) != 1 || curve.Points[0] != (mrc.Point{Capacity: 1}) {
			t.Errorf("got %+v", curve)
		}
	}
	if a.Unit != "objects" || a.Answers[0].Reachable || a.Answers[1].Reachable {
		t.Errorf("got %+v", a)
	}
	for _, o := range []mrc.Options{{Sample: 1e-9}, {Sample: math.NaN()}, {Sizes: []int64{-1}}, {Targets: []mrc.Target{{Ratio: 2}}}} {
		if _, err := mrc.Run(t.Context(), trace, o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mrc.Run(ctx, trace, mrc.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: got %v", err)
	}
}

func TestCSVOfVersion1(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{Object: []int32{0, 0, 1, 0}, Size: []int64{3, 3, 1, 3}})
	a := analyse(t, trace, mrc.Options{Sizes: []int64{3}}, "lru", "fifo")
	a.Curves = a.Curves[:2] // the last digits of Che's vary with the processor
	var got strings.Builder
	want, err := os.ReadFile("testdata/curves-v1.csv")
	if err := errors.Join(err, a.WriteCSV(&got)); err != nil || got.String() != string(want) {
		t.Errorf("got %q, %v; want %q", got.String(), err, want)
	}
}

// Whether a sample has the few large objects, or the popular ones that may not be
// cached, must not be left to chance.
func TestSampledCurvesOfAHeavyTailWithLifetimes(t *testing.T) {
	b := tracetest.Zipf(5, 400_000, 100_000, 1)
	for row, object := range b.Object {
		b.Size[row] = 1 + int64(2000*math.Exp(1.8*rand.New(rand.NewPCG(uint64(object), 7)).NormFloat64()))
		b.Lifetime = append(b.Lifetime, []int64{traces.Uncacheable, 0, 0}[object%3])
		skipped := b.Size[row] / 2 * int64(row%2)
		b.Bytes, b.Offset = append(b.Bytes, b.Size[row]-skipped), append(b.Offset, skipped)
	}
	trace, policies := tracetest.Build(t, b), []string{"lru", "gdsf", "sieve:ttl=logged"}
	sizes := []int64{trace.Footprint() / 10, trace.Footprint() / 3}
	truth := analyse(t, trace, mrc.Options{Sizes: sizes}, policies...)
	sampled := analyse(t, trace, mrc.Options{Sizes: sizes, Sample: 0.1}, policies...)
	for i, name := range policies {
		for j, got := range sampled.Curves[i].Points {
			if want := truth.Curves[i].Points[j]; max(math.Abs(got.HitRatio-want.HitRatio), math.Abs(got.ByteHitRatio-want.ByteHitRatio)) > 0.005 {
				t.Errorf("%s: got %+v, want %+v", name, got, want)
			}
		}
	}
}
