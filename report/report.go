// Package report runs the whole pipeline on one input, and puts what it finds
// into plain sentences, charts and one self-contained page.
//
// Every sentence is computed from the data. A question that the input cannot
// answer is still listed, with the reason.
package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/compare"
	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/mrc"
	"github.com/wlab/wlab/traces"
)

// The policies and sizes that are compared unless others are given.
var (
	DefaultPolicies = []string{"lru", "fifo", "clock", "sieve", "lfu", "s3fifo", "arc", "wtinylfu", "gdsf", "belady"}
	DefaultSizes    = []string{"0.1%", "0.3%", "1%", "3%", "10%", "30%"}
)

// baseline is the policy that the others are measured against.
const baseline = "lru"

// goals are the shares of the best possible hit ratio that get a cache size.
var goals = []float64{0.8, 0.9, 0.95}

// Input is a log that has been read.
type Input struct {
	// Paths and Flags read the same requests again on a command line.
	Paths, Flags []string
	// Synthetic marks the built-in sample.
	Synthetic bool
	Overview  Overview
	Timeline  []charts.Figure
	// Trace holds the requests to analyse.
	Trace *traces.Trace
}

// Options adjusts a report. The zero value is ready for use.
type Options struct {
	Policies, Sizes []string
	Unit            replay.Unit
	Seed            uint64
	Jobs            int
	// Progress returns the callback for each stage of the work.
	Progress func(stage string) func(done, total int64)
}

// Check reports a fault of the options that shows without a trace.
func (o Options) Check() error { return o.withDefaults().grid().Check() }

func (o Options) withDefaults() Options {
	if len(o.Policies) == 0 {
		o.Policies = DefaultPolicies
	}
	if !slices.Contains(o.Policies, baseline) {
		o.Policies = append([]string{baseline}, o.Policies...)
	}
	if len(o.Sizes) == 0 {
		o.Sizes = DefaultSizes
	}
	if o.Progress == nil {
		o.Progress = func(string) func(done, total int64) { return nil }
	}
	return o
}

func (o Options) grid() compare.Options {
	return compare.Options{Policies: o.Policies, Sizes: o.Sizes, Unit: o.Unit, Seed: o.Seed}
}

// Report holds the findings. Close frees its synthetic trace.
type Report struct {
	input   Input
	options Options
	unit    replay.Unit

	model      *model.Model
	curve      *mrc.Analysis
	results    []replay.Result
	sharing    *sharing // nil if the trace cannot be split between servers
	twin       *traces.Trace
	comparison *compare.Result
}

// Build analyses the input.
func Build(ctx context.Context, input Input, o Options) (*Report, error) {
	r := &Report{input: input, options: o.withDefaults(), unit: o.Unit.For(input.Trace)}
	for _, stage := range []struct {
		name string
		run  func(ctx context.Context, progress func(done, total int64)) error
	}{
		{"replaying policies", r.replayPolicies},
		{"finding cache sizes", r.findSizes},
		{"replaying edge servers", r.replaySharing},
		{"fitting models", r.fitModel},
		{"generating a twin", r.generateTwin},
		{"comparing the twin", r.compareTwin},
	} {
		if err := stage.run(ctx, r.options.Progress(stage.name)); err != nil {
			r.Close()
			return nil, fmt.Errorf("%s: %w", stage.name, err)
		}
	}
	return r, nil
}

// Close frees the report's temporary files.
func (r *Report) Close() {
	if r.twin != nil {
		_ = r.twin.Close()
	}
}

func (r *Report) replayPolicies(ctx context.Context, progress func(done, total int64)) (err error) {
	if r.options.Sizes, err = r.distinctSizes(r.options.Sizes); err != nil {
		return err
	}
	r.results, err = replay.Run(ctx, r.input.Trace, r.options.grid().Setups(), replay.Options{Jobs: r.options.Jobs, Progress: progress})
	return err
}

// distinctSizes drops the sizes that a small trace rounds to nothing or to the
// same capacity. If none is left, the whole footprint stands in.
func (r *Report) distinctSizes(sizes []string) ([]string, error) {
	var kept []string
	seen := map[int64]bool{0: true}
	for _, size := range sizes {
		capacity, err := replay.Size(size).Capacity(r.input.Trace, r.options.Unit)
		if err != nil {
			return nil, err
		}
		if !seen[capacity] {
			kept, seen[capacity] = append(kept, size), true
		}
	}
	if len(kept) == 0 {
		return []string{"100%"}, nil
	}
	return kept, nil
}

func (r *Report) findSizes(ctx context.Context, progress func(done, total int64)) (err error) {
	o := mrc.Options{Objects: r.unit == replay.Objects, Seed: r.options.Seed, Jobs: r.options.Jobs, Progress: progress}
	if best := r.input.Overview.Workload.BestHitRatio; best > 0 {
		for _, goal := range goals {
			o.Targets = append(o.Targets, mrc.Target{Ratio: goal * best})
		}
	}
	r.curve, err = mrc.Run(ctx, r.input.Trace, o)
	return err
}

func (r *Report) fitModel(ctx context.Context, progress func(done, total int64)) (err error) {
	r.model, err = fit.Fit(ctx, r.input.Trace, fit.Options{Seed: r.options.Seed, Jobs: r.options.Jobs, Progress: progress})
	return err
}

func (r *Report) generateTwin(ctx context.Context, progress func(done, total int64)) (err error) {
	r.twin, err = generate.Trace(ctx, r.model, generate.Options{Seed: r.options.Seed, Jobs: r.options.Jobs, Progress: progress})
	return err
}

func (r *Report) compareTwin(ctx context.Context, progress func(done, total int64)) (err error) {
	o := compare.Options{Unit: r.unit, Seed: r.options.Seed, Jobs: r.options.Jobs, Progress: progress}
	r.comparison, err = compare.Run(ctx, r.input.Trace, r.twin, o)
	return err
}
