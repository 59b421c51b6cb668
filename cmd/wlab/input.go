package main

import (
	"context"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // --timezone must work where the system has no zone files.

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// inputFlags are the flags of every command that reads logs.
type inputFlags struct {
	given                      ingest.Options // the flags that need no parsing
	timezone, from, to, sample string
	match, exclude             []string
	all                        bool
}

func addInputFlags(fs *pflag.FlagSet) *inputFlags {
	in := new(inputFlags)
	o := &in.given
	fs.StringVar(&o.Format, "format", "", "read the input as `NAME` (default: detect; see wlab list formats)")
	fs.StringVar(&o.Columns, "columns", "", "`FIELDS` by number, header name or JSON path: time=4,object=url")
	fs.StringVar(&o.Delimiter, "delimiter", "", "the `TEXT` between columns (default: detect)")
	fs.StringVar(&o.LogFormat, "log-format", "", "the Apache LogFormat or nginx log_format `STRING` of the log")
	fs.StringVar(&in.timezone, "timezone", "", "the `ZONE` of times that name none: Europe/Paris, +02:00, Local (default UTC)")
	fs.StringVar(&o.DateOrder, "date-order", "", "the `ORDER` in dates like 01/02/2024: dmy or mdy")
	fs.StringVar(&o.TimeUnit, "time-unit", "", "the `UNIT` of numeric times: s, ms, us or ns (default: by magnitude)")
	fs.BoolVar(&o.Strict, "strict", false, "fail on any line that would be skipped")
	fs.StringVar(&in.from, "from", "", "keep requests from `TIME` on: 2024-03-01, 2024-03-01T12:00:00Z")
	fs.StringVar(&in.to, "to", "", "keep requests before `TIME`")
	fs.StringArrayVar(&in.match, "match", nil, "keep objects whose key matches `REGEXP` (may be repeated)")
	fs.StringArrayVar(&in.exclude, "exclude", nil, "drop objects whose key matches `REGEXP` (may be repeated)")
	fs.BoolVar(&o.StripQuery, "strip-query", false, "cut each key at its question mark")
	fs.StringVar(&o.DropQuery, "drop-query", "", "take these `PARAMETERS` out of each key's query: 'utm_*,CMCD'")
	fs.StringVar(&in.sample, "sample", "", "keep this `SHARE` of the objects, with all their requests: 10% or 0.1")
	fs.BoolVar(&o.Anonymize, "anonymize", false, "replace the names of objects and clients by numbers")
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
	o := in.given
	o.Jobs, o.Progress = app.jobs, app.progress("reading")
	var err error
	if o.Timezone, err = parseZone(in.timezone); err != nil {
		return o, usageErrorf("--timezone: %w", err)
	}
	if o.From, err = parseLimit(in.from, o.Timezone); err != nil {
		return o, usageErrorf("--from %w", err)
	}
	if o.To, err = parseLimit(in.to, o.Timezone); err != nil {
		return o, usageErrorf("--to %w", err)
	}
	if o.Match, err = compileAny(in.match); err != nil {
		return o, usageErrorf("--match: %w", err)
	}
	if o.Exclude, err = compileAny(in.exclude); err != nil {
		return o, usageErrorf("--exclude: %w", err)
	}
	if in.sample != "" {
		if o.Sample, err = units.ParseShare(in.sample); err != nil || o.Sample == 0 {
			return o, usageErrorf("--sample %q: want a share above 0 and up to 100%%, such as 10%% or 0.1", in.sample)
		}
	}
	return o, usageError(o.Check())
}

var zoneOffset = regexp.MustCompile(`^(?:UTC|GMT)?([+-])([01]?\d):?([0-5]\d)?$`)

func parseZone(name string) (*time.Location, error) {
	if parts := zoneOffset.FindStringSubmatch(name); parts != nil {
		hours, _ := strconv.Atoi(parts[1] + parts[2])
		minutes, _ := strconv.Atoi(parts[1] + parts[3])
		return time.FixedZone(name, hours*3600+minutes*60), nil
	}
	switch strings.ToLower(name) {
	case "":
		return nil, nil
	case "utc", "z":
		return time.UTC, nil
	case "local":
		return time.Local, nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, fmt.Errorf("unknown zone %q; write it like Europe/Paris, +02:00, UTC or Local", name)
	}
	return zone, nil
}

func parseLimit(s string, zone *time.Location) (time.Time, error) {
	if s == "" {
		return time.Time{}, nil
	}
	return ingest.ParseTime(s, zone)
}

// compileAny returns what matches any of the patterns, or nil if there is none.
func compileAny(patterns []string) (*regexp.Regexp, error) {
	if len(patterns) == 0 {
		return nil, nil
	}
	for _, pattern := range patterns {
		if _, err := regexp.Compile(pattern); err != nil {
			return nil, fmt.Errorf(`%w; it takes a regular expression, such as '\.jpg$'`, err)
		}
	}
	return regexp.Compile("(?:" + strings.Join(patterns, ")|(?:") + ")")
}

// read reads the inputs, and warns of what was skipped or guessed.
func (in *inputFlags) read(ctx context.Context, app *app, paths []string) (*traces.Trace, ingest.Summary, error) {
	o, err := in.options(app)
	if err != nil {
		return nil, ingest.Summary{}, err
	}
	if len(paths) == 0 {
		return nil, ingest.Summary{}, usageErrorf("no input given; name a file, a folder, or - for standard input")
	}
	t, summary, err := ingest.Read(ctx, paths, o)
	if err == nil {
		warnOfInput(app, summary)
	}
	return t, summary, err
}

func warnOfInput(app *app, summary ingest.Summary) {
	for _, warning := range summary.Warnings {
		app.warnf("%s", warning)
	}
	for _, skip := range summary.Skips {
		app.warnf("skipped %s (%s): %s", units.Plural(skip.Count, "line"), skip.Reason, listPositions(skip))
	}
	if summary.Filtered > 0 {
		app.warnf("the filters left out %s", units.Plural(summary.Filtered, "request"))
	}
	if summary.GuessedSizes > 0 {
		app.warnf("the median size, %s, stands in for %s never seen with a body",
			units.Bytes(summary.MedianSize), units.Plural(int64(summary.GuessedSizes), "object"))
	}
}

// listPositions gives "access.log:3, 17, 40, ...".
func listPositions(skip ingest.Skip) string {
	places := make([]string, len(skip.First))
	for i, position := range skip.First {
		if places[i] = position.String(); i > 0 && position.File == skip.First[i-1].File {
			places[i] = strconv.FormatInt(position.Line, 10)
		}
	}
	if skip.Count > int64(len(places)) {
		places = append(places, "...")
	}
	return strings.Join(places, ", ")
}

// readAnalysed is read, followed by analysed. Only the result needs closing.
func (in *inputFlags) readAnalysed(ctx context.Context, app *app, paths []string) (*traces.Trace, error) {
	t, _, err := in.read(ctx, app, paths)
	if err != nil {
		return nil, err
	}
	return in.analysed(ctx, app, t)
}

// analysed takes over t and returns its cacheable requests, or t with --all.
func (in *inputFlags) analysed(ctx context.Context, app *app, t *traces.Trace) (*traces.Trace, error) {
	if in.all {
		return t, nil
	}
	total := t.Len()
	cacheable, err := t.Cacheable(ctx)
	if err == nil && cacheable.Len() == total {
		return t, cacheable.Close()
	}
	defer t.Close()
	if err != nil {
		return nil, err
	}
	const rule = "GET with status 200, 203, 206 or 304"
	if cacheable.Len() == 0 {
		_ = cacheable.Close()
		return nil, fmt.Errorf("none of the %s is cacheable (%s); pass --all to use them", units.Plural(total, "request"), rule)
	}
	app.warnf("left out %s of %s as not cacheable (not %s); --all keeps them",
		units.Count(total-cacheable.Len()), units.Plural(total, "request"), rule)
	return cacheable, nil
}
