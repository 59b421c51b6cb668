package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/report"
	"github.com/wlab/wlab/stats"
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
	overview := report.Overview{Summary: summary, Traffic: stats.DescribeTraffic(t)}
	if plotDir != "" {
		if err := saveCharts(ctx, app, plotDir, charts.Traffic(t)); err != nil {
			return err
		}
	}
	if overview.Cacheable == 0 && !input.all {
		app.warnf("no request is cacheable; --all describes them all the same")
	} else {
		analysed, err := input.analysed(ctx, app, t)
		if err != nil {
			return err
		}
		defer analysed.Close()
		overview.Workload = new(stats.DescribeWorkload(analysed))
	}
	if app.json {
		return app.printJSON(overview)
	}
	return writeOverview(app.stdout, overview)
}

func writeOverview(w io.Writer, o report.Overview) error {
	err := o.TrafficTable().Write(w)
	if o.Workload == nil {
		return err
	}
	fmt.Fprintf(w, "\nAs a cache sees it (%s)\n", units.Plural(o.Workload.Requests, "request"))
	err = errors.Join(err, o.WorkloadTable().Write(w))
	fmt.Fprint(w, "\nTop objects\n")
	return errors.Join(err, o.TopTable().Write(w))
}
