package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/experiment"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

var runCommand = command{
	name:    "run",
	args:    "EXPERIMENT.yaml|NAME",
	summary: "run a grid of replays from a file, here or on a Slurm cluster",
	details: `Writes results.csv, charts and manifest.json. Each run is stored as it ends, so the same
command resumes after an interruption, and after an edit does only the new runs.
'wlab list experiments' names the built-in experiments; docs/experiments.md has the format.`,
	examples: []string{
		"wlab run policies -o out",
		"wlab run policies --requests 20k --repeats 1 -o quick",
		"wlab run policies --print > study.yaml",
		"wlab run study.yaml --dry-run",
		"wlab run study.yaml -o out --executor slurm --sbatch '--partition=short --mem=8G'",
		"wlab run study.yaml -o out --shard 3/8    # for each of 1 to 8; then with --merge",
	},
	define: func(fs *pflag.FlagSet) action {
		f := &runFlags{set: fs}
		addOutputFlag(fs, &f.options.Dir, "results.csv, charts and manifest.json into `DIR` (default: NAME-results)")
		fs.BoolVar(&f.print, "print", false, "print the experiment's file and stop")
		fs.BoolVar(&f.dryRun, "dry-run", false, "check the file, list its runs and stop")
		fs.StringVarP(&f.requests, "requests", "n", "", "give every workload `N` requests, such as 20k for a quick trial")
		fs.IntVar(&f.options.Repeats, "repeats", 0, "use `N` seeds, whatever the file says")
		fs.Uint64Var(&f.seed, "seed", 0, "start the seeds from `N` (default: the file's, or 1)")
		fs.StringSliceVar(&f.options.Formats, "chart-formats", nil, "draw the charts in these `FORMATS`: png, svg, pdf (default: the file's, or png)")
		addNoTitleFlag(fs, &f.options.NoTitles)
		addMemoryFlag(fs, &f.memory)
		fs.StringVar(&f.executor, "executor", "local", "`WHERE` to run: local or slurm")
		fs.StringArrayVar(&f.sbatch, "sbatch", nil, "pass these `OPTIONS` on to sbatch")
		fs.IntVar(&f.tasks, "tasks", 100, "use at most `N` tasks in the Slurm array")
		fs.StringVar(&f.shard, "shard", "", "do only part `I/N` of the runs, and store them for a merge")
		fs.BoolVar(&f.merge, "merge", false, "run nothing; write the results from the stored runs, or name the missing ones")
		return f.run
	},
}

type runFlags struct {
	set                               *pflag.FlagSet
	requests, memory, executor, shard string
	print, dryRun, merge              bool
	seed                              uint64
	options                           experiment.Options
	sbatch                            []string
	tasks                             int
}

func (f *runFlags) run(ctx context.Context, app *app, args []string) error {
	if len(args) != 1 {
		return usageErrorf("name one experiment: a YAML file, or one of %s", strings.Join(spec.Names(experiment.Builtins()), ", "))
	}
	if args[0] == "-" {
		return usageErrorf("an experiment is not read from standard input, since resuming and shards read it again; save it as a file")
	}
	o, err := f.parse(app)
	if err != nil {
		return usageError(err)
	}
	if o.Mode != experiment.Print && o.Mode != experiment.DryRun {
		if err := guardFolder(nil, o.Dir); err != nil {
			return err
		}
	}
	result, err := experiment.Run(ctx, args[0], o)
	switch {
	case errors.Is(err, experiment.ErrUnknown), errors.Is(err, experiment.ErrOverwrite):
		return usageError(err)
	case result == nil:
		return err
	}
	return errors.Join(err, printExperiment(app, result, o))
}

// parse completes the options with the flags that are text.
func (f *runFlags) parse(app *app) (o experiment.Options, err error) {
	o, given := f.options, f.set.Changed
	o.Jobs, o.Progress, o.Notify = app.jobs, app.progress("running"), func(message string) { app.warnf("%s", message) }
	switch {
	case f.print && slices.ContainsFunc([]string{"requests", "repeats", "seed", "chart-formats", "no-title"}, given):
		return o, errors.New("--print shows the file as it is, so it takes no --requests, --repeats, --seed, --chart-formats or --no-title")
	case given("repeats") && o.Repeats < 1:
		return o, fmt.Errorf("--repeats %d: want at least 1", o.Repeats)
	case f.tasks < 1:
		return o, fmt.Errorf("--tasks %d: want at least 1", f.tasks)
	case f.executor == "slurm":
		o.Slurm = &experiment.Slurm{Tasks: f.tasks, Sbatch: strings.Join(f.sbatch, " ")}
	case f.executor != "local":
		return o, spec.Unknown("executor", f.executor, []string{"local", "slurm"})
	case given("sbatch") || given("tasks"):
		return o, errors.New("--sbatch and --tasks need --executor slurm")
	}
	if given("requests") {
		if o.Requests, err = units.ParseCount(f.requests); err != nil || o.Requests == 0 {
			return o, fmt.Errorf("--requests %q: want a number above zero, such as 20k", f.requests)
		}
	}
	if given("seed") {
		o.Seed = &f.seed
	}
	if given("shard") {
		if o.Shard, err = parseShard(f.shard); err != nil {
			return o, err
		}
	}
	switch {
	case f.print:
		o.Mode = experiment.Print
	case f.dryRun:
		o.Mode = experiment.DryRun
	case f.merge:
		o.Mode = experiment.Merge
	}
	if o.Memory, err = parseMemory(f.memory); err != nil {
		return o, err
	}
	return o, o.Check()
}

// parseShard takes 0/n as another name for n/n, so that launchers that count
// from 0 cover every shard too.
func parseShard(s string) (*experiment.Shard, error) {
	i, n, _ := strings.Cut(s, "/")
	index, errIndex := strconv.Atoi(i)
	count, errCount := strconv.Atoi(n)
	if errors.Join(errIndex, errCount) != nil {
		return nil, fmt.Errorf("--shard %q: want i/n, such as 3/8", s)
	}
	return &experiment.Shard{Index: cmp.Or(index, count), Count: count}, nil
}

func printExperiment(app *app, r *experiment.Result, o experiment.Options) (err error) {
	if o.Mode == experiment.Print && !app.json {
		_, err = app.stdout.Write(r.Text)
		return err
	}
	isShard := o.Shard != nil && o.Mode == experiment.Complete
	if app.json && isShard {
		return app.printJSON(map[string]int{"shard": o.Shard.Index, "shards": o.Shard.Count, "runs": len(r.Runs.Rows)})
	} else if app.json {
		return app.printJSON(r)
	}
	runs := units.Plural(int64(len(r.Runs.Rows)), "run")
	switch {
	case isShard:
		_, err = fmt.Fprintf(app.stdout, "Shard %d/%d: %s stored in %s.\n", o.Shard.Index, o.Shard.Count, runs, text.Printable(r.Dir))
	case o.Mode == experiment.DryRun:
		err = printTable(app, r.Runs, runs)
	default:
		closing := "Wrote the results of " + runs + ":"
		for _, name := range r.Files {
			closing += "\n  " + text.Printable(filepath.Join(r.Dir, name))
		}
		err = printTable(app, r.Means, closing)
	}
	return err
}

// printTable prints the columns that have a value in some row, and then the closing words.
func printTable(app *app, t *charts.Table, closing string) error {
	if len(t.Rows) > 0 {
		if err := table.WithoutEmptyColumns(t.Header, t.Rows).Write(app.stdout); err != nil {
			return err
		}
		closing = "\n" + closing
	}
	_, err := fmt.Fprintln(app.stdout, closing)
	return err
}
