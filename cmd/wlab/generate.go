package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

var generateCommand = command{
	name:    "generate",
	args:    "(--model FILE | --preset NAME) -o TRACE",
	summary: "make a synthetic trace from a preset or a fitted model",
	details: `A model from wlab fit gives a twin of its log: as long, and the same to a cache.
wlab list presets describes the presets.

A model of streams makes one row for each session. With --deliver, --requests counts the sessions, and
the rows are their manifests, segments or ranges.

--set takes a dotted path into the model file (see --print), or one of:
` + describeShortKeys(),
	examples: []string{
		"wlab generate --preset zipf --set alpha=0.8 --set objects=2M --requests 20M -o zipf.arrow",
		"wlab generate --model model.json -o twin.arrow",
		"wlab generate --model model.json --scale 10 -o busier.oracleGeneral.zst",
		"wlab generate --preset hls-vod --deliver hls -n 5000 -o edge.log",
		"wlab generate --preset medisyn --print > mine.json",
	},
	define: func(fs *pflag.FlagSet) action {
		var f generateFlags
		fs.StringVar(&f.model, "model", "", "read the model from `FILE`, or - for standard input")
		fs.StringVar(&f.preset, "preset", "", "use the built-in model `NAME`")
		fs.StringArrayVar(&f.settings, "set", nil, "change one `KEY=VALUE` of the model; may be repeated")
		fs.StringVarP(&f.requests, "requests", "n", "", "make `N` requests, such as 20M (default: as the model says)")
		fs.Float64Var(&f.scale, "scale", 1, "make `X` times the requests in the same time")
		fs.StringVar(&f.deliver, "deliver", "", "turn each session into a player's requests by `METHOD`: hls, dash or ranges")
		addSeedFlag(fs, &f.seed)
		addTraceOutputFlag(fs, &f.output)
		fs.BoolVar(&f.print, "print", false, "print the model, with --set applied, and make no trace")
		return f.run
	},
}

func describeShortKeys() string {
	var lines strings.Builder
	for _, key := range model.ShortKeys() {
		fmt.Fprintf(&lines, "  %-14s %s\n", key.Name, key.Help)
	}
	return lines.String()
}

type generateFlags struct {
	model, preset, requests, output, deliver string
	settings                                 []string
	scale                                    float64
	seed                                     uint64
	print                                    bool
}

func (f *generateFlags) run(ctx context.Context, app *app, args []string) error {
	options, err := f.check(args)
	if err != nil {
		return err
	}
	m, err := f.load(ctx, app)
	if err != nil {
		return err
	}
	if f.print {
		return m.Encode(app.stdout)
	}
	options.Jobs, options.Progress = app.jobs, app.progress("generating")
	t, err := generate.Trace(ctx, m, options)
	if err != nil {
		return err
	}
	defer t.Close()
	if err := t.Save(ctx, f.output); err != nil {
		return err
	}
	if f.deliver == "" && m.Streams != nil && m.Streams.Player != nil {
		app.warnf("each row is a session; --deliver hls, dash or ranges makes the players' requests")
	}
	return f.summarise(app, t, m.Locality != nil)
}

func (f *generateFlags) check(args []string) (generate.Options, error) {
	options := generate.Options{Scale: f.scale, Seed: f.seed, Deliver: generate.Delivery(f.deliver)}
	switch {
	case len(args) > 0:
		return options, usageErrorf("unexpected argument %q; name the model with --model FILE or --preset NAME", args[0])
	case (f.model == "") == (f.preset == ""):
		return options, usageErrorf("give either --model FILE or --preset NAME; wlab list presets describes the presets")
	case f.print && (f.output != "" || f.requests != "" || f.scale != 1 || f.deliver != ""):
		return options, usageErrorf("--print makes no trace, so it takes no -o, --requests, --scale or --deliver; use --set requests=N")
	case f.print:
		return options, nil
	case f.output == "":
		return options, usageErrorf("name the trace to write with -o, such as -o trace.arrow")
	case f.scale == 0:
		return options, usageErrorf("--scale must be above 0")
	}
	if f.requests != "" {
		var err error
		if options.Requests, err = units.ParseCount(f.requests); err != nil {
			return options, usageErrorf("--requests: %w", err)
		}
		if options.Requests == 0 {
			return options, usageErrorf("--requests must be at least 1")
		}
	}
	if err := options.Check(); err != nil {
		return options, usageError(err)
	}
	return options, guardTrace([]string{f.model}, f.output)
}

func (f *generateFlags) load(ctx context.Context, app *app) (m *model.Model, err error) {
	if f.model == "" {
		m, err = generate.Preset(f.preset)
		err = usageError(err)
	} else {
		m, err = decodeInput(ctx, f.model, model.Decode)
	}
	if err != nil {
		return nil, err
	}
	for _, setting := range f.settings {
		key, value, found := strings.Cut(setting, "=")
		if !found {
			return nil, usageErrorf("--set %q: write it as KEY=VALUE, such as alpha=0.8", setting)
		}
		wasTwin := m.Locality != nil
		if err := m.Set(key, value); err != nil {
			return nil, usageErrorf("--set %s: %w", text.Shorten(setting, 60), err)
		}
		if wasTwin && m.Locality == nil && key != "locality" {
			app.warnf("with %s set, the trace is drawn from the fitted laws and is no twin of the log", key)
		}
	}
	if err := m.Validate(); err != nil {
		return nil, usageErrorf("after --set: %w", err)
	}
	return m, nil
}

func (f *generateFlags) summarise(app *app, t *traces.Trace, twin bool) error {
	first, last := t.Span()
	summary := struct {
		Output    string  `json:"output"`
		Twin      bool    `json:"twin"`
		Seed      uint64  `json:"seed"`
		Requests  int64   `json:"requests"`
		Objects   int     `json:"objects"`
		Footprint int64   `json:"footprint,omitempty"`
		Seconds   float64 `json:"seconds,omitempty"`
	}{f.output, twin, f.seed, t.Len(), t.Objects(), 0, float64(last-first) / 1e6}
	line := fmt.Sprintf("wrote %s: %s for %s", text.Printable(f.output), units.Plural(t.Len(), "request"), units.Plural(int64(t.Objects()), "object"))
	if t.Columns().Has(traces.Size) {
		summary.Footprint = t.Footprint()
		line += " (" + units.Bytes(summary.Footprint) + ")"
	}
	if app.json {
		return app.printJSON(summary)
	}
	if t.Columns().Has(traces.Time) {
		line += " over " + units.Seconds(summary.Seconds)
	}
	_, err := fmt.Fprintln(app.stdout, line)
	return err
}
