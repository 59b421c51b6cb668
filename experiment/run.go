package experiment

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/filelock"
	"github.com/wlab/wlab/internal/units"
)

// Options says where and how to run a plan. None of it changes a result.
type Options struct {
	Dir    string
	Jobs   int   // cores to use, at least 1
	Memory int64 // for the caches together; 0 is most of what is free
	// Slurm, if set, has the runs done by a job array.
	Slurm *SlurmOptions
	// Progress and Notef may be nil. Calls of Progress never overlap.
	Progress func(done, total int64)
	Notef    func(format string, args ...any)
}

// A session is one command's work on a plan.
type session struct {
	*Plan
	Options
	store  store
	inputs inputs
	shared bool // other processes work on the same traces
}

func (p *Plan) newSession(o Options) (*session, error) {
	if o.Progress == nil {
		o.Progress = func(int64, int64) {}
	}
	if o.Notef == nil {
		o.Notef = func(string, ...any) {}
	}
	dir, err := filepath.Abs(o.Dir)
	if err != nil {
		return nil, err
	}
	for _, path := range p.Inputs() {
		if below, err := filepath.Rel(path, dir); err == nil && filepath.IsLocal(below) {
			return nil, fmt.Errorf("the results would be written into the input %s; name another folder", path)
		}
	}
	return &session{Plan: p, Options: o, store: storeOf(dir), inputs: inputs{}}, nil
}

// Run does the runs that the folder lacks, and then writes what Merge does.
// A second command on the same folder waits for the first.
func (p *Plan) Run(ctx context.Context, o Options) (*Summary, error) {
	return p.inCharge(ctx, o, func(s *session) error {
		pending, err := s.pending(p.cells())
		switch {
		case err != nil || len(pending) == 0:
			return err
		case o.Slurm != nil:
			return s.submit(ctx, pending)
		}
		return s.work(ctx, pending)
	})
}

// Merge writes the results, charts and manifest from the stored runs. If some
// are missing it names them and writes nothing. If some failed it writes the
// rest, and returns both a summary and an error.
func (p *Plan) Merge(ctx context.Context, o Options) (*Summary, error) {
	return p.inCharge(ctx, o, func(*session) error { return nil })
}

func (p *Plan) inCharge(ctx context.Context, o Options, do func(*session) error) (*Summary, error) {
	s, err := p.newSession(o)
	if err != nil {
		return nil, err
	}
	release, err := filelock.Acquire(ctx, s.store.lockPath("folder"), filelock.Exclusive, func() {
		s.Notef("waiting for another wlab run in %s", o.Dir)
	})
	if err != nil {
		return nil, err
	}
	defer release()
	s.store.sweep()
	if err := s.inputs.assignKeys(ctx, p.cells()); err != nil {
		return nil, err
	}
	if err := do(s); err != nil {
		return nil, err
	}
	return s.merge(ctx)
}

// pending returns the cells that are not done, and says how many are.
func (s *session) pending(cells []*cell) ([]*cell, error) {
	pending, err := s.store.pending(cells)
	if err == nil && len(pending) < len(cells) {
		all, left := int64(len(s.runsOf(cells))), int64(len(s.runsOf(pending)))
		s.Notef("%s of %s already stored, %s to do", units.Count(all-left), units.Plural(all, "run"), units.Count(left))
	}
	return pending, err
}

// A Shard is one of Count parts of a plan's runs. Index counts from 1.
type Shard struct{ Index, Count int }

// ParseShard reads "i/n". As 0/n is another name for n/n, launchers that count
// from 0 cover every shard too.
func ParseShard(s string) (Shard, error) {
	i, n, _ := strings.Cut(s, "/")
	index, errIndex := strconv.Atoi(i)
	count, errCount := strconv.Atoi(n)
	if errors.Join(errIndex, errCount) != nil || count < 1 || count > MostRuns || index < 0 || index > count {
		return Shard{}, fmt.Errorf("shard %q is not i/n, with i from 1 to n and n at most %s", s, units.Count(MostRuns))
	}
	if index == 0 {
		index = count
	}
	return Shard{index, count}, nil
}

// of returns a stretch of neighbouring cells, which need few traces between them.
func (s Shard) of(cells []*cell) []*cell {
	edge := func(i int) int64 { return int64(i) * int64(len(cells)) / int64(s.Count) }
	return cells[edge(s.Index-1):edge(s.Index)]
}

// RunShard does and stores one shard's runs, and returns their number. Any
// number of shards may work on a folder at once.
func (p *Plan) RunShard(ctx context.Context, shard Shard, o Options) (int, error) {
	s, err := p.newSession(o)
	if err != nil {
		return 0, err
	}
	s.shared = true
	release, err := filelock.Acquire(ctx, s.store.lockPath("shards"), filelock.Shared, nil)
	if err != nil {
		return 0, err
	}
	defer release()
	cells := shard.of(p.cells())
	if err := s.inputs.assignKeys(ctx, cells); err != nil {
		return 0, err
	}
	pending, err := s.pending(cells)
	if err != nil {
		return 0, err
	}
	if err := s.work(ctx, pending); err != nil {
		return 0, err
	}
	found, err := s.collect(p.runsOf(cells))
	if err != nil {
		return 0, err
	}
	return found.total, found.failure()
}

func (p *Plan) runsOf(cells []*cell) []run {
	wanted := make(map[*cell]bool, len(cells))
	for _, c := range cells {
		wanted[c] = true
	}
	var runs []run
	for _, r := range p.runs {
		if wanted[r.cell] {
			runs = append(runs, r)
		}
	}
	return runs
}
