package experiment

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/filelock"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// stepsPerCell lets the progress bar move within a long run.
const stepsPerCell = 1000

// A worker does the cells of one trace at a time.
type worker struct {
	*session
	options replay.Options
	advance func(steps int64)
}

// work does the cells here. A cell's failure is stored as its outcome; the
// error is for what stops them all, such as a full disk.
func (s *session) work(ctx context.Context, cells []*cell) error {
	var batches [][]*cell
	for i, c := range cells {
		if i == 0 || c.source != cells[i-1].source {
			batches = append(batches, nil)
		}
		batches[len(batches)-1] = append(batches[len(batches)-1], c)
	}
	if len(batches) == 0 {
		return nil
	}
	// Several traces are open at once only if each has too few cells for the cores.
	width := min(max(1, s.Jobs*len(batches)/len(cells)), len(batches))
	budget := s.Memory
	if budget == 0 {
		budget = memory.Available() / 4 * 3
	}
	var mutex sync.Mutex
	var done int64
	w := worker{s, replay.Options{Jobs: (s.Jobs + width - 1) / width, Memory: max(1, budget/int64(width)), Policies: s.own}, func(steps int64) {
		mutex.Lock()
		defer mutex.Unlock()
		done += steps
		s.Progress(done, int64(len(cells))*stepsPerCell)
	}}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(width)
	for _, batch := range batches {
		group.Go(func() error { return w.do(ctx, batch) })
	}
	return group.Wait()
}

func (w worker) do(ctx context.Context, cells []*cell) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	trace, err := w.prepare(ctx, cells[0].source)
	if err != nil {
		return w.failAll(ctx, cells, fmt.Errorf("workload %s: %w", cells[0].source.name, err))
	}
	defer trace.close()
	var replays []*cell
	for _, c := range cells {
		if c.Count == "" {
			replays = append(replays, c)
		} else if err := w.store.Save(c.key, count(trace.part, c.task)); err != nil {
			return err
		}
	}
	w.advance(int64(len(cells)-len(replays)) * stepsPerCell)
	return w.replay(ctx, trace, replays)
}

func (w worker) failAll(ctx context.Context, cells []*cell, cause error) error {
	for _, c := range cells {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := w.store.Save(c.key, store.Outcome{Failure: cause.Error()}); err != nil {
			return err
		}
		w.advance(stepsPerCell)
	}
	return nil
}

func (w worker) replay(ctx context.Context, trace prepared, cells []*cell) error {
	setups := make([]replay.Setup, len(cells))
	for i, c := range cells {
		setups[i] = c.Setup
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var shown int64
	show := func(steps int64) {
		w.advance(steps - shown)
		shown = steps
	}
	steps := int64(len(cells)) * stepsPerCell
	options := w.options
	options.Log = trace.whole
	options.Progress = func(done, total int64) { show(int64(float64(done) / float64(max(total, 1)) * float64(steps))) }
	options.Finished = func(i int, result replay.Result) {
		if err := w.store.Save(cells[i].key, w.outcomeOf(cells[i], result)); err != nil {
			stop(err)
		}
	}
	results, err := replay.Run(ctx, trace.part, setups, options)
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case results == nil && err != nil:
		return w.failAll(ctx, cells, err)
	}
	show(steps)
	return nil
}

func (w worker) outcomeOf(c *cell, result replay.Result) store.Outcome {
	if err := cmp.Or(result.Err, w.inputs.unchanged(filesOf(c.Setup)...)); err != nil {
		return store.Outcome{Failure: err.Error()}
	}
	if topology.File(c.Setup.Topology) != "" {
		result.Topology = "" // each run names the file in its own way
	}
	details, err := detailsOf(result)
	if err != nil {
		return store.Outcome{Failure: err.Error()}
	}
	return store.Outcome{Result: &result, Details: details}
}

func (w worker) prepare(ctx context.Context, from *source) (prepared, error) {
	whole, read, err := w.trace(ctx, from)
	if err != nil {
		return prepared{}, err
	}
	trace, notices, err := from.prepare(ctx, whole, read)
	for _, notice := range notices {
		w.notef("%s: %s", from.name, notice)
	}
	return trace, err
}

// trace returns a source's whole trace. One that was slow to read, or that other
// shards need too, is made by the first process to want it and then kept.
func (w worker) trace(ctx context.Context, from *source) (*traces.Trace, ingest.Summary, error) {
	var unread ingest.Summary
	path := w.store.TracePath(from.key)
	if kept, err := traces.Open(path); err == nil {
		return kept, unread, nil
	}
	keep := (w.shared || from.model == nil) && !from.isTraceFile()
	if keep {
		release, err := filelock.Acquire(ctx, w.store.LockPath(from.key), filelock.Exclusive, nil)
		if err != nil {
			return nil, unread, err
		}
		defer release()
		if kept, err := traces.Open(path); err == nil {
			return kept, unread, nil
		}
	}
	if from.model == nil {
		w.notef("reading the workload %s", from.name)
	}
	made, read, err := from.make(ctx, w.options.Jobs)
	if err != nil {
		return nil, read, err
	}
	if err := w.inputs.unchanged(from.paths()...); err != nil {
		made.Close()
		return nil, read, err
	}
	if keep {
		if err := made.Save(ctx, path); err != nil && ctx.Err() == nil {
			w.notef("%s will have to be prepared again next time: %v", from.name, err)
		}
	}
	return made, read, nil
}
