package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
)

var fitCommand = command{
	name:    "fit",
	args:    "INPUT...",
	summary: "fit popularity, life-cycle and size models",
	details: `Fits laws of popularity, generates from each and says whether any fits well; then
fits the life cycle of objects, the daily rhythm, sizes and streams, as far as the
input allows. Intervals are 95% confidence intervals. The model file holds no URL
or client address, and "wlab generate --model" makes a synthetic twin from it.`,
	examples: []string{
		"wlab fit access.log -o model.json --plots charts",
		"wlab fit --counts counts.txt --bootstrap 1000",
		"wlab fit news.log --window 1h --json",
	},
	define: defineFit,
}

func defineFit(fs *pflag.FlagSet) action {
	var options fit.Options
	var output, plotDir string
	addOutputFlag(fs, &output, "the model to `FILE`")
	addPlotsFlag(fs, &plotDir)
	counts := fs.Bool("counts", false, "the input is one request count a line; zeros and # comments are ignored")
	fs.IntVar(&options.Bootstrap, "bootstrap", 0, "give the power-law tail a p-value from `N` synthetic data sets (1000 is usual)")
	fs.Int64Var(&options.XMin, "xmin", 0, "fit the power-law tail to the counts of `N` or more (default: the N that fits best)")
	order := fs.String("group-order", "", "rank Multi-Selection Zipf's groups by `ORDER`: rank-sum or lexicographic (default: the better)")
	window := fs.String("window", "", "also fit Multi-Selection Zipf in windows of `DURATION` (default: 1d, or 1h in a short log)")
	fs.IntVar(&options.LifeObjects, "life-objects", 1500, "fit the life cycle to a sample of at most `N` objects")
	addSeedFlag(fs, &options.Seed)
	input := addAnalysisFlags(fs)

	return func(ctx context.Context, app *app, args []string) (err error) {
		options.Jobs, options.GroupOrder = app.jobs, strings.ReplaceAll(*order, "-", "_")
		if orders := []string{model.OrderRankSum, model.OrderLexicographic}; *order != "" && !slices.Contains(orders, options.GroupOrder) {
			return usageError(spec.Unknown("group order", *order, []string{"rank-sum", "lexicographic"}))
		}
		if fs.Changed("window") {
			if options.Window, err = units.ParseDuration(*window); err != nil || options.Window <= 0 {
				return usageErrorf("--window %q: want a length of time above 0, such as 1h or 2d", *window)
			}
		}
		if options.LifeObjects == 0 || fs.Changed("xmin") && options.XMin == 0 {
			return usageErrorf("--life-objects and --xmin must be above 0")
		}
		if err := options.Check(); err != nil {
			return usageError(err)
		}
		if err := cmp.Or(guardOutput(args, output), guardFolder(args, plotDir)); err != nil {
			return err
		}
		var m *model.Model
		if *counts {
			options.Progress = app.progress("fitting")
			m, err = fitCounts(ctx, fs, args, options)
		} else {
			m, err = fitTrace(ctx, app, input, args, options)
		}
		if err != nil {
			return err
		}
		return deliverModel(ctx, app, m, output, plotDir)
	}
}

func fitTrace(ctx context.Context, app *app, input *inputFlags, args []string, options fit.Options) (*model.Model, error) {
	trace, err := input.readAnalysed(ctx, app, args)
	if err != nil {
		return nil, err
	}
	defer trace.Close()
	options.Progress = app.progress("fitting")
	return fit.Fit(ctx, trace, options)
}

func fitCounts(ctx context.Context, fs *pflag.FlagSet, paths []string, options fit.Options) (*model.Model, error) {
	var unused error
	fs.Visit(func(flag *pflag.Flag) {
		switch flag.Name {
		case "counts", "output", "plots", "bootstrap", "xmin", "group-order", "seed", "json", "jobs":
		default:
			unused = usageErrorf("--%s does not apply to --counts", flag.Name)
		}
	})
	if unused != nil {
		return nil, unused
	}
	if len(paths) == 0 {
		return nil, usageErrorf("no input given; name a file of counts, or - for standard input")
	}
	var all []int64
	err := readStreams(ctx, paths, func(r io.Reader) error {
		counts, err := fit.ReadCounts(ctx, r)
		all = append(counts, all...) // the order does not matter, and a lone file is not copied
		return err
	})
	if err != nil {
		return nil, err
	}
	m, err := fit.Counts(ctx, all, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
	}
	return m, nil
}

func deliverModel(ctx context.Context, app *app, m *model.Model, output, plotDir string) error {
	for _, warning := range m.Warnings {
		app.warnf("warning: %s", warning)
	}
	if output != "" {
		if err := m.Save(output); err != nil {
			return err
		}
	}
	if plotDir != "" {
		if err := saveCharts(ctx, app, plotDir, charts.Fit(m)); err != nil {
			return err
		}
	}
	if app.json {
		return m.Encode(app.stdout)
	}
	return fit.WriteText(app.stdout, m)
}
