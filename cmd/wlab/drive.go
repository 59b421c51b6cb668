package main

import (
	"context"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/drive"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

var driveCommand = command{
	name:    "drive",
	args:    "TRACE... --target URL --origin ADDRESS",
	summary: "send a trace to a real cache, be its origin, and measure it",
	details: `Point an empty cache at the origin's address first. wlab sends the viewers' GET
requests to the target, serves the sizes, ranges and lifetimes of the trace, and
tells hits by what the origin saw. It contacts nothing but the target.

--policy and --size describe the cache for the replay that is shown beside the
measurement. Ctrl-C reports what was measured.`,
	examples: []string{
		"wlab drive access.log --target http://127.0.0.1:8080 --origin 127.0.0.1:8081 --speed 10",
		"wlab drive twin.arrow --target http://localhost:6081 --origin :8081 --speed max -p varnish -s 1GiB -o measured.log",
	},
	define: func(fs *pflag.FlagSet) action {
		var f driveFlags
		o := &f.options
		fs.StringVar(&o.Target, "target", "", "the `URL` of the cache")
		fs.StringVar(&o.Origin, "origin", "", "be the cache's origin on `ADDRESS`, such as 127.0.0.1:8081")
		fs.StringVar(&f.speed, "speed", "1", "send `X` times as fast as the trace, with lifetimes scaled alike; max is flat out")
		fs.IntVar(&o.Connections, "connections", 16, "have up to `N` requests under way")
		fs.Float64Var(&o.Rate, "rate", 0, "send at most `N` requests a second")
		fs.BoolVar(&o.AllowRemote, "allow-remote", false, "permit a target (with --rate) or an origin beyond loopback")
		fs.StringVarP(&o.Policy, "policy", "p", "", "the replay's `POLICY`, such as nginx or varnish (default: lru)")
		fs.StringVarP((*string)(&o.Size), "size", "s", "", "the replay's cache `SIZE` (default: it never evicts)")
		addOutputFlag(fs, &f.output, "a log of what was measured to `FILE`")
		f.input = addInputFlags(fs)
		return f.run
	},
}

type driveFlags struct {
	options       drive.Options
	speed, output string
	input         *inputFlags
}

func (f *driveFlags) run(ctx context.Context, app *app, args []string) error {
	o := f.options
	o.Speed = drive.FlatOut
	if !strings.EqualFold(f.speed, "max") {
		var err error
		if o.Speed, err = units.ParseNumber(strings.TrimSuffix(f.speed, "x")); err != nil || o.Speed <= 0 {
			return usageErrorf("--speed %q: want a number above zero, or max", f.speed)
		}
	}
	if o.Connections == 0 {
		return usageErrorf("--connections must be at least 1")
	}
	if err := o.Check(); err != nil {
		return usageError(err)
	}
	if traces.CheckOutput(f.output) == nil && !strings.HasSuffix(f.output, ".log") {
		return usageErrorf("-o %s: the output is a plain log; name it .log, and convert it with wlab ingest", f.output)
	}
	if err := guardOutput(args, f.output); err != nil {
		return err
	}
	t, _, err := f.input.read(ctx, app, args)
	if err != nil {
		return err
	}
	defer t.Close()
	if first, last := t.Span(); float64(last-first)/1e6/o.Speed > 600 {
		app.warnf("at this speed the trace takes %s; --speed shortens that, and Ctrl-C reports what was measured", units.Seconds(float64(last-first)/1e6/o.Speed))
	}
	o.Progress = app.progress("sending")
	o.FellBehind = func() { app.warnf("cannot keep the pace: sending is over a second behind") }
	result, err := drive.Run(ctx, t, o)
	if err != nil {
		return err
	}
	if app.json {
		err = app.printJSON(result)
	} else {
		err = result.Write(app.stdout)
	}
	if err != nil || f.output == "" {
		return err
	}
	return atomicfile.Write(f.output, result.WriteLog)
}
