package experiment

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/filelock"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
)

// A session is one command's work on a plan.
type session struct {
	*plan
	Options
	store     store.Store
	inputs    inputs
	notifying sync.Mutex
	shared    bool // other processes work on the same traces
}

func (p *plan) newSession(o Options) (*session, error) {
	if o.Progress == nil {
		o.Progress = func(int64, int64) {}
	}
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	dir, err := filepath.Abs(o.Dir)
	if err != nil {
		return nil, err
	}
	if err := p.checkFolder(dir); err != nil {
		return nil, err
	}
	return &session{plan: p, Options: o, store: store.In(dir), inputs: inputs{}}, nil
}

func (s *session) notef(format string, args ...any) {
	s.notifying.Lock()
	defer s.notifying.Unlock()
	s.Notify(fmt.Sprintf(format, args...))
}

// checkFolder refuses a folder in which the outputs would become inputs, or
// replace them.
func (p *plan) checkFolder(dir string) error {
	tables := []string{tableResults + ".csv", tableWindows + ".csv", tableRanks + ".csv", tableLives + ".csv", manifestName}
	for name := range detailWriters {
		tables = append(tables, name+".csv")
	}
	entries, _ := os.ReadDir(dir) // a folder that is absent holds no input
	for _, path := range p.inputPaths() {
		if below, err := filepath.Rel(path, dir); err == nil && filepath.IsLocal(below) {
			return fmt.Errorf("the results would be written into the input %s; name another folder", path)
		}
		input, _ := os.Stat(path)
		for _, entry := range entries {
			output := filepath.Join(dir, entry.Name())
			if _, err := plots.FormatOf(output); err != nil && !slices.Contains(tables, entry.Name()) {
				continue
			}
			if info, err := os.Stat(output); err == nil && os.SameFile(info, input) {
				return fmt.Errorf("%s %w; name another folder", output, ErrOverwrite)
			}
		}
	}
	return atomicfile.CheckFolder(dir)
}

// complete does the runs that the folder lacks, unless it is only to merge, and
// writes the outputs. A second command on the same folder waits for the first.
func (s *session) complete(ctx context.Context) (*Result, error) {
	release, err := filelock.Acquire(ctx, s.store.LockPath("folder"), filelock.Exclusive, func() {
		s.notef("waiting for another wlab run in %s", s.Dir)
	})
	if err != nil {
		return nil, err
	}
	defer release()
	s.store.Sweep()
	if err := s.inputs.assignKeys(ctx, s.cells()); err != nil {
		return nil, err
	}
	if s.Mode != Merge {
		if err := s.doPending(ctx, s.cells()); err != nil {
			return nil, err
		}
	}
	return s.merge(ctx)
}

// doPending does the cells that are not stored, and says how many are.
func (s *session) doPending(ctx context.Context, cells []*cell) error {
	var pending []*cell
	for _, c := range cells {
		if o, err := s.store.Load(c.key); err != nil {
			return err
		} else if !o.Done() {
			pending = append(pending, c)
		}
	}
	if len(pending) < len(cells) {
		all, left := int64(len(s.runsOf(cells))), int64(len(s.runsOf(pending)))
		s.notef("%s of %s already stored, %s to do", units.Count(all-left), units.Plural(all, "run"), units.Count(left))
	}
	if s.Slurm != nil && len(pending) > 0 {
		return s.submit(ctx, pending)
	}
	return s.work(ctx, pending)
}

// of returns a stretch of neighbouring cells, which need few traces between them.
func (s Shard) of(cells []*cell) []*cell {
	edge := func(i int) int64 { return int64(i) * int64(len(cells)) / int64(s.Count) }
	return cells[edge(s.Index-1):edge(s.Index)]
}

// doShard does and stores one shard's runs. Any number of shards may work on a
// folder at once.
func (s *session) doShard(ctx context.Context) (*Result, error) {
	s.shared = true
	release, err := filelock.Acquire(ctx, s.store.LockPath("shards"), filelock.Shared, nil)
	if err != nil {
		return nil, err
	}
	defer release()
	cells := s.Shard.of(s.cells())
	if err := s.inputs.assignKeys(ctx, cells); err != nil {
		return nil, err
	}
	if err := s.doPending(ctx, cells); err != nil {
		return nil, err
	}
	runs := s.runsOf(cells)
	found, err := s.collect(runs)
	if err == nil {
		err = found.failure()
	}
	if err != nil {
		return nil, err
	}
	return &Result{Dir: s.Dir, Runs: s.list(runs)}, nil
}

func (p *plan) runsOf(cells []*cell) []run {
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
