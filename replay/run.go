package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"runtime"
	"sync"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/caveats"
	"github.com/wlab/wlab/traces"
)

// Options says how to run. Only Policies, Log and Lifetimes can change a result.
type Options struct {
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Memory is the number of bytes that the running caches may take together;
	// 0 means most of what is free. A cache that needs more runs alone.
	Memory int64
	// Policies are the caller's own, which a Setup can then name.
	Policies []cache.Policy
	// Log, if the trace is the Cacheable part of a larger one, is that one. A
	// policy with "invalidate" finds its writes there, or else in the trace. Either
	// way they do not count as requests.
	Log *traces.Trace
	// Lifetimes, if set, has one for each object, which "ttl=logged" reads in
	// place of the trace's column.
	Lifetimes []int64
	// Outcomes is told what became of each request at a single cache, warm-up
	// included, from the one at position first on. Calls for one setup come in
	// order, those for several may overlap, and none may keep the slice.
	Outcomes func(index int, first int64, outcomes []cache.Outcome)
	// Progress is told the requests replayed, summed over all setups.
	Progress func(done, total int64)
	// Finished is given each result, failed or not, as soon as it is known, with
	// the index of its setup. Calls of Finished and Progress never overlap.
	Finished func(index int, r Result)
}

// Run replays t under each setup and returns the results in the same order.
//
// A setup that fails does not stop the others: its Result has Err set, and the
// returned error joins all such failures. The results are nil only if t is
// empty or ctx ends.
func Run(ctx context.Context, t *traces.Trace, setups []Setup, o Options) ([]Result, error) {
	return newMachine(o).run(ctx, t, setups, o)
}

func (m *machine) run(ctx context.Context, t *traces.Trace, setups []Setup, o Options) ([]Result, error) {
	if t.Len() == 0 {
		return nil, errors.New("the trace has no requests to replay")
	}
	if o.Lifetimes != nil && len(o.Lifetimes) != t.Objects() {
		return nil, fmt.Errorf("Options.Lifetimes has %d values for %d objects", len(o.Lifetimes), t.Objects())
	}
	g := &runner{Options: o, machine: m, trace: t, results: make([]Result, len(setups)), histories: map[bool]history{}}
	g.caveats = caveats.Of(t, o.Lifetimes)
	defer g.close()
	var runs []*run
	for i, s := range setups {
		r, err := g.newRun(ctx, i, s)
		if err != nil {
			g.finish(i, Result{Policy: s.policy(), Topology: s.Topology, Routing: s.Routing, Unit: s.Unit.For(t), Size: s.Size, Seed: s.Seed, Err: err})
			continue
		}
		runs = append(runs, r)
	}
	if err := g.runAll(ctx, runs); err != nil {
		return nil, err
	}
	var failures []error
	for i, r := range g.results {
		if r.Err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", setups[i], r.Err))
		}
	}
	return g.results, errors.Join(failures...)
}

// runner is the state that the passes of one Run share.
type runner struct {
	Options
	machine   *machine
	trace     *traces.Trace
	caveats   *caveats.Trace
	histories map[bool]history // by whether writes invalidate as well as purges

	mu          sync.Mutex
	results     []Result
	done, total int64
}

func (g *runner) newRun(ctx context.Context, index int, s Setup) (*run, error) {
	p, err := s.parse(g.Policies)
	if err != nil {
		return nil, err
	}
	h, err := g.history(ctx, p.design.rules)
	if err != nil {
		return nil, err
	}
	p.writes, p.lifetimes = h.writes, g.Lifetimes
	if err := p.fit(h.requests); err != nil {
		return nil, err
	}
	r := &run{plan: p, index: index, warnings: g.warnings(p)}
	if r.lifetimes != nil && r.trace != g.trace {
		return nil, errors.New("Options.Lifetimes cannot be used on a trace that holds its own writes; pass that as Options.Log")
	}
	if g.Outcomes != nil {
		p.observe = func(outcomes []cache.Outcome) { g.Outcomes(index, r.position, outcomes) }
	}
	return r, nil
}

// warnings says where the run's model does not fit the trace.
func (g *runner) warnings(p *plan) []string {
	warnings := g.caveats.For(p.design.rules)
	if g.caveats.Ranges().Logged > 0 && p.unit == Bytes && !p.design.ranges {
		warnings = append(warnings, cmp.Or(p.design.routing, p.design.policy)+" counts each request for a range at the size of the whole object.")
	}
	if p.design.rules.Invalidates() && len(p.writes) == 0 {
		warnings = append(warnings, "Nothing was invalidated: no write or purge in the log follows a request for its object.")
	}
	if len(warnings) == 0 {
		return nil
	}
	return warnings
}

func (g *runner) history(ctx context.Context, policy cache.Policy) (history, error) {
	if !policy.Invalidates() {
		return history{requests: g.trace}, nil
	}
	byWrites := policy.InvalidatedBy(http.MethodPut)
	h, known := g.histories[byWrites]
	if known {
		return h, nil
	}
	h, err := separateWrites(ctx, g.trace, g.Log, policy)
	if err == nil {
		g.histories[byWrites] = h
	}
	return h, err
}

func (g *runner) close() {
	for _, h := range g.histories {
		if h.requests != g.trace {
			_ = h.requests.Close() // a temporary file that was only read
		}
	}
}

// collectAbove is the size from which a finished group's caches are collected
// at once, so that the next group reuses their memory instead of doubling it.
const collectAbove = 16 << 20

func (g *runner) runAll(ctx context.Context, runs []*run) error {
	for _, r := range runs {
		g.total += r.trace.Len()
	}
	var workers sync.WaitGroup
	groups := formGroups(runs, g.machine.jobs, g.groupMemory())
	for _, group := range groups {
		release, err := g.machine.acquire(ctx, group.memory)
		if err != nil {
			break
		}
		workers.Go(func() {
			defer release()
			pass(ctx, group.runs, g.advance)
			for _, r := range group.runs {
				if result := r.result(); ctx.Err() == nil {
					g.finish(r.index, result)
				}
			}
			if len(groups) > 1 && group.memory > collectAbove {
				runtime.GC()
			}
		})
	}
	workers.Wait()
	return ctx.Err()
}

func (g *runner) advance(requests int64) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.done += requests
	if g.Progress != nil {
		g.Progress(g.done, g.total)
	}
}

func (g *runner) finish(index int, r Result) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.results[index] = r
	if g.Finished != nil {
		g.Finished(index, r)
	}
}
