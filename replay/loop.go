package replay

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// run is one plan on its way through the trace.
type run struct {
	*plan
	index  int // of the setup
	engine engine
	next   [][]int64 // by batch; nil unless the design is offline

	warnings []string

	position int64 // requests served so far
	window   int   // the first window not yet entered
	total    Counts
	err      error

	// These are fields so that handing them to the engine allocates nothing.
	rows   rows
	counts Counts
	buffer []int64
}

// PanicError is the error of a run that panicked, as a policy or scheme of the
// caller's own may.
type PanicError struct {
	Value any    // what was given to panic
	Stack []byte // of the goroutine at that moment
}

func (e *PanicError) Error() string {
	return fmt.Sprintf("the simulation broke down: %v\n\n%s", e.Value, e.Stack)
}

// attempt takes a step unless the run has failed. A panic, which may come from
// a policy of the caller's, fails this run and spares the others.
func (r *run) attempt(step func() error) {
	if r.err != nil {
		return
	}
	defer func() {
		if cause := recover(); cause != nil {
			r.err = &PanicError{cause, debug.Stack()}
		}
	}()
	r.err = step()
}

func (r *run) start(ctx context.Context) (err error) {
	if r.design.offline {
		if r.next, err = r.trace.NextUses(); err != nil {
			return err
		}
	}
	r.engine, err = r.design.start(ctx, r.plan)
	return err
}

// serve replays one batch, in pieces that end where the warm-up or a window
// does, and at each write.
func (r *run) serve(index int, b *traces.Batch) error {
	for from := 0; from < b.Len(); {
		if r.position == r.warmup {
			r.engine.startMeasuring()
		}
		if r.window < len(r.windows) && r.position == r.windows[r.window].First {
			r.window++
		}
		for ; len(r.writes) > 0 && r.writes[0].position == r.position; r.writes = r.writes[1:] {
			r.engine.(invalidator).invalidate(r.writes[0])
		}
		to := from + int(min(int64(b.Len()-from), r.nextCut()-r.position))
		if len(r.writes) > 0 {
			to = from + int(min(int64(to-from), r.writes[0].position-r.position))
		}
		if err := r.servePiece(index, b, from, to); err != nil {
			return err
		}
		r.position += int64(to - from)
		from = to
	}
	return nil
}

func (r *run) nextCut() int64 {
	switch {
	case r.position < r.warmup:
		return r.warmup
	case r.window < len(r.windows):
		return r.windows[r.window].First
	}
	return r.trace.Len()
}

func (r *run) servePiece(index int, b *traces.Batch, from, to int) error {
	r.rows = rows{Batch: cache.Batch{Object: b.Object[from:to]}, batch: index, from: from, to: to}
	r.counts = Counts{Requests: int64(to - from), Bytes: int64(to - from)}
	if r.unit == Bytes {
		r.rows.Size = b.Size[from:to]
		r.counts.Bytes = sum(r.rows.Size)
	}
	if b.Time != nil {
		r.rows.Time = b.Time[from:to]
	}
	if r.next != nil {
		r.rows.Next = r.next[index][from:to]
	}
	if r.design.rules.Logged() {
		r.rows.Lifetime = r.lifetimesOf(b, from, to)
	}
	if err := r.engine.serve(&r.rows, &r.counts); err != nil || r.position < r.warmup {
		return err
	}
	if r.window > 0 {
		if err := r.windows[r.window-1].add(r.counts); err != nil {
			return err
		}
	}
	return r.total.add(r.counts)
}

func (r *run) lifetimesOf(b *traces.Batch, from, to int) []int64 {
	switch {
	case r.lifetimes != nil:
		r.buffer = r.buffer[:0]
		for _, object := range b.Object[from:to] {
			r.buffer = append(r.buffer, r.lifetimes[object])
		}
		return r.buffer
	case b.Lifetime != nil:
		return b.Lifetime[from:to]
	}
	return nil
}

func sum(sizes []int64) (total int64) {
	for _, size := range sizes {
		total += size
	}
	return total
}

// result ends the run and lets go of its caches.
func (r *run) result() Result {
	named := Result{
		Policy: r.design.policy, Topology: r.design.topology, Routing: r.design.routing,
		Unit: r.unit, Size: r.setup.Size, Capacity: r.capacity, Warmup: r.warmup, Seed: r.setup.Seed,
	}
	result := named
	result.Counts, result.Windows, result.Warnings = r.total, r.windows, r.warnings
	r.attempt(func() error { return r.engine.finish(&result) })
	if closer, ok := r.engine.(interface{ close() }); ok {
		closer.close()
	}
	r.engine = nil
	if r.err != nil {
		named.Err = r.err
		return named
	}
	return result
}

// pass takes runs through the trace together, so that a batch is read once for
// all of them. It calls served after each batch.
func pass(ctx context.Context, runs []*run, served func(requests int64)) {
	for _, r := range runs {
		r.attempt(func() error { return r.start(ctx) })
	}
	batches := runs[0].trace.Batches()
	for i := range batches {
		for _, r := range runs {
			r.attempt(ctx.Err)
			r.attempt(func() error { return r.serve(i, &batches[i]) })
		}
		if ctx.Err() != nil {
			return
		}
		served(int64(batches[i].Len() * len(runs)))
	}
}
