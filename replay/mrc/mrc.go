// Package mrc draws miss-ratio curves, and answers how large a cache must be.
//
// LRU has an exact curve, found for all sizes in one pass from Mattson's stack
// distances. Other policies are replayed size by size. On a huge trace both can
// work on a sample of the objects, which is known as SHARDS and as miniature
// simulation. Che's approximation stands beside them: it shows what popularity
// alone would give. Caches start empty and first requests are misses.
package mrc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/caveats"
	"github.com/wlab/wlab/replay/internal/sampling"
	"github.com/wlab/wlab/traces"
)

// Version is the version of an Analysis in JSON.
const Version = 1

// Options says which curves to draw. The zero value asks for LRU's.
type Options struct {
	Policies []cache.Policy // by default LRU
	// Objects has capacities count objects, as they do anyway without sizes.
	Objects bool
	// Sizes are the capacities to report; by default 0.01% to 100% of the footprint.
	Sizes   []int64
	Targets []Target
	// Warmup is replayed first and not counted.
	Warmup replay.Period
	// Log is as in [replay.Options].
	Log *traces.Trace
	// Sample is the share of objects to work on, and 1 means all. With 0, LRU
	// uses all, and other policies a sample only if the trace is large.
	Sample float64
	// Check measures the error of each sampled curve against the whole trace,
	// which costs all the time that sampling saved.
	Check    bool
	Seed     uint64
	Jobs     int // 0 means all cores
	Progress func(done, total int64)
}

// Analysis holds the curves of one trace.
type Analysis struct {
	Version  int    `json:"version"`
	Unit     string `json:"unit"`     // "bytes" or "objects"
	Requests int64  `json:"requests"` // those counted
	Warmup   int64  `json:"warmup,omitempty"`
	// Footprint is the room for all objects whole, of which sizes are shares.
	Footprint int64 `json:"footprint"`
	// Best is a cache with room for all that is requested, which misses first
	// requests only. Only prefetching can do better. Like LargestObject, Resized
	// and Che's curve, it goes by the chunk and prefix of the first policy.
	Best Point `json:"best"`
	// LRU's exact curve equals a replay at capacities from LargestObject up,
	// provided that no request found its object Resized.
	LargestObject int64 `json:"largest_object"`
	Resized       int64 `json:"resized"`

	Curves  []Curve  `json:"curves"` // one a policy, then Che's
	Answers []Answer `json:"targets,omitempty"`
	// Warnings say where the curves' model does not fit the trace.
	Warnings []string `json:"warnings,omitempty"`
}

// Method is how a curve was found.
type Method string

// The methods. Stack and Replay use the whole trace.
const (
	Stack  Method = "stack"
	Shards Method = "shards"
	Replay Method = "replay"
	Scaled Method = "scaled-replay"
	Che    Method = "che"
)

// Curve is the hit ratio of one policy against capacity.
type Curve struct {
	Policy  string  `json:"policy"`
	Method  Method  `json:"method"`
	Sample  float64 `json:"sample"`  // the share of objects used
	Objects int     `json:"objects"` // their number
	Points  []Point `json:"points"`  // at Options.Sizes, smallest first
	// Steps has a point for every rise of a Stack or Shards curve. In bytes,
	// rises less than 1/8192 of the capacity apart may be merged into the last.
	Steps []Point `json:"-"`
	// Error is how far Points lie from the truth, where that was measured.
	Error *Error `json:"error,omitempty"`
}

// Point is what a cache of one capacity achieves.
type Point struct {
	Capacity     int64   `json:"capacity"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
}

// Error summarises the absolute differences in hit ratio between two curves.
type Error struct {
	Mean float64 `json:"mean"`
	Max  float64 `json:"max"`
}

// Run draws the curves of t and finds the capacity for each target.
func Run(ctx context.Context, t *traces.Trace, o Options) (*Analysis, error) {
	s, err := newStudy(t, o)
	if err != nil {
		return nil, err
	}
	defer s.close()
	first, err := s.survey(ctx, s.Policies[0])
	if err != nil {
		return nil, err
	}
	a := &Analysis{
		Version: Version, Unit: string(s.unit()), Requests: first.counted.requests, Warmup: s.warmup, Footprint: s.footprint,
		Best: first.best(), LargestObject: first.largest, Resized: first.resized,
	}
	che := s.che(lruLike(s.Policies[0]), first)
	doubts := caveats.Of(t, nil)
	for _, policy := range s.Policies {
		s.warn(doubts.For(policy))
		curve, answers, err := s.analyse(ctx, policy)
		if err != nil {
			return nil, err
		}
		if curve.Method == Stack && curve.Policy == che.Policy {
			che.Error = difference(che.Points, curve.Points)
		}
		a.Curves, a.Answers = append(a.Curves, curve), append(a.Answers, answers...)
	}
	a.Curves = append(a.Curves, che)
	a.Warnings = s.warnings
	return a, nil
}

var sampleOption = option.Name{Field: "Options.Sample", Flag: "--sample"}

func (o Options) check(t *traces.Trace) error {
	switch {
	case t.Len() == 0:
		return errors.New("the trace has no requests")
	case !(o.Sample >= 0 && o.Sample <= 1):
		return option.Errorf("%s of %v is not a share from 0 to 1", sampleOption, o.Sample)
	case slices.ContainsFunc(o.Sizes, func(size int64) bool { return size < 0 }):
		return errors.New("a cache size is negative")
	}
	for _, target := range o.Targets {
		if !(target.Ratio > 0 && target.Ratio <= 1) {
			return fmt.Errorf("a target of %v is not a ratio above 0 and at most 1", target.Ratio)
		}
	}
	for _, policy := range o.Policies {
		if policy.Timed() && !t.Columns().Has(traces.Time) {
			return fmt.Errorf("%s needs the time of each request, but the trace has no times", policy)
		}
		if policy.Sized() && o.Objects {
			return fmt.Errorf("%s looks at bytes, but capacities count objects here", policy)
		}
		if sampling.NeedsAll(policy) && o.Sample > 0 && o.Sample < 1 {
			return option.Errorf("%s cannot be estimated from a sample; leave out %s", policy, sampleOption)
		}
	}
	return nil
}

// at reads a step function.
func at(steps []Point, capacity int64) Point {
	var point Point
	if i := sort.Search(len(steps), func(i int) bool { return steps[i].Capacity > capacity }); i > 0 {
		point = steps[i-1]
	}
	point.Capacity = capacity
	return point
}

func difference(estimate, truth []Point) *Error {
	var e Error
	for i := range truth {
		gap := math.Abs(estimate[i].HitRatio - truth[i].HitRatio)
		e.Mean += gap / float64(len(truth))
		e.Max = max(e.Max, gap)
	}
	return &e
}
