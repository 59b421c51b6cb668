package main

import (
	"cmp"
	"context"
	"errors"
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
		flags := addGridFlags(fs)
		var out replayOutput
		var memory string
		addOutputFlag(fs, &out.dir, "results.csv, a network's nodes.csv, links.csv and copies.csv, and charts into `DIR`")
		addPlotsFlag(fs, &out.plots)
		addMemoryFlag(fs, &memory)
		input := addAnalysisFlags(fs)
		return func(ctx context.Context, app *app, args []string) error {
			options := replay.Options{Jobs: app.jobs}
			var err error
			if options.Memory, err = parseMemory(memory); err != nil {
				return err
			}
			grid, err := flags.grid(app)
			if err != nil {
				return err
			}
			inputs, outputs := append(gridFiles(grid), args...), []string{resultsFile, windowsFile}
			if len(grid.Topologies)+len(grid.Schemes) > 0 {
				grid.Base.Detail, outputs = out != replayOutput{}, append(outputs, nodesFile, linksFile, copiesFile)
			}
			if err := cmp.Or(guardFolder(inputs, out.dir, outputs...), guardFolder(inputs, out.plots)); err != nil {
				return err
			}
			t, whole, closeBoth, err := input.readBoth(ctx, app, args)
			if err != nil {
				return err
			}
			defer closeBoth()
			warnOfMissingSizes(app, t, grid.Base.Unit == replay.Bytes)
			options.Log, options.Progress = whole, app.progress("replaying")
			results, err := grid.Run(ctx, t, options)
			if len(results) == 0 {
				return err
			}
			return errors.Join(out.report(ctx, app, results), err)
		}
	},
}

const (
	resultsFile = "results.csv"
	windowsFile = "windows.csv"
	nodesFile   = "nodes.csv"
	linksFile   = "links.csv"
	copiesFile  = "copies.csv"
)

// replayOutput holds the folders of -o and --plots. Charts go to the first unless the second is given.
type replayOutput struct{ dir, plots string }

// report saves and prints the results.
func (out replayOutput) report(ctx context.Context, app *app, results []replay.Result) (err error) {
	warnOfEmptyCaches(app, results)
	app.warnOfEach(replay.Warnings(results))
	// Files come first: a reader that closes the pipe, as head does, ends the program.
	saveErr := out.save(ctx, app, results)
	if app.json {
		err = app.printJSON(results)
	} else if err = writeResults(app.stdout, results); err == nil && out.dir == "" {
		err = writeWindows(app.stdout, results)
	}
	return errors.Join(saveErr, err)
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
	figures := append(charts.Replay(results), charts.Network(results)...)
	if err := saveCharts(ctx, app, chartDir, figures); err != nil {
		return err
	}
	app.warnf("wrote %s%s to %s", written, units.Plural(int64(len(figures)), "chart"), chartDir)
	return nil
}

// saveTables returns the names of the files it wrote.
func saveTables(dir string, results []replay.Result) (string, error) {
	detailed := results[0].Detail != nil
	var written []string
	for _, table := range []struct {
		name   string
		write  func(io.Writer, []replay.Result) error
		wanted bool
	}{
		{resultsFile, replay.WriteCSV, true},
		{windowsFile, replay.WriteWindowsCSV, len(results[0].Windows) > 0},
		{nodesFile, replay.WriteNodesCSV, detailed},
		{linksFile, replay.WriteLinksCSV, detailed},
		{copiesFile, replay.WriteCopiesCSV, detailed && slices.ContainsFunc(results, func(r replay.Result) bool { return len(r.Detail.Copies) > 0 })},
	} {
		if !table.wanted {
			continue
		}
		if err := atomicfile.Write(filepath.Join(dir, table.name), func(w io.Writer) error { return table.write(w, results) }); err != nil {
			return "", err
		}
		written = append(written, table.name)
	}
	return strings.Join(written, ", "), nil
}
