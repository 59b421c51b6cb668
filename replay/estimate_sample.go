package replay

import (
	"context"
	"math"
	"strconv"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/sampling"
)

// methodFor returns Unchecked for a setup that must be replayed in full.
func (e *estimator) methodFor(i int, ranged bool) sampling.Method {
	s, control := e.setups[i], e.setups[e.controlOf[i]]
	policy, err := cache.Parse(s.policy())
	controlPolicy, controlErr := cache.Parse(control.policy())
	if i == e.controlOf[i] || err != nil || controlErr != nil {
		return sampling.Unchecked
	}
	use := sampling.AddsSizes
	if s.Unit.For(e.trace) == Objects {
		use = sampling.CountsObjects
	} else if ranged || s.isNetwork() || control.isNetwork() || controlPolicy.Sized() {
		use = sampling.NeedsSizes
	}
	if sampling.MethodFor(controlPolicy, use) == sampling.Unchecked {
		return sampling.Unchecked
	}
	return sampling.MethodFor(policy, use)
}

// agrees reports whether a control's run on a sample is near its exact result.
func (e *estimator) agrees(ctx context.Context, sample *sampling.Sample, control int, sampled Result) (bool, error) {
	hits, bytes := sampleError(sampled, e.results[control], sample.Share)
	if max(math.Abs(hits), math.Abs(bytes)) <= controlTolerance {
		return true, nil
	}
	// Misses that no room avoids are the same under every policy, so the correction
	// takes care of them.
	policy, err := cache.Parse(e.setups[control].policy())
	if err != nil || !policy.Timed() {
		return false, err
	}
	roomy := Setup{Policy: sampling.Roomy(policy), Unit: e.setups[control].Unit, Seed: e.setups[control].Seed}
	if _, known := e.roomy[roomy]; !known {
		runs, err := Run(ctx, e.trace, []Setup{roomy}, e.options)
		if err != nil {
			return false, err
		}
		e.roomy[roomy] = runs[0]
	}
	if _, known := e.roomyOnSample[roomy]; !known {
		runs, err := e.runSample(ctx, sample, []Setup{roomy})
		if err != nil {
			return false, err
		}
		e.roomyOnSample[roomy] = runs[0]
	}
	roomyHits, roomyBytes := sampleError(e.roomyOnSample[roomy], e.roomy[roomy], sample.Share)
	return max(math.Abs(hits-roomyHits), math.Abs(bytes-roomyBytes)) <= controlTolerance, nil
}

func (e *estimator) scaledSetups(indexes []int, share float64) []Setup {
	setups := make([]Setup, len(indexes))
	for j, i := range indexes {
		capacity := float64(e.results[e.controlOf[i]].Capacity) * share
		setups[j] = e.setups[i]
		setups[j].Size = Size(strconv.FormatInt(int64(math.Round(capacity)), 10))
	}
	return setups
}

// runSample returns results of which only the misses and the byte counts are of use.
func (e *estimator) runSample(ctx context.Context, sample *sampling.Sample, setups []Setup) ([]Result, error) {
	o, misses := e.options, make([]float64, len(setups))
	if sample.Scales == nil {
		return Run(ctx, sample.Trace, setups, o)
	}
	for _, s := range setups {
		if policy, err := cache.Parse(s.policy()); err == nil {
			o.Policies = append(o.Policies, policy.Scaled(sample.Scales))
		}
	}
	o.Outcomes = func(index int, first int64, outcomes []cache.Outcome) {
		misses[index] += sample.Misses(first, outcomes)
	}
	results, err := Run(ctx, sample.Trace, setups, o)
	for i := range results {
		results[i].Misses = int64(math.Round(misses[i]))
	}
	return results, err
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
