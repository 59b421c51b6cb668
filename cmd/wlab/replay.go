package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

var replayCommand = command{
	name:    "replay",
	args:    "INPUT...",
	summary: "compare cache policies, sizes and routing schemes on a trace",
	details: `Replays the requests once for every combination of policy and size, and with --topology or --routing
through a network of such caches. Lists are separated by commas, and parameters follow a name, as in
lru-k:k=2. See "wlab list policies", "wlab list routing" and "wlab list topologies" for the names.`,
	examples: []string{
		"wlab replay access.log",
		"wlab replay access.log --policy lru,s3fifo --size 1%,256MiB --warmup 10%",
		"wlab replay trace.arrow --policy all --size 0.1%,1%,10% -o out",
		"wlab replay access.log --policy lru --size 1GiB --admission second-hit --ttl 1h --window 1h",
		"wlab replay video.log --policy lru,lru:chunk=2MiB,lru:prefix=10% --size 50GB",
		"wlab replay access.log --routing all --size 1%,5% -o out",
	},
	define: func(fs *pflag.FlagSet) action {
		grid := addGridFlags(fs)
		var out replayOutput
		var memory string
		addOutputFlag(fs, &out.dir, "results.csv and charts into `DIR`")
		addPlotsFlag(fs, &out.plots)
		addMemoryFlag(fs, &memory)
		input := addAnalysisFlags(fs)
		return func(ctx context.Context, app *app, args []string) error {
			options := replay.Options{Jobs: app.jobs}
			var err error
			if options.Memory, err = parseMemory(memory); err != nil {
				return err
			}
			setups, err := grid.setups(app)
			if err != nil {
				return err
			}
			inputs := append(graphFiles(setups), args...)
			if err := cmp.Or(guardFolder(inputs, out.dir, resultsFile, windowsFile), guardFolder(inputs, out.plots)); err != nil {
				return err
			}
			t, err := input.readAnalysed(ctx, app, args)
			if err != nil {
				return err
			}
			defer t.Close()
			warnOfMissingSizes(app, t, grid.base.Unit == replay.Bytes)
			options.Progress = app.progress("replaying")
			return replayAndReport(ctx, app, t, setups, options, out)
		}
	},
}

const (
	resultsFile = "results.csv"
	windowsFile = "windows.csv"
)

// replayOutput holds the folders of -o and --plots. Charts go to the first unless the second is given.
type replayOutput struct{ dir, plots string }

// replayAndReport prints and saves the runs that succeed, then fails if any did not.
func replayAndReport(ctx context.Context, app *app, t *traces.Trace, setups []replay.Setup, o replay.Options, out replayOutput) error {
	all, err := replay.Run(ctx, t, setups, o)
	if all == nil {
		return err
	}
	results := distinctResults(all)
	if len(results) == 0 {
		return describeFailures(setups, all)
	}
	warnOfEmptyCaches(app, results)
	// Files come first: a reader that closes the pipe, as head does, ends the program.
	saveErr := out.save(ctx, app, results)
	if app.json {
		err = app.printJSON(results)
	} else if err = writeResults(app.stdout, results); err == nil && out.dir == "" {
		err = writeWindows(app.stdout, results)
	}
	return errors.Join(saveErr, err, describeFailures(setups, all))
}

// distinctResults drops failures and repeats, which come from aliases and from
// schemes that bring their own policy.
func distinctResults(all []replay.Result) []replay.Result {
	type identity struct {
		policy, topology, routing string
		size                      replay.Size
	}
	var results []replay.Result
	seen := map[identity]bool{}
	for _, r := range all {
		if id := (identity{r.Policy, r.Topology, r.Routing, r.Size}); r.Err == nil && !seen[id] {
			results, seen[id] = append(results, r), true
		}
	}
	return results
}

// describeFailures gives each cause once, with the first run that it stopped.
func describeFailures(setups []replay.Setup, results []replay.Result) error {
	var kinds []string
	stopped, causes := map[string][]replay.Setup{}, map[string]string{}
	for i, r := range results {
		if r.Err != nil {
			// One cause may stop many policies, and name each.
			kind := strings.TrimPrefix(r.Err.Error(), setups[i].Policy+" ")
			if stopped[kind] == nil {
				kinds, causes[kind] = append(kinds, kind), r.Err.Error()
			}
			stopped[kind] = append(stopped[kind], setups[i])
		}
	}
	var failures []error
	for _, kind := range kinds {
		switch runs, cause := stopped[kind], causes[kind]; len(runs) {
		case len(setups):
			failures = append(failures, errors.New(cause))
		case 1:
			failures = append(failures, fmt.Errorf("%s failed: %s", runs[0], cause))
		default:
			failures = append(failures, fmt.Errorf("%s and %s failed: %s", runs[0], units.Plural(int64(len(runs)-1), "other run"), cause))
		}
	}
	return errors.Join(failures...)
}

func warnOfMissingSizes(app *app, t *traces.Trace, bytesWanted bool) {
	if bytesWanted && !t.Columns().Has(traces.Size) {
		app.warnf("the trace has no sizes, so capacities count objects")
	}
}

func warnOfEmptyCaches(app *app, results []replay.Result) {
	var sizes []string
	for _, r := range results {
		if r.Capacity == 0 && r.Size != "" && !slices.Contains(sizes, string(r.Size)) {
			sizes = append(sizes, string(r.Size))
		}
	}
	if len(sizes) > 0 {
		app.warnf("a cache of %s of this trace's footprint rounds down to nothing", strings.Join(sizes, " or "))
	}
}

func (out replayOutput) save(ctx context.Context, app *app, results []replay.Result) error {
	chartDir := cmp.Or(out.plots, out.dir)
	if chartDir == "" {
		return nil
	}
	var written string
	if out.dir != "" {
		var err error
		if written, err = saveTables(out.dir, results); err != nil {
			return err
		}
		if chartDir != out.dir {
			written += " to " + out.dir
		}
		written += " and "
	}
	figures := charts.Replay(results)
	if err := saveCharts(ctx, app, chartDir, figures); err != nil {
		return err
	}
	app.warnf("wrote %s%s to %s", written, units.Plural(int64(len(figures)), "chart"), chartDir)
	return nil
}

// saveTables returns the names of the files it wrote.
func saveTables(dir string, results []replay.Result) (string, error) {
	err := atomicfile.Write(filepath.Join(dir, resultsFile), func(w io.Writer) error { return replay.WriteCSV(w, results) })
	if err != nil || len(results[0].Windows) == 0 {
		return resultsFile, err
	}
	err = atomicfile.Write(filepath.Join(dir, windowsFile), func(w io.Writer) error { return replay.WriteWindowsCSV(w, results) })
	return resultsFile + ", " + windowsFile, err
}
