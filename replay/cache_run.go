package replay

import (
	"context"
	"fmt"
	"slices"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
)

// cacheDesign is a single cache.
func cacheDesign(policy cache.Policy) design {
	d := design{
		policy:       policy.String(),
		offline:      policy.Offline() && !policy.Partial(), // pieces have next uses of their own
		timed:        policy.Timed(),
		sized:        policy.Sized(),
		sizeOptional: isInfinite(policy),
		ranges:       true,
		rules:        policy,
		memory:       func(p *plan) int64 { return policy.Memory(p.config(), p.meanSize()) },
		start: func(ctx context.Context, p *plan) (engine, error) {
			if policy.Partial() || p.unit == Bytes && chunks.Ranged(p.trace) {
				return startPieceCache(ctx, p, policy)
			}
			if isPlainInfinite(policy) && p.observe == nil {
				return newInfiniteCache(p, policy), nil
			}
			return newSingleCache(p, policy, p.config()), nil
		},
	}
	if policy.Partial() {
		d.memory = func(p *plan) int64 { return pieceMemory(p, policy) }
	} else if isPlainInfinite(policy) {
		d.memory = nil
	}
	return d
}

func isInfinite(policy cache.Policy) bool { return policy.Name() == "infinite" }

// singleCache is one cache of whole objects, which are also sent whole.
type singleCache struct {
	policy   cache.Policy
	cache    cache.Cache
	outcomes []cache.Outcome
	observe  func([]cache.Outcome) // or nil

	byOutcome     [1 << 8]int64 // requests, unless the outcomes are the simple three
	invalidations int64
}

func newSingleCache(p *plan, policy cache.Policy, config cache.Config) *singleCache {
	_, last := p.trace.Span()
	config.Until = max(last, 1)
	return &singleCache{policy: policy, cache: policy.New(config), observe: p.observe}
}

// run offers the batch to the cache. The outcomes are valid until the next call.
func (s *singleCache) run(b cache.Batch) []cache.Outcome {
	s.outcomes = slices.Grow(s.outcomes[:0], len(b.Object))[:len(b.Object)]
	cache.Run(s.cache, b, s.outcomes)
	return s.outcomes
}

func (s *singleCache) serve(r *rows, c *Counts) error {
	outcomes := s.run(r.Batch)
	hits, hitBytes, written := tally(outcomes, r.Size)
	c.setHits(hits, hitBytes)
	c.WrittenBytes = written
	if s.policy.Outcomes() != cache.Hit|cache.Stored {
		for row, outcome := range outcomes {
			if s.byOutcome[outcome]++; outcome&(cache.Hit|cache.Stored) == cache.Hit|cache.Stored {
				c.OriginBytes += r.request(row).Size
			}
		}
	}
	if s.observe != nil {
		s.observe(outcomes)
	}
	return nil
}

// tally sums outcomes without a branch, which would be mispredicted as often as
// hits and misses alternate. It relies on Hit being 1 and Stored 2.
func tally(outcomes []cache.Outcome, sizes []int64) (hits, hitBytes, written int64) {
	if sizes == nil {
		for _, outcome := range outcomes {
			hits += int64(outcome & cache.Hit)
			written += int64(outcome >> 1 & 1)
		}
		return hits, hits, written
	}
	sizes = sizes[:len(outcomes)]
	for i, outcome := range outcomes {
		hit := int64(outcome & cache.Hit)
		hits += hit
		hitBytes += sizes[i] & -hit
		written += sizes[i] & -int64(outcome>>1&1)
	}
	return hits, hitBytes, written
}

func (s *singleCache) invalidate(w write) {
	if s.cache.Expire(w.time); s.cache.Remove(w.object) {
		s.invalidations++
	}
}

func (s *singleCache) startMeasuring() {
	clear(s.byOutcome[:])
	s.invalidations = 0
}

func (s *singleCache) finish(r *Result) error {
	for _, m := range outcomeMeasures {
		if s.policy.Outcomes()&m.bit != 0 {
			r.Measures = append(r.Measures, Measure{m.Name, ratio(s.requestsWith(m.bit), r.Requests)})
		}
	}
	if s.policy.Invalidates() {
		r.Measures = append(r.Measures, Measure{invalidationsMeasure.Name, float64(s.invalidations)})
	}
	// A proxy may outgrow its capacity for a time, as nginx does.
	_, isProxy := s.cache.(*cache.Proxy)
	switch used := s.cache.Used(); {
	case isInfinite(s.policy) && r.Size == "":
		r.Capacity = used
	case !isInfinite(s.policy) && !isProxy && (used < 0 || used > r.Capacity):
		return fmt.Errorf("the policy is faulty: it ended with %d %s in a cache of %d", used, r.Unit, r.Capacity)
	}
	return nil
}

func (s *singleCache) requestsWith(bit cache.Outcome) (requests int64) {
	for outcome, count := range s.byOutcome {
		if cache.Outcome(outcome)&bit != 0 {
			requests += count
		}
	}
	return requests
}
