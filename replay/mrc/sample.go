package mrc

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/sampling"
)

// An automatic sample keeps at least this many requests and objects.
const (
	sampleRequests = 2_000_000
	sampleObjects  = 100_000
)

// rate returns the share of objects on which to study the policy.
func (s *study) rate(policy cache.Policy) float64 {
	if s.Sample > 0 {
		return s.Sample
	}
	needed := max(sampleRequests/float64(s.trace.Len()), sampleObjects/float64(s.trace.Objects()))
	if isPlainLRU(policy) || sampling.NeedsAll(policy) || needed > 0.25 {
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
	kept   *sampling.Sample // the trace itself at a Share of 1
	warmup int64            // requests of kept
	// excess is by how much kept has too many of the misses that no room avoids.
	excess misses
}

// misses are counted by weight.
type misses struct{ requests, bytes float64 }

type sampleKey struct {
	method sampling.Method
	rate   float64
}

func (s *study) sample(ctx context.Context, policy cache.Policy, rate float64) (*sample, error) {
	whole, err := s.survey(ctx, policy)
	if err != nil {
		return nil, err
	}
	all := &sample{study: s, policy: policy, whole: whole, kept: &sampling.Sample{Trace: s.trace, Share: 1}, warmup: s.warmup}
	if rate == 1 {
		return all, nil
	}
	use := sampling.AddsSizes
	if s.Objects {
		use = sampling.CountsObjects
	}
	key := sampleKey{sampling.MethodFor(policy, use), rate}
	if key.method == sampling.Unchecked {
		key.method = sampling.Even
		s.warn([]string{fmt.Sprintf("Samples are unchecked for %s, so its estimates can be points off. A sample of 100%% is exact.", policy)})
	}
	if s.samples[key] == nil {
		kept, err := key.method.Take(ctx, s.trace, rate, s.Seed)
		if err != nil {
			return nil, err
		}
		s.samples[key] = kept
	}
	made := &sample{study: s, policy: policy, whole: whole, kept: s.samples[key]}
	if made.kept.Len() == 0 {
		return nil, fmt.Errorf("a sample of %.4g%% holds none of the trace's %d objects; take a larger one", 100*rate, s.trace.Objects())
	}
	made.warmup = int64(float64(s.warmup) / float64(s.trace.Len()) * float64(made.kept.Len()))
	if policy.Timed() {
		err = made.findExcess(ctx, all)
	}
	return made, err
}

func (s *sample) findExcess(ctx context.Context, all *sample) error {
	roomy := []replay.Setup{{Policy: sampling.Roomy(s.policy)}}
	_, exact, err := all.run(ctx, roomy)
	if err != nil {
		return err
	}
	_, sampled, err := s.run(ctx, roomy)
	if err != nil {
		return err
	}
	s.excess = misses{sampled[0].requests - exact[0].requests*s.kept.Share, sampled[0].bytes - exact[0].bytes*s.kept.Share}
	return nil
}

// warnOfSmallCaches names the sizes at which the sample's cache is so small that
// one object more or less, or a queue too short for any, changes what a policy does.
func (s *sample) warnOfSmallCaches() {
	const fewestResidents = 50
	piece := float64(s.footprint) / float64(s.trace.Objects())
	if chunk := s.policy.Chunk(); chunk > 0 {
		piece = min(piece, float64(chunk))
	}
	least := fewestResidents * piece / s.kept.Share
	if s.kept.Share < 1 && float64(s.Sizes[0]) < least {
		s.warn([]string{fmt.Sprintf("Below %s%% of the footprint the sample's cache holds fewer than %d objects, so those estimates can be far off. "+
			"A sample of 100%% is exact.", units.Figures(100*least/float64(s.footprint)), fewestResidents)})
	}
}

// point turns the sample's misses into ratios for the whole trace. They are set
// against the requests that the sample should hold, not those it does: whether
// it caught a very popular object changes its hits greatly, but not its misses.
func (s *sample) point(capacity int64, missed misses) Point {
	if capacity == 0 {
		return Point{}
	}
	best := s.whole.best()
	share := func(missed float64, total int64, most float64) float64 {
		return min(max(1-missed/(s.kept.Share*float64(max(total, 1))), 0), most)
	}
	return Point{
		capacity,
		share(missed.requests-s.excess.requests, s.whole.counted.requests, best.HitRatio),
		share(missed.bytes-s.excess.bytes, s.whole.counted.bytes, best.ByteHitRatio),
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
		setups[i] = replay.Setup{Policy: s.policy.String(), Size: replay.Size(strconv.FormatInt(resize(capacity, s.kept.Share), 10))}
		if setups[i].Size == "0" {
			setups[i].Size = "1e-20%" // a size may round down to nothing, but not be written so
		}
	}
	results, missed, err := s.run(ctx, setups)
	points := make([]Point, len(results))
	for i, r := range results {
		if points[i] = s.point(capacities[i], missed[i]); s.kept.Share == 1 {
			points[i] = (&tally{r.Requests, r.Bytes}).point(capacities[i], tally{r.Hits, r.HitBytes})
			s.warn(r.Warnings)
		}
	}
	return points, err
}

// run completes the setups and replays them.
func (s *sample) run(ctx context.Context, setups []replay.Setup) ([]replay.Result, []misses, error) {
	for i := range setups {
		setups[i].Unit, setups[i].Warmup, setups[i].Seed = s.unit(), replay.Period(strconv.FormatInt(s.warmup, 10)), s.Seed
	}
	var reported int64
	o := replay.Options{Jobs: s.Jobs, Policies: []cache.Policy{s.policy.Scaled(s.kept.Scales)}, Log: s.Log, Progress: func(done, _ int64) {
		s.advance(done-reported, 0)
		reported = done
	}}
	missed := make([]misses, len(setups))
	if s.kept.Scales != nil {
		o.Outcomes = func(index int, first int64, outcomes []cache.Outcome) {
			if first >= s.warmup {
				missed[index].requests += s.kept.Misses(first, outcomes)
			}
		}
	}
	s.advance(0, s.kept.Len()*int64(len(setups)))
	results, err := replay.Run(ctx, s.kept.Trace, setups, o)
	for i, r := range results {
		if r.Err != nil {
			return nil, nil, r.Err
		}
		if missed[i].bytes = float64(r.MissedBytes); s.kept.Scales == nil {
			missed[i].requests = float64(r.Misses)
		}
	}
	return results, missed, err
}
