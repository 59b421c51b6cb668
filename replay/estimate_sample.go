package replay

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/sampling"
)

// methodFor returns Unchecked for a setup that must be replayed in full.
func (e *estimator) methodFor(i int) sampling.Method {
	s, control := e.setups[i], e.setups[e.controlOf[i]]
	policy, err := cache.Parse(s.policy())
	controlPolicy, controlErr := cache.Parse(control.policy())
	if i == e.controlOf[i] || err != nil || controlErr != nil {
		return sampling.Unchecked
	}
	use := sampling.AddsSizes
	if s.Unit.For(e.trace) == Objects {
		use = sampling.CountsObjects
	} else if s.isNetwork() || control.isNetwork() || controlPolicy.Sized() {
		use = sampling.NeedsSizes
	}
	if sampling.MethodFor(controlPolicy, use) == sampling.Unchecked {
		return sampling.Unchecked
	}
	return sampling.MethodFor(policy, use)
}

// checkControls reports, for each control, whether its run on a sample is near its
// exact result.
func (e *estimator) checkControls(ctx context.Context, sample *sampling.Sample, controls []int, runs []Result) ([]bool, error) {
	agreeing, roomyErrors := make([]bool, len(controls)), map[Setup][2]float64{}
	for j, control := range controls {
		hits, bytes := sampleError(runs[j], e.results[control], sample.Share)
		policy, err := cache.Parse(e.setups[control].policy())
		if agreeing[j] = max(math.Abs(hits), math.Abs(bytes)) <= controlTolerance; agreeing[j] || err != nil || !policy.Timed() {
			continue
		}
		// Misses that no room avoids are the same under every policy, so the correction
		// takes care of them.
		roomy := Setup{Policy: sampling.Roomy(policy), Unit: e.setups[control].Unit, Seed: e.setups[control].Seed}
		if _, known := roomyErrors[roomy]; !known {
			if roomyErrors[roomy], err = e.errorOf(ctx, sample, roomy); err != nil {
				return nil, err
			}
		}
		agreeing[j] = max(math.Abs(hits-roomyErrors[roomy][0]), math.Abs(bytes-roomyErrors[roomy][1])) <= controlTolerance
	}
	return agreeing, nil
}

// errorOf returns the sampleError of a setup without a size.
func (e *estimator) errorOf(ctx context.Context, sample *sampling.Sample, s Setup) (off [2]float64, err error) {
	var exact []Result
	if at := slices.Index(e.setups, s); at >= 0 {
		exact = e.results[at:]
	} else if exact, err = e.run(ctx, e.trace, []Setup{s}, Options{}); err != nil {
		return off, err
	}
	sampled, err := e.runSample(ctx, sample, []Setup{s})
	if err == nil {
		off[0], off[1] = sampleError(sampled[0], exact[0], sample.Share)
	}
	return off, err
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
	o, misses := Options{}, make([]float64, len(setups))
	if sample.Scales == nil {
		return e.run(ctx, sample.Trace, setups, o)
	}
	for _, s := range setups {
		if policy, err := cache.Parse(s.policy()); err == nil {
			o.Policies = append(o.Policies, policy.Scaled(sample.Scales))
		}
	}
	o.Outcomes = func(index int, first int64, outcomes []cache.Outcome) {
		misses[index] += sample.Misses(first, outcomes)
	}
	results, err := e.run(ctx, sample.Trace, setups, o)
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
