package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/report"
	"github.com/wlab/wlab/stats"
	"github.com/wlab/wlab/traces/samples"
)

var reportCommand = command{
	name:    "report",
	args:    "[INPUT...]",
	summary: "do it all: models, a synthetic twin, cache sizes and policies, as one page",
	details: `Writes index.html, which opens with the answers and needs no other file, and beside it the charts,
model.json, results.csv and synthetic.arrow. With no input it runs on a built-in synthetic log.`,
	examples: []string{
		"wlab report",
		"wlab report access.log -o out",
		"wlab report /var/log/nginx --strip-query --policy all --size 1GiB,10GiB,100GiB",
	},
	define: defineReport,
}

func defineReport(fs *pflag.FlagSet) action {
	var options report.Options
	var policies, sizes []string
	dir := "wlab-report"
	addOutputFlag(fs, &dir, "the report into `DIR`")
	addPolicyFlag(fs, &policies, strings.Join(report.DefaultPolicies, ","))
	addSizeFlag(fs, &sizes, strings.Join(report.DefaultSizes, ","))
	addUnitFlag(fs, &options.Unit)
	addSeedFlag(fs, &options.Seed)
	input := addAnalysisFlags(fs)

	return func(ctx context.Context, app *app, paths []string) (err error) {
		if dir == "" {
			return usageErrorf("-o is empty; name a folder")
		}
		if options.Policies, options.Sizes, err = parseGrid(policies, sizes, report.DefaultPolicies); err != nil {
			return err
		}
		if err := options.Check(); err != nil {
			return usageError(err)
		}
		if err := guardFolder(paths, dir, report.DataFiles("")...); err != nil {
			return err
		}
		options.Jobs, options.Progress = app.jobs, app.progress
		in, err := readForReport(ctx, app, input, paths, dir)
		if err != nil {
			return err
		}
		defer in.Trace.Close()
		warnOfMissingSizes(app, in.Trace, options.Unit == replay.Bytes)
		in.Flags = givenInputFlags(fs)
		return runReport(ctx, app, in, options, dir)
	}
}

// readForReport saves the sample when it is used, so that the report's commands
// and the reader's own have a file to work on.
func readForReport(ctx context.Context, app *app, input *inputFlags, paths []string, dir string) (report.Input, error) {
	in := report.Input{Paths: paths, Synthetic: len(paths) == 0}
	if _, err := input.options(app); err != nil {
		return in, err
	}
	if in.Synthetic {
		in.Paths = []string{filepath.Join(dir, samples.SiteName)}
		err := atomicfile.Write(in.Paths[0], func(w io.Writer) error {
			_, err := io.Copy(w, samples.Site())
			return err
		})
		if err != nil {
			return in, err
		}
	}
	t, summary, err := input.read(ctx, app, in.Paths)
	if err != nil {
		return in, err
	}
	in.Overview = report.Overview{Summary: summary, Traffic: stats.DescribeTraffic(t)}
	in.Timeline = charts.Traffic(t)
	if in.Trace, err = input.analysed(ctx, app, t); err == nil {
		in.Overview.Workload = new(stats.DescribeWorkload(in.Trace))
	}
	return in, err
}

// givenInputFlags returns the words of those flags that say how to read.
func givenInputFlags(fs *pflag.FlagSet) []string {
	reading := pflag.NewFlagSet("", pflag.ContinueOnError)
	addAnalysisFlags(reading)
	var words []string
	fs.Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if repeated, ok := flag.Value.(pflag.SliceValue); ok {
			values = repeated.GetSlice()
		}
		for _, value := range values {
			switch {
			case reading.Lookup(flag.Name) == nil:
			case value == "true" && flag.NoOptDefVal == "true":
				words = append(words, "--"+flag.Name)
			case value != flag.DefValue:
				words = append(words, "--"+flag.Name+"="+value)
			}
		}
	})
	return words
}

type reportResult struct {
	Synthetic bool            `json:"synthetic"`
	Stats     report.Overview `json:"stats"`
	Answers   []report.Answer `json:"answers"`
	Files     []string        `json:"files"`
}

func runReport(ctx context.Context, app *app, in report.Input, options report.Options, dir string) error {
	r, err := report.Build(ctx, in, options)
	if err != nil {
		return err
	}
	defer r.Close()
	chartFiles, err := r.Save(ctx, dir)
	if err != nil {
		return err
	}
	if app.json {
		return app.printJSON(reportResult{in.Synthetic, in.Overview, r.Answers(), append(report.DataFiles(dir), chartFiles...)})
	}
	o := in.Overview
	fmt.Fprintf(app.stdout, "Report on %s: %s for %s\n\n", r.Name(), units.Plural(o.Requests, "request"), units.Plural(int64(o.Objects), "object"))
	for _, answer := range r.Answers() {
		fmt.Fprint(app.stdout, answer.Question, "\n", text.Wrap(text.Printable(answer.Text), "  ", lineWidth))
	}
	fmt.Fprintln(app.stdout)
	err = r.PolicyTable().Write(app.stdout)
	fmt.Fprintf(app.stdout, "\nOpen %s. Beside it are %s, model.json, results.csv and synthetic.arrow.\n",
		text.Printable(filepath.Join(dir, report.PageFile)), units.Plural(int64(len(chartFiles)), "chart"))
	return err
}
