// Package experiment carries out a grid of replays that a YAML file describes,
// and draws its charts. docs/experiments.md has the format.
//
// Each run is stored under a key made of everything that decides its result,
// and every output is made from the stored runs alone. That is why a resumed, a
// sharded and a clustered study all end with the same bytes.
package experiment

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/wlab/wlab/experiment/internal/slurm"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
)

// Options says where and how to run. The zero value is ready for use.
type Options struct {
	// Dir gets the outputs, and by default is the experiment's name with "-results".
	Dir  string
	Mode Mode

	// These replace what the file says, unless they are zero. Seed is the first
	// of the seeds, and Formats are those of the charts: png, svg or pdf.
	Requests int64
	Repeats  int
	Seed     *uint64
	Formats  []string
	NoTitles bool

	// Shard, if set, limits the work to a part of the runs, which are stored
	// for a later [Merge].
	Shard *Shard
	// Slurm, if set, has the runs done by a job array.
	Slurm *Slurm

	// Jobs, Memory and Policies are as in replay's Options.
	Jobs     int
	Memory   int64
	Policies []cache.Policy

	// Progress is told how far the runs are; its calls never overlap. Notify is
	// given warnings and news, such as how many runs were stored already.
	Progress func(done, total int64)
	Notify   func(message string)
}

// A Mode says how much [Run] does.
type Mode int

const (
	// Complete does the runs that the folder lacks, and then merges.
	Complete Mode = iota
	// Merge writes the results, charts and manifest from the stored runs. If
	// some are missing it names them and writes nothing.
	Merge
	// DryRun checks the file and lists its runs.
	DryRun
	// Print only reads the file.
	Print
)

// A Shard is one of Count parts of the runs. Index counts from 1.
type Shard struct{ Index, Count int }

// ErrOverwrite marks an output that is one of the experiment's inputs.
var ErrOverwrite = errors.New("is part of the input and would be overwritten")

var mergeOption = option.Name{Field: "the mode Merge", Flag: "--merge"}

// Check reports a fault of the options.
func (o Options) Check() error {
	name := func(field, flag string) option.Name { return option.Name{Field: "Options." + field, Flag: flag} }
	switch s := o.Shard; {
	case o.Requests < 0 || o.Requests > model.MaxRequests:
		return option.Errorf("%s %d: want 1 to %s", name("Requests", "--requests"), o.Requests, units.Count(model.MaxRequests))
	case o.Repeats < 0 || o.Repeats > mostRuns:
		return option.Errorf("%s %d: want 1 to %s", name("Repeats", "--repeats"), o.Repeats, units.Count(mostRuns))
	case s != nil && (s.Index < 1 || s.Index > s.Count || s.Count > mostRuns):
		return option.Errorf("%s %d/%d: want i/n, with i from 1 to n and n at most %s", name("Shard", "--shard"), s.Index, s.Count, units.Count(mostRuns))
	case s != nil && o.Mode == Merge, (s != nil || o.Mode == Merge) && o.Slurm != nil:
		return option.Errorf("use only one of %s, %s and %s", name("Shard", "--shard"), mergeOption, name("Slurm", "--executor slurm"))
	}
	for _, format := range o.Formats {
		if !slices.Contains(chartFormats, format) {
			return spec.Unknown("chart format", format, chartFormats)
		}
	}
	if o.Slurm != nil {
		if _, err := slurm.SplitOptions(o.Slurm.Sbatch); err != nil {
			return option.Errorf("%s: %w", name("Slurm.Sbatch", "--sbatch"), err)
		}
	}
	return nil
}

// Run carries out the experiment in the file at a path, or else the one of
// [Builtins] with that name. If some runs or charts fail it writes the rest,
// and returns both a result and an error.
func Run(ctx context.Context, name string, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	f, err := load(name)
	if err != nil {
		return nil, err
	}
	if o.Mode == Print {
		resolved, err := json.Marshal(f)
		return &Result{Text: f.text, Resolved: resolved}, err
	}
	f.override(o)
	p, err := newPlan(f, o.Policies...)
	if err != nil {
		return nil, err
	}
	o.Dir = cmp.Or(o.Dir, strings.TrimSuffix(filepath.Base(name), filepath.Ext(name))+"-results")
	return p.carryOut(ctx, o)
}

func (p *plan) carryOut(ctx context.Context, o Options) (*Result, error) {
	if o.Mode == DryRun {
		return &Result{Runs: p.list(p.runsOf(cmp.Or(o.Shard, &Shard{1, 1}).of(p.cells())))}, nil
	}
	if o.Jobs <= 0 {
		o.Jobs = runtime.GOMAXPROCS(0)
	}
	s, err := p.newSession(o)
	if err != nil {
		return nil, err
	}
	if o.Shard != nil {
		return s.doShard(ctx)
	}
	return s.complete(ctx)
}
