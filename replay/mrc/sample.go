package mrc

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// An automatic sample keeps at least this many requests and objects.
const (
	sampleRequests = 2_000_000
	sampleObjects  = 100_000
)

// needsAll reports whether the policy looks beyond the requests for an object,
// which are all that a sample keeps of it.
func needsAll(policy cache.Policy) bool { return policy.Invalidates() || policy.Prefetch() > 0 }

// rate returns the share of objects on which to study the policy.
func (s *study) rate(policy cache.Policy) float64 {
	if s.Sample > 0 {
		return s.Sample
	}
	needed := max(sampleRequests/float64(s.trace.Len()), sampleObjects/float64(s.trace.Objects()))
	if isPlainLRU(policy) || needsAll(policy) || needed > 0.25 {
		return 1
	}
	return math.Ceil(needed*1000) / 1000
}

// sample is one policy on every request for a share of the objects. A cache of
// that share of a capacity behaves on it as the full cache does on the whole trace.
type sample struct {
	*study
	policy cache.Policy
	whole  *survey
	rate   float64
	kept   *traces.Trace
	warmup int64 // requests of kept
}

func (s *study) sample(ctx context.Context, policy cache.Policy, rate float64) (*sample, error) {
	whole, err := s.survey(ctx, policy)
	if err != nil {
		return nil, err
	}
	made := &sample{study: s, policy: policy, whole: whole, rate: rate, kept: s.trace, warmup: s.warmup}
	if rate == 1 {
		return made, nil
	}
	if made.kept = s.samples[rate]; made.kept == nil {
		if made.kept, err = s.trace.Sample(ctx, rate, s.Seed); err != nil {
			return nil, err
		}
		s.samples[rate] = made.kept
	}
	if made.kept.Len() == 0 {
		return nil, fmt.Errorf("a sample of %.4g%% holds none of the trace's %d objects; take a larger one", 100*rate, s.trace.Objects())
	}
	made.warmup = int64(float64(s.warmup) / float64(s.trace.Len()) * float64(made.kept.Len()))
	return made, nil
}

// warnOfSmallCaches names the sizes at which the sample's cache is so small that
// one object more or less, or a queue too short for any, changes what a policy does.
func (s *sample) warnOfSmallCaches() {
	const fewestResidents = 50
	piece := float64(s.footprint) / float64(s.trace.Objects())
	if chunk := s.policy.Chunk(); chunk > 0 {
		piece = min(piece, float64(chunk))
	}
	least := fewestResidents * piece / s.rate
	if s.rate < 1 && float64(s.Sizes[0]) < least {
		s.warn([]string{fmt.Sprintf("Below %s%% of the footprint the sample's cache holds fewer than %d objects, so those estimates can be far off. "+
			"A sample of 100%% is exact.", units.Figures(100*least/float64(s.footprint)), fewestResidents)})
	}
}

// point turns the sample's hits into ratios for the whole trace. Its misses are set
// against the requests that the sample should hold, not those it does: whether
// it caught a very popular object changes its hits greatly, but not its misses.
func (s *sample) point(capacity int64, counted, hits tally) Point {
	if s.rate == 1 || capacity == 0 {
		return counted.point(capacity, hits)
	}
	best := s.whole.best()
	share := func(missed, total int64, most float64) float64 {
		return min(max(1-float64(missed)/(s.rate*float64(max(total, 1))), 0), most)
	}
	return Point{
		capacity,
		share(counted.requests-hits.requests, s.whole.counted.requests, best.HitRatio),
		share(counted.bytes-hits.bytes, s.whole.counted.bytes, best.ByteHitRatio),
	}
}

// resize multiplies a capacity by a factor, and leaves it exact if that is 1.
func resize(capacity int64, factor float64) int64 {
	if factor == 1 {
		return capacity
	}
	return int64(min(math.Round(float64(capacity)*factor), 1<<62))
}

// replays runs the policy at each capacity.
func (s *sample) replays(ctx context.Context, capacities ...int64) ([]Point, error) {
	setups := make([]replay.Setup, len(capacities))
	for i, capacity := range capacities {
		setups[i] = replay.Setup{
			Policy: s.policy.String(), Size: replay.Size(strconv.FormatInt(resize(capacity, s.rate), 10)),
			Unit: s.unit(), Warmup: replay.Period(strconv.FormatInt(s.warmup, 10)), Seed: s.Seed,
		}
		if setups[i].Size == "0" {
			setups[i].Size = "1e-20%" // a size may round down to nothing, but not be written so
		}
	}
	var reported int64
	o := replay.Options{Jobs: s.Jobs, Policies: []cache.Policy{s.policy}, Log: s.Log, Progress: func(done, _ int64) {
		s.advance(done-reported, 0)
		reported = done
	}}
	s.advance(0, s.kept.Len()*int64(len(capacities)))
	results, err := replay.Run(ctx, s.kept, setups, o)
	if results == nil {
		return nil, err
	}
	points := make([]Point, len(results))
	for i, r := range results {
		if r.Err != nil {
			return nil, r.Err
		}
		points[i] = s.point(capacities[i], tally{r.Requests, r.Bytes}, tally{r.Hits, r.HitBytes})
		if s.rate == 1 {
			s.warn(r.Warnings)
		}
	}
	return points, nil
}
