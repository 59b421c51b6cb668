package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/report"
)

var statsCommand = command{
	name:    "stats",
	args:    "INPUT...",
	summary: "count what a log holds: volume, rates, skew, sizes, top objects",
	details: `The first part counts all requests. The rest describes the cacheable ones, as a cache sees them.`,
	examples: []string{
		"wlab stats access.log",
		"wlab stats /var/log/nginx --from 2025-03-01 --strip-query --json",
	},
	define: func(fs *pflag.FlagSet) action {
		var plotDir string
		addPlotsFlag(fs, &plotDir)
		input := addAnalysisFlags(fs)
		return func(ctx context.Context, app *app, args []string) error {
			return runStats(ctx, app, input, args, plotDir)
		}
	},
}

func runStats(ctx context.Context, app *app, input *inputFlags, paths []string, plotDir string) error {
	if err := guardFolder(paths, plotDir); err != nil {
		return err
	}
	t, summary, err := input.read(ctx, app, paths)
	if err != nil {
		return err
	}
	defer t.Close()
	overview, err := report.Describe(ctx, t, report.Options{Input: summary, All: input.all})
	if err != nil {
		return err
	}
	if plotDir != "" {
		if err := saveCharts(ctx, app, plotDir, append(charts.Traffic(t), charts.Streaming(overview.Streaming)...)); err != nil {
			return err
		}
	}
	if app.warnOfEach(overview.Notices); overview.Workload == nil {
		app.warnf("no request is cacheable; --all describes them all the same")
	}
	if app.json {
		return app.printJSON(overview)
	}
	return overview.WriteText(app.stdout)
}
