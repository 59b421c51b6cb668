package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/diagnose"
)

var diagnoseCommand = command{
	name:    "diagnose",
	args:    "LOG...",
	summary: "explain why a real cache misses, and predict what a change would do",
	details: `Calibrates a simulated cache to the hits and misses in the log, checks it on a
later part, and splits the misses by cause. It predicts nothing if the check fails.

--size, --ttl-scale, --drop-query and --policy describe a change to the logged
cache. Without them, several changes are tried and ranked.`,
	examples: []string{
		"wlab diagnose access.log --plots charts",
		"wlab diagnose access.log --size 2GiB --ttl-scale 4 --drop-query 'utm_*'",
	},
	define: func(fs *pflag.FlagSet) action {
		f := diagnoseFlags{set: fs}
		o := &f.options
		fs.StringVarP((*string)(&o.Size), "size", "s", "", "predict for this `SIZE` at each site: an amount, or a share of the footprint")
		fs.Float64Var(&o.TTLScale, "ttl-scale", 0, "predict for lifetimes `X` times as long")
		// Declared first, this replaces the input's flag: the log is read with the keys that it has.
		fs.StringVar(&o.DropQuery, "drop-query", "", "predict for a key without these query `PARAMETERS`: 'utm_*,CMCD'")
		fs.StringVarP(&o.Policy, "policy", "p", "", "predict for this `POLICY` of eviction")
		fs.BoolVar(&o.Exact, "exact", false, "simulate every request of a large log, not a sample of its objects")
		addPlotsFlag(fs, &f.plots)
		f.input = addInputFlags(fs)
		return f.run
	},
}

type diagnoseFlags struct {
	set     *pflag.FlagSet
	options diagnose.Options
	plots   string
	input   *inputFlags
}

func (f *diagnoseFlags) run(ctx context.Context, app *app, args []string) error {
	f.options.Jobs = app.jobs
	if f.set.Changed("ttl-scale") && f.options.TTLScale == 0 {
		return usageErrorf("--ttl-scale must be above zero")
	}
	if err := f.options.Check(); err != nil {
		return usageError(err)
	}
	if err := guardFolder(args, f.plots); err != nil {
		return err
	}
	t, _, err := f.input.read(ctx, app, args)
	if err != nil {
		return err
	}
	defer t.Close()
	result, err := diagnose.Run(ctx, t, f.options)
	if err != nil {
		return err
	}
	if f.plots != "" {
		if err := saveCharts(ctx, app, f.plots, charts.Diagnosis(result)); err != nil {
			return err
		}
	}
	if app.json {
		return app.printJSON(result)
	}
	return result.Write(app.stdout)
}
