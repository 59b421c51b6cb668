package mrc

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/replay/internal/sampling"
	"github.com/wlab/wlab/traces"
)

// study is one call of Run: the options with their defaults, and what is known
// of the trace. All sizes are 1 when capacities count objects.
type study struct {
	Options
	trace     *traces.Trace
	ranged    bool
	footprint int64 // of whole objects
	warmup    int64 // requests

	surveys  map[string]*survey // by lruLike
	samples  map[sampleKey]*sampling.Sample
	warnings []string

	done, total int64 // requests, for Progress
}

func newStudy(t *traces.Trace, o Options) (*study, error) {
	o.Objects = o.Objects || !t.Columns().Has(traces.Size)
	if err := o.check(t); err != nil {
		return nil, err
	}
	if len(o.Policies) == 0 {
		lru, err := cache.Parse("lru")
		if err != nil {
			return nil, err
		}
		o.Policies = []cache.Policy{lru}
	}
	s := &study{Options: o, trace: t, footprint: int64(t.Objects()), surveys: map[string]*survey{}, samples: map[sampleKey]*sampling.Sample{}}
	if !o.Objects {
		s.footprint, s.ranged = t.Footprint(), chunks.Ranged(t)
	}
	if len(s.Sizes) == 0 {
		s.Sizes = defaultSizes(s.footprint)
	}
	s.Sizes = slices.Compact(slices.Sorted(slices.Values(s.Sizes)))
	var err error
	s.warmup, err = o.Warmup.Requests(t)
	return s, err
}

// defaultSizes returns 0.01%, 0.02%, 0.05% and so on to all of the footprint.
func defaultSizes(footprint int64) []int64 {
	var sizes []int64
	for _, divisor := range []int64{10000, 5000, 2000, 1000, 500, 200, 100, 50, 20, 10, 5, 2, 1} {
		if size := footprint / divisor; size > 0 {
			sizes = append(sizes, size)
		}
	}
	return sizes
}

func (s *study) unit() replay.Unit {
	if s.Objects {
		return replay.Objects
	}
	return replay.Bytes
}

// lruLike names the LRU that holds the same pieces as the policy.
func lruLike(policy cache.Policy) string {
	name := "lru"
	for pair := range strings.SplitSeq(policy.String(), ":") {
		if strings.HasPrefix(pair, "chunk=") || strings.HasPrefix(pair, "prefix=") {
			name += ":" + pair
		}
	}
	return name
}

// isPlainLRU reports whether the policy has stack distances.
func isPlainLRU(policy cache.Policy) bool { return policy.String() == lruLike(policy) }

func (s *sample) curve(ctx context.Context) (Curve, error) {
	curve := Curve{Policy: s.policy.String(), Sample: s.kept.Share, Objects: s.kept.Objects()}
	var err error
	if isPlainLRU(s.policy) {
		curve.Method = choose(s.kept.Share, Stack, Shards)
		curve.Steps, err = s.steps(ctx)
		for _, size := range s.Sizes {
			curve.Points = append(curve.Points, at(curve.Steps, size))
		}
		return curve, err
	}
	curve.Method = choose(s.kept.Share, Replay, Scaled)
	curve.Points, err = s.replays(ctx, s.Sizes...)
	return curve, err
}

// analyse returns the policy's curve and its answers to the targets.
func (s *study) analyse(ctx context.Context, policy cache.Policy) (Curve, []Answer, error) {
	sample, err := s.sample(ctx, policy, s.rate(policy))
	if err != nil {
		return Curve{}, nil, err
	}
	curve, err := sample.curve(ctx)
	if err != nil {
		return Curve{}, nil, err
	}
	sample.warnOfSmallCaches()
	if s.Check && curve.Sample < 1 {
		whole, err := s.sample(ctx, policy, 1)
		if err != nil {
			return Curve{}, nil, err
		}
		truth, err := whole.curve(ctx)
		if err != nil {
			return Curve{}, nil, fmt.Errorf("checking the sample: %w", err)
		}
		curve.Error = difference(curve.Points, truth.Points)
	}
	answers, err := sample.answers(ctx, curve)
	return curve, answers, err
}

func choose(rate float64, whole, sampled Method) Method {
	if rate < 1 {
		return sampled
	}
	return whole
}

func (s *study) warn(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(s.warnings, warning) {
			s.warnings = append(s.warnings, warning)
		}
	}
}

// advance reports work finished, and work that has come into view.
func (s *study) advance(done, planned int64) {
	s.done, s.total = s.done+done, s.total+planned
	if s.Progress != nil {
		s.Progress(s.done, s.total)
	}
}

func (s *study) close() {
	for _, sample := range s.samples {
		_ = sample.Close() // a temporary file that was only read
	}
}
