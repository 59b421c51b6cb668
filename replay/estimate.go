package replay

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/traces"
)

// sampleMeasure marks an estimate.
var sampleMeasure = catalog.Measure{Name: "sample", Title: "Share of the objects replayed", Unit: catalog.Share}

// sampleRequests is how many requests the smallest sample holds. Tests lower it.
var sampleRequests = 150e3

const (
	// Each sample is this many times as large as the one before.
	sampleGrowth = 3
	// largestSample is the share beyond which sampling saves too little.
	largestSample = 1.0 / sampleGrowth
	// largestFirstSample leaves a trace of up to three million requests exact.
	largestFirstSample = 0.05

	// controlTolerance is how far off a sample may be on the run that is known
	// exactly, and settledTolerance how far apart the estimates from two samples. Both
	// hold for the hit ratio and for the byte hit ratio.
	controlTolerance, settledTolerance = 0.01, 0.004
)

// Estimate is [Run], but faster on a trace of over three million requests.
//
// The first setup of each Size, its control, is replayed in full. The others are
// replayed beside it on a sample of the objects, and corrected by how far off the
// control is there. The sample grows until two estimates in a row are within 0.4
// point; a setup for which they never are is replayed in full. An estimate holds
// Counts for the whole trace, and the one Measure "sample": the share of the objects.
//
// A setup with a warm-up or a window is always replayed in full, as all are with
// the options Log, Lifetimes or Outcomes. Any failure is an error for all, and
// Options.Finished is not called.
func Estimate(ctx context.Context, t *traces.Trace, setups []Setup, o Options) ([]Result, error) {
	e := estimator{trace: t, options: o, samples: map[float64]*traces.Trace{}}
	e.options.Finished = nil
	first := sampleRequests / float64(t.Len())
	if first >= largestFirstSample || o.Log != nil || o.Lifetimes != nil || o.Outcomes != nil {
		return Run(ctx, t, setups, e.options)
	}
	defer e.close()
	controls, others := splitControls(setups)
	exact, err := Run(ctx, t, pick(setups, controls), e.options)
	if err != nil {
		return nil, err
	}
	e.options.Progress = nil
	results := make([]Result, len(setups))
	var unsettled []int
	for i, control := range controls {
		results[control] = exact[i]
		open, err := e.estimate(ctx, first, control, others[control], setups, results)
		if err != nil {
			return nil, err
		}
		unsettled = append(unsettled, open...)
	}
	e.options.Progress = o.Progress
	if exact, err = Run(ctx, t, pick(setups, unsettled), e.options); err != nil {
		return nil, err
	}
	for j, i := range unsettled {
		results[i] = exact[j]
	}
	return results, nil
}

// splitControls returns the setups to replay in full, and those that each stands for.
func splitControls(setups []Setup) (controls []int, others map[int][]int) {
	others = map[int][]int{}
	plain := func(s Setup) bool { return s.Size != "" && s.Warmup == "" && s.Window == "" }
	for i, s := range setups {
		at := slices.IndexFunc(controls, func(c int) bool { return plain(setups[c]) && setups[c].Size == s.Size && setups[c].Unit == s.Unit })
		if at < 0 || !plain(s) {
			controls = append(controls, i)
		} else {
			others[controls[at]] = append(others[controls[at]], i)
		}
	}
	return controls, others
}

func pick(setups []Setup, indexes []int) []Setup {
	picked := make([]Setup, len(indexes))
	for i, index := range indexes {
		picked[i] = setups[index]
	}
	return picked
}

type estimator struct {
	trace   *traces.Trace
	options Options
	samples map[float64]*traces.Trace // by share
	roomy   map[Setup]Result          // exact results at 100%
}

func (e *estimator) close() {
	for _, sample := range e.samples {
		_ = sample.Close()
	}
}

// estimate fills the results of the open setups, and returns those that no sample
// settles. It judges each on its own: a scaled cache misleads a policy that weighs
// sizes, or has small segments, long before it misleads LRU.
func (e *estimator) estimate(ctx context.Context, first float64, control int, open []int, setups []Setup, results []Result) ([]int, error) {
	exact := results[control]
	for share := first; share <= largestSample && len(open) > 0; share *= sampleGrowth {
		sampled, agrees, err := e.check(ctx, share, setups[control], exact, share == first)
		if err != nil {
			return nil, err
		}
		if !agrees {
			continue
		}
		runs, err := e.runSample(ctx, share, exact.Capacity, pick(setups, open)...)
		if err != nil {
			return nil, err
		}
		var unsettled []int
		for j, i := range open {
			before := results[i]
			results[i] = scaleUp(runs[j], sampled, exact, share)
			if before.Requests == 0 || apart(before, results[i]) > settledTolerance {
				unsettled = append(unsettled, i)
			}
		}
		open = unsettled
	}
	return open, nil
}

func apart(a, b Result) float64 {
	return max(math.Abs(a.HitRatio()-b.HitRatio()), math.Abs(a.ByteHitRatio()-b.ByteHitRatio()))
}

// check replays the control on a sample, and reports whether that agrees with its
// exact result. The first sample gives no result of its own, and is let off.
func (e *estimator) check(ctx context.Context, share float64, control Setup, exact Result, first bool) (sampled Result, agrees bool, err error) {
	if e.samples[share] == nil {
		sample, err := e.trace.Sample(ctx, share, control.Seed)
		if err != nil {
			return sampled, false, err
		}
		e.samples[share] = sample
	}
	// With few objects in the cache, one more or less changes what a policy does.
	const fewestResidents = 50
	if t := e.samples[share]; t.Len() == 0 || float64(exact.Capacity)*share < fewestResidents*meanSize(t, exact.Unit) {
		return sampled, false, nil
	}
	runs, err := e.runSample(ctx, share, exact.Capacity, control)
	if err != nil {
		return sampled, false, err
	}
	hits, bytes := sampleError(runs[0], exact, share)
	if first || max(math.Abs(hits), math.Abs(bytes)) <= controlTolerance {
		return runs[0], true, nil
	}
	// Misses that no room avoids, as of a popular object that is uncacheable, are
	// the same under every policy, and the correction takes care of them.
	roomyHits, roomyBytes, err := e.roomyError(ctx, share, control)
	return runs[0], max(math.Abs(hits-roomyHits), math.Abs(bytes-roomyBytes)) <= controlTolerance, err
}

func (e *estimator) roomyError(ctx context.Context, share float64, control Setup) (hits, bytes float64, err error) {
	control.Size = "100%"
	exact, known := e.roomy[control]
	if !known {
		runs, err := Run(ctx, e.trace, []Setup{control}, e.options)
		if err != nil {
			return 0, 0, err
		}
		exact, e.roomy = runs[0], map[Setup]Result{control: runs[0]}
	}
	runs, err := Run(ctx, e.samples[share], []Setup{control}, e.options)
	if err != nil {
		return 0, 0, err
	}
	hits, bytes = sampleError(runs[0], exact, share)
	return hits, bytes, nil
}

func (e *estimator) runSample(ctx context.Context, share float64, capacity int64, setups ...Setup) ([]Result, error) {
	setups = slices.Clone(setups)
	for i := range setups {
		setups[i].Size = Size(strconv.FormatInt(int64(math.Round(float64(capacity)*share)), 10))
	}
	return Run(ctx, e.samples[share], setups, e.options)
}

func meanSize(t *traces.Trace, unit Unit) float64 {
	if unit == Objects {
		return 1
	}
	return float64(t.Footprint()) / float64(t.Objects())
}

// sampleError goes by misses: whether a sample holds a very popular object
// changes its hits greatly, but hardly its misses.
func sampleError(sampled, exact Result, share float64) (hits, bytes float64) {
	return (float64(sampled.Misses)/share - float64(exact.Misses)) / float64(exact.Requests),
		(float64(sampled.MissedBytes)/share - float64(exact.MissedBytes)) / float64(max(exact.Bytes, 1))
}

// scaleUp adds to the control's exact result how r differs from it on the sample.
func scaleUp(r, sampled, exact Result, share float64) Result {
	corrected := func(count, control, controlExact, most int64) int64 {
		return min(max(controlExact+int64(float64(count-control)/share), 0), most)
	}
	c := Counts{Requests: exact.Requests, Bytes: exact.Bytes}
	c.setHits(c.Requests-corrected(r.Misses, sampled.Misses, exact.Misses, c.Requests),
		c.Bytes-corrected(r.MissedBytes, sampled.MissedBytes, exact.MissedBytes, c.Bytes))
	c.OriginBytes = corrected(r.OriginBytes, sampled.OriginBytes, exact.OriginBytes, math.MaxInt64)
	c.WrittenBytes = corrected(r.WrittenBytes, sampled.WrittenBytes, exact.WrittenBytes, math.MaxInt64)
	return Result{
		Policy: r.Policy, Topology: r.Topology, Routing: r.Routing, Unit: r.Unit, Size: exact.Size, Capacity: exact.Capacity, Seed: r.Seed,
		Counts: c, Measures: []Measure{{sampleMeasure.Name, math.Round(share*1e6) / 1e6}}, Warnings: r.Warnings,
	}
}
