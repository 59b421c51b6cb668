package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/mrc"
	"github.com/wlab/wlab/traces"
)

var mrcCommand = command{
	name:    "mrc",
	args:    "INPUT...",
	summary: "draw miss-ratio curves, and find the cache size that a hit ratio needs",
	details: `LRU's curve is exact and takes one pass for all sizes. Other policies are replayed size by size, on a
sample of the objects if the trace is large. Che's approximation shows what popularity alone would give.`,
	examples: []string{
		"wlab mrc access.log --plots out",
		"wlab mrc access.log --target 90% --byte-target 50%",
		"wlab mrc video.log --chunk 1MiB --warmup 1h",
		"wlab mrc trace.arrow --policy lru,s3fifo --sample 1% --check",
	},
	define: func(fs *pflag.FlagSet) action {
		flags := addCurveFlags(fs)
		var output, plots string
		addOutputFlag(fs, &output, "every point of the curves to `FILE`, ending in .csv")
		addPlotsFlag(fs, &plots)
		input := addAnalysisFlags(fs)
		fs.Lookup("sample").Usage = "estimate the curves from this `SHARE` of the objects (default: all for lru; for others as the trace's length needs)"
		return func(ctx context.Context, app *app, args []string) error {
			// Sampled at the input, the curves would be those of a smaller workload.
			flags.sample, input.sample = input.sample, ""
			options, err := flags.options()
			if err != nil {
				return err
			}
			if output != "" && !strings.HasSuffix(strings.ToLower(output), ".csv") {
				return usageErrorf("-o %s: want a file ending in .csv; charts go to --plots DIR", output)
			}
			if err := cmp.Or(guardOutput(args, output), guardFolder(args, plots)); err != nil {
				return err
			}
			t, whole, closeBoth, err := input.readBoth(ctx, app, args)
			if err != nil {
				return err
			}
			defer closeBoth()
			warnOfMissingSizes(app, t, flags.unit == replay.Bytes || len(flags.byteTargets) > 0)
			if options.Sizes, err = flags.capacities(t); err != nil {
				return err
			}
			options.Log, options.Jobs, options.Progress = whole, app.jobs, app.progress("measuring")
			analysis, err := mrc.Run(ctx, t, options)
			if err != nil {
				return err
			}
			app.warnOfEach(analysis.Warnings)
			return reportCurves(ctx, app, analysis, output, plots)
		}
	},
}

type curveFlags struct {
	policies, sizes, targets, byteTargets []string
	ttl, chunk, prefix                    []string
	warmup                                replay.Period
	unit                                  replay.Unit
	sample                                string
	check                                 bool
	seed                                  uint64
}

func addCurveFlags(fs *pflag.FlagSet) *curveFlags {
	f := &curveFlags{}
	fs.StringArrayVar(&f.targets, "target", nil, "find the cache size for these hit `RATIOS`, such as 90%")
	fs.StringArrayVar(&f.byteTargets, "byte-target", nil, "the same for byte hit `RATIOS`")
	addPolicyFlag(fs, &f.policies, "lru")
	addSizeFlag(fs, &f.sizes, "0.01% to 100%")
	addUnitFlag(fs, &f.unit)
	fs.StringVar((*string)(&f.warmup), "warmup", "", "do not count the first `PERIOD`: 10000 requests, 10% or 1h")
	fs.StringArrayVar(&f.ttl, "ttl", nil, "expire objects this `DURATION` after they were stored, or with logged when the log says")
	fs.StringArrayVar(&f.chunk, "chunk", nil, "cache in chunks of `SIZE`, fetching only those that were sent")
	fs.StringArrayVar(&f.prefix, "prefix", nil, "cache only the first `SIZE` of each object: 4MiB or 10%")
	fs.BoolVar(&f.check, "check", false, "measure the error of sampled curves against the whole trace")
	addSeedFlag(fs, &f.seed)
	return f
}

// options reads all but the sizes, which it only checks.
func (f *curveFlags) options() (mrc.Options, error) {
	o := mrc.Options{Objects: f.unit == replay.Objects, Warmup: f.warmup, Check: f.check, Seed: f.seed}
	var policiesErr error
	o.Policies, policiesErr = f.parsePolicies()
	targets, targetsErr := parseTargets("target", f.targets, false)
	byteTargets, byteTargetsErr := parseTargets("byte-target", f.byteTargets, true)
	var err error
	f.sizes, err = splitList("size", f.sizes)
	if err := errors.Join(policiesErr, targetsErr, byteTargetsErr, err); err != nil {
		return o, err
	}
	o.Targets = append(targets, byteTargets...)
	for _, size := range append([]string{"1%"}, f.sizes...) {
		if err := (replay.Setup{Size: replay.Size(size), Unit: f.unit, Warmup: f.warmup}).Check(); err != nil {
			return o, usageError(err)
		}
	}
	if f.sample != "" {
		if o.Sample, err = units.ParseShare(f.sample); err != nil || o.Sample == 0 {
			return o, usageErrorf("--sample %q: want a share above zero, such as 1%% or 0.01", f.sample)
		}
	}
	return o, nil
}

// parsePolicies leaves out of "all" what is more than a cache, such as a bound.
func (f *curveFlags) parsePolicies() ([]cache.Policy, error) {
	var problems []error
	list := func(flag string, values []string) []string {
		items, err := splitList(flag, values)
		problems = append(problems, err)
		return items
	}
	grid := replay.Grid{Policies: list("policy", f.policies), Parameters: []replay.Parameter{
		{Name: "ttl", Values: list("ttl", f.ttl)}, {Name: "chunk", Values: list("chunk", f.chunk)}, {Name: "prefix", Values: list("prefix", f.prefix)},
	}, Base: replay.Setup{Policy: "lru", Size: "1%"}}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	setups, _, err := grid.Setups()
	if err != nil {
		return nil, usageError(err)
	}
	var policies []cache.Policy
	for _, s := range setups {
		if policy, err := cache.Parse(s.Policy); err == nil {
			policies = append(policies, policy)
		} else if slices.ContainsFunc(grid.Policies, func(typed string) bool { return strings.HasPrefix(s.Policy+":", typed+":") }) {
			return nil, usageErrorf("mrc takes the policies of a plain cache; use wlab replay for %s", s.Policy)
		}
	}
	return policies, nil
}

func parseTargets(flag string, values []string, bytes bool) ([]mrc.Target, error) {
	items, err := splitList(flag, values)
	var targets []mrc.Target
	for _, item := range items {
		ratio, err := units.ParseShare(item)
		if err != nil || ratio == 0 {
			return nil, usageErrorf("--%s %q: want a ratio above zero and at most 100%%, such as 90%% or 0.9", flag, item)
		}
		targets = append(targets, mrc.Target{Ratio: ratio, Bytes: bytes})
	}
	return targets, err
}

func (f *curveFlags) capacities(t *traces.Trace) ([]int64, error) {
	var capacities []int64
	for _, size := range f.sizes {
		capacity, err := replay.Size(size).Capacity(t, f.unit)
		if err != nil {
			return nil, err
		}
		capacities = append(capacities, capacity)
	}
	return capacities, nil
}

func reportCurves(ctx context.Context, app *app, a *mrc.Analysis, output, plots string) error {
	// Files come first: a reader that closes the pipe, as head does, ends the program.
	var err error
	if output != "" {
		err = atomicfile.Write(output, a.WriteCSV)
	}
	if plots != "" {
		err = errors.Join(err, saveCharts(ctx, app, plots, charts.MRC(a)))
	}
	if app.json {
		return errors.Join(err, app.printJSON(a))
	}
	return errors.Join(err, writeCurves(app.stdout, a))
}
