package main

import (
	"context"
	_ "time/tzdata" // --timezone must work where the system has no zone files.

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/traces"
)

// inputFlags are the flags of every command that reads logs.
type inputFlags struct {
	flags  []*pflag.Flag // those that ingest.ParseOptions reads
	sample string        // mrc takes it for itself
	all    bool
	// summary is of the latest read.
	summary ingest.Summary
}

func addInputFlags(to *pflag.FlagSet) *inputFlags {
	in, fs := new(inputFlags), pflag.NewFlagSet("", pflag.ContinueOnError)
	fs.SortFlags = false
	fs.String("format", "", "read the input as `NAME` (default: detect; see wlab list formats)")
	fs.String("columns", "", "`FIELDS` by number, header name or JSON path: time=4,object=url")
	fs.String("delimiter", "", "the `TEXT` between columns (default: detect)")
	fs.String("log-format", "", "the Apache LogFormat or nginx log_format `STRING` of the log")
	fs.String("timezone", "", "the `ZONE` of times that name none: Europe/Paris, +02:00, Local (default UTC)")
	fs.String("date-order", "", "the `ORDER` in dates like 01/02/2024: dmy or mdy")
	fs.String("time-unit", "", "the `UNIT` of numeric times: s, ms, us, ns or excel (default: by magnitude)")
	fs.Bool("strict", false, "fail on any line that would be skipped")
	fs.String("from", "", "keep requests from `TIME` on: 2024-03-01, 2024-03-01T12:00:00Z")
	fs.String("to", "", "keep requests before `TIME`")
	fs.StringArray("match", nil, "keep objects whose key matches `REGEXP` (may be repeated)")
	fs.StringArray("exclude", nil, "drop objects whose key matches `REGEXP` (may be repeated)")
	fs.String("tier", "", "use the requests of this `TIER`: viewer, shield or all (default: analyse the viewers')")
	fs.Bool("strip-query", false, "cut each key at its question mark")
	fs.String("drop-query", "", "take these `PARAMETERS` out of each key's query: 'utm_*,CMCD'")
	fs.StringVar(&in.sample, "sample", "", "keep this `SHARE` of the objects, with all their requests: 10% or 0.1")
	fs.Bool("anonymize", false, "replace the names of objects and clients by numbers")
	fs.Bool("sessions", false, "make one row of each viewing of HLS, DASH or ranged video")
	fs.String("title", "", "with --sessions, name each title by what `REGEXP`, or its first group, matches in the key")
	fs.VisitAll(func(flag *pflag.Flag) {
		if to.Lookup(flag.Name) == nil { // A command may give a name its own meaning.
			to.AddFlag(flag)
			in.flags = append(in.flags, flag)
		}
	})
	return in
}

// addAnalysisFlags is for the commands that look at cacheable requests only.
func addAnalysisFlags(fs *pflag.FlagSet) *inputFlags {
	in := addInputFlags(fs)
	fs.BoolVar(&in.all, "all", false, "use all requests, not only GETs with status 200, 203, 206 or 304")
	return in
}

// options returns the flags as the library takes them, or a usage error.
func (in *inputFlags) options(app *app) (ingest.Options, error) {
	var settings [][2]string
	for _, flag := range in.flags {
		values := []string{flag.Value.String()}
		if repeated, ok := flag.Value.(pflag.SliceValue); ok {
			values = repeated.GetSlice()
		}
		for _, value := range values {
			if value != flag.DefValue {
				settings = append(settings, [2]string{flag.Name, value})
			}
		}
	}
	o, err := ingest.ParseOptions(settings)
	o.Jobs, o.Progress = app.jobs, app.progress("reading")
	return o, usageError(err)
}

// read reads the inputs, and warns of what was skipped or guessed. Guessed sizes
// wait until it is known which requests are analysed.
func (in *inputFlags) read(ctx context.Context, app *app, paths []string) (*traces.Trace, ingest.Summary, error) {
	o, err := in.options(app)
	if err != nil {
		return nil, ingest.Summary{}, err
	}
	if len(paths) == 0 {
		return nil, ingest.Summary{}, usageErrorf("no input given; name a file, a folder, or - for standard input")
	}
	t, summary, err := ingest.Read(ctx, paths, o)
	if in.summary = summary; err == nil {
		app.warnOfEach(summary.Notices(nil))
	}
	return t, summary, err
}

// readAnalysed is read, followed by analysed. Only the result needs closing.
func (in *inputFlags) readAnalysed(ctx context.Context, app *app, paths []string) (*traces.Trace, error) {
	t, _, err := in.read(ctx, app, paths)
	if err != nil {
		return nil, err
	}
	return in.analysed(ctx, app, t)
}

// readBoth is readAnalysed for a caller that also needs all the requests.
func (in *inputFlags) readBoth(ctx context.Context, app *app, paths []string) (analysed, whole *traces.Trace, closeBoth func(), err error) {
	if whole, _, err = in.read(ctx, app, paths); err != nil {
		return nil, nil, nil, err
	}
	if analysed, err = in.analysedPart(ctx, app, whole); err != nil {
		_ = whole.Close()
		return nil, nil, nil, err
	}
	return analysed, whole, func() { _, _ = analysed.Close(), whole.Close() }, nil
}

// analysed is analysedPart, and takes over t.
func (in *inputFlags) analysed(ctx context.Context, app *app, t *traces.Trace) (*traces.Trace, error) {
	part, err := in.analysedPart(ctx, app, t)
	if part != t {
		_ = t.Close()
	}
	return part, err
}

// analysedPart returns what is to be analysed of t, which may be t itself.
func (in *inputFlags) analysedPart(ctx context.Context, app *app, t *traces.Trace) (*traces.Trace, error) {
	part, notices, err := in.summary.Analysed(ctx, t, in.all)
	app.warnOfEach(notices)
	return part, err
}
