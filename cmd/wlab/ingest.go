package main

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

var ingestCommand = command{
	name:    "ingest",
	args:    "INPUT... -o TRACE",
	summary: "convert logs to one trace in time order",
	details: `An INPUT is a log or trace in any supported format, compressed or not, a folder, or - for standard
input. Every command reads these; an .arrow trace only saves the time of parsing them again.

The name of TRACE gives its format: .arrow, .parquet, .csv, .oracleGeneral or .log (combined), each
optionally followed by .zst or .gz. It holds all requests, cacheable or not.`,
	examples: []string{
		"wlab ingest /var/log/nginx -o site.arrow",
		"wlab ingest access.log.gz --from 2024-03-01 --strip-query --anonymize -o march.csv.zst",
		"wlab ingest ratings.dat --columns time=4,object=2,client=1 -o ratings.oracleGeneral",
	},
	define: func(fs *pflag.FlagSet) action {
		var output string
		addTraceOutputFlag(fs, &output)
		in := addInputFlags(fs)
		return func(ctx context.Context, app *app, args []string) error {
			return runIngest(ctx, app, in, args, output)
		}
	},
}

type ingestResult struct {
	Output   string `json:"output"`
	Requests int64  `json:"requests"`
	Objects  int    `json:"objects"`
	Columns  string `json:"columns"`
	ingest.Summary
}

func runIngest(ctx context.Context, app *app, in *inputFlags, inputs []string, output string) error {
	if output == "" {
		return usageErrorf("no output given; name it with -o, as in -o trace.arrow")
	}
	if err := guardTrace(inputs, output); err != nil {
		return err
	}
	t, summary, err := in.read(ctx, app, inputs)
	if err != nil {
		return err
	}
	defer t.Close()
	if guessed := summary.GuessedIn(t); guessed.Objects > 0 {
		app.warnf("%s", guessed)
	}
	if err := t.Save(ctx, output); err != nil {
		return err
	}
	if app.json {
		return app.printJSON(ingestResult{output, t.Len(), t.Objects(), t.Columns().String(), summary})
	}
	_, err = fmt.Fprintf(app.stdout, "%s: %s for %s, read as %s; %s skipped\n", text.Printable(output), units.Plural(t.Len(), "request"),
		units.Plural(int64(t.Objects()), "object"), summary.Format, units.Plural(summary.Skipped, "line"))
	return err
}
