package main

import (
	"context"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/report"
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
	options := report.Options{Dir: "wlab-report"}
	var policies, sizes []string
	addOutputFlag(fs, &options.Dir, "the report into `DIR`")
	addPolicyFlag(fs, &policies, "nine practical ones and the bound")
	addSizeFlag(fs, &sizes, "six, from 0.1% to 30%")
	addUnitFlag(fs, &options.Unit)
	fs.BoolVar(&options.Exact, "exact", false, "replay every request, also where a sample of a large log would do")
	addSeedFlag(fs, &options.Seed)
	input := addAnalysisFlags(fs)

	return func(ctx context.Context, app *app, paths []string) (err error) {
		if options.Dir == "" {
			return usageErrorf("-o is empty; name a folder")
		}
		if options.Policies, err = splitList("policy", policies); err != nil {
			return err
		}
		if options.Sizes, err = splitList("size", sizes); err != nil {
			return err
		}
		if err := options.Check(); err != nil {
			return usageError(err)
		}
		if err := guardFolder(paths, options.Dir, report.Options{}.Outputs()...); err != nil {
			return err
		}
		options.Paths, options.Flags, options.Synthetic, options.All = paths, givenInputFlags(fs), len(paths) == 0, input.all
		options.Jobs, options.Progress = app.jobs, app.progress
		return runReport(ctx, app, input, options)
	}
}

func runReport(ctx context.Context, app *app, input *inputFlags, o report.Options) (err error) {
	if _, err := input.options(app); err != nil {
		return err
	}
	// The sample is saved, so that the report's commands and the reader's own have a file to work on.
	if o.Synthetic {
		o.Paths = []string{filepath.Join(o.Dir, samples.SiteName)}
		err := atomicfile.Write(o.Paths[0], func(w io.Writer) error {
			_, err := io.Copy(w, samples.Site())
			return err
		})
		if err != nil {
			return err
		}
	}
	t, summary, err := input.read(ctx, app, o.Paths)
	if err != nil {
		return err
	}
	defer t.Close()
	o.Input = summary
	r, err := report.Run(ctx, t, o)
	if err != nil {
		return err
	}
	app.warnOfEach(r.Stats.Notices)
	if o.Unit == replay.Bytes {
		warnOfMissingSizes(app, t, true)
	}
	if app.json {
		return app.printJSON(r)
	}
	err = r.WriteText(app.stdout)
	fmt.Fprintf(app.stdout, "\nOpen %s. Beside it are its charts, model.json, results.csv and synthetic.arrow.\n", text.Printable(r.Files[0]))
	return err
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
