package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/experiment"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/spec"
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
		addOutputFlag(fs, &f.output, "results.csv, charts and manifest.json into `DIR` (default: NAME-results)")
		fs.BoolVar(&f.print, "print", false, "print the experiment's file and stop")
		fs.BoolVar(&f.dryRun, "dry-run", false, "check the file, list its runs and stop")
		fs.StringVarP(&f.requests, "requests", "n", "", "give every workload `N` requests, such as 20k for a quick trial")
		fs.IntVar(&f.overrides.Repeats, "repeats", 0, "use `N` seeds, whatever the file says")
		fs.Uint64Var(&f.seed, "seed", 0, "start the seeds from `N` (default: the file's, or 1)")
		fs.StringSliceVar(&f.overrides.Formats, "chart-formats", nil, "draw the charts in these `FORMATS`: png, svg, pdf (default: the file's, or png)")
		addMemoryFlag(fs, &f.memory)
		fs.StringVar(&f.executor, "executor", "local", "`WHERE` to run: local or slurm")
		fs.StringArrayVar(&f.sbatch, "sbatch", nil, "pass these `OPTIONS` on to sbatch")
		fs.IntVar(&f.tasks, "tasks", experiment.DefaultTasks, "use at most `N` tasks in the Slurm array")
		fs.StringVar(&f.shard, "shard", "", "do only part `I/N` of the runs, and store them for a merge")
		fs.BoolVar(&f.merge, "merge", false, "run nothing; write the results from the stored runs, or name the missing ones")
		return f.run
	},
}

type runFlags struct {
	set                                       *pflag.FlagSet
	output, requests, memory, executor, shard string
	print, dryRun, merge                      bool
	seed                                      uint64
	overrides                                 experiment.Overrides
	sbatch                                    []string
	tasks                                     int
}

func (f *runFlags) run(ctx context.Context, app *app, args []string) error {
	if len(args) != 1 {
		return usageErrorf("name one experiment: a YAML file, or one of %s", strings.Join(spec.Names(experiment.Builtins()), ", "))
	}
	if args[0] == "-" {
		return usageErrorf("an experiment is not read from standard input, since resuming and shards read it again; save it as a file")
	}
	options, shard, err := f.options(app, args[0])
	if err != nil {
		return usageError(err)
	}
	file, err := experiment.Load(args[0], flagReader{app})
	if errors.Is(err, experiment.ErrUnknown) {
		return usageError(err)
	} else if err != nil {
		return err
	}
	if f.print {
		return printFile(app, file)
	}
	file.Override(f.overrides)
	plan, err := experiment.NewPlan(ctx, file)
	if err != nil {
		return err
	}
	if f.dryRun {
		return printRuns(app, plan.Runs(shard))
	}
	if err := guardFolder(plan.Inputs(), options.Dir, experiment.Outputs()...); err != nil {
		return err
	}
	if shard != nil {
		return runShard(ctx, app, plan, *shard, options)
	}
	carryOut := plan.Run
	if f.merge {
		carryOut = plan.Merge
	}
	summary, err := carryOut(ctx, options)
	if summary == nil {
		return err
	}
	return errors.Join(err, printSummary(app, summary, options.Dir))
}

func (f *runFlags) options(app *app, name string) (o experiment.Options, shard *experiment.Shard, err error) {
	o = experiment.Options{Dir: f.output, Jobs: app.jobs, Progress: app.progress("running"), Notef: app.warnf}
	if o.Dir == "" {
		o.Dir = strings.TrimSuffix(filepath.Base(name), filepath.Ext(name)) + "-results"
	}
	if o.Memory, err = parseMemory(f.memory); err != nil {
		return o, nil, err
	}
	if f.set.Changed("shard") {
		parsed, err := experiment.ParseShard(f.shard)
		if err != nil {
			return o, nil, err
		}
		shard = &parsed
	}
	if shard != nil && f.merge || (shard != nil || f.merge) && f.executor == "slurm" {
		return o, nil, errors.New("use only one of --shard, --merge and --executor slurm")
	}
	if err := f.readOverrides(); err != nil {
		return o, nil, err
	}
	o.Slurm, err = f.slurmOptions()
	return o, shard, err
}

func (f *runFlags) readOverrides() (err error) {
	if f.print && slices.ContainsFunc([]string{"requests", "repeats", "seed", "chart-formats"}, f.set.Changed) {
		return errors.New("--print shows the file as it is, so it takes no --requests, --repeats, --seed or --chart-formats")
	}
	if f.set.Changed("requests") {
		if f.overrides.Requests, err = units.ParseCount(f.requests); err != nil || f.overrides.Requests == 0 || f.overrides.Requests > model.MaxRequests {
			return fmt.Errorf("--requests %q: want 1 to %s, such as 20k", f.requests, units.Count(model.MaxRequests))
		}
	}
	if repeats := f.overrides.Repeats; f.set.Changed("repeats") && (repeats < 1 || repeats > experiment.MostRuns) {
		return fmt.Errorf("--repeats %d: want 1 to %s", repeats, units.Count(experiment.MostRuns))
	}
	if f.set.Changed("seed") {
		f.overrides.Seed = &f.seed
	}
	for _, format := range f.overrides.Formats {
		if !slices.Contains(experiment.ChartFormats, format) {
			return spec.Unknown("chart format", format, experiment.ChartFormats)
		}
	}
	return nil
}

func (f *runFlags) slurmOptions() (*experiment.SlurmOptions, error) {
	switch {
	case f.executor != "local" && f.executor != "slurm":
		return nil, spec.Unknown("executor", f.executor, []string{"local", "slurm"})
	case f.executor == "local" && (f.set.Changed("sbatch") || f.set.Changed("tasks")):
		return nil, errors.New("--sbatch and --tasks need --executor slurm")
	case f.executor == "local":
		return nil, nil
	case f.tasks < 1:
		return nil, fmt.Errorf("--tasks %d: want at least 1", f.tasks)
	}
	options, err := experiment.SplitSbatch(strings.Join(f.sbatch, " "))
	if err != nil {
		return nil, fmt.Errorf("--sbatch: %w", err)
	}
	return &experiment.SlurmOptions{Tasks: f.tasks, Sbatch: options}, nil
}

func printFile(app *app, file *experiment.File) error {
	if app.json {
		return app.printJSON(file)
	}
	_, err := app.stdout.Write(file.Text())
	return err
}

func runShard(ctx context.Context, app *app, plan *experiment.Plan, shard experiment.Shard, o experiment.Options) error {
	runs, err := plan.RunShard(ctx, shard, o)
	if err != nil {
		return err
	}
	if app.json {
		return app.printJSON(map[string]int{"shard": shard.Index, "shards": shard.Count, "runs": runs})
	}
	_, err = fmt.Fprintf(app.stdout, "Shard %d/%d: %s stored in %s.\n", shard.Index, shard.Count, units.Plural(int64(runs), "run"), text.Printable(o.Dir))
	return err
}
