package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/pfoo"
	"github.com/wlab/wlab/traces"
)

const boundName = "pfoo-l"

// boundRows are not caches, but limits on what any cache can do.
var boundRows = []spec.Row[designer]{{
	Entry: catalog.Entry{
		Name: boundName, Aliases: []string{"pfool"},
		Summary: "A bound: no policy that fetches on demand has a higher hit ratio, or byte hit ratio",
		Params: slices.DeleteFunc(cache.CommonParams(), func(p catalog.Param) bool {
			return !slices.Contains([]string{"ttl", "default-ttl", "ttl-scale", "chunk"}, p.Name)
		}),
	},
	Value: boundDesign,
}}

func boundDesign(args *spec.Args) (design, error) {
	// Any policy serves to read the parameters that all policies share.
	rules, err := cache.Parse("lru" + strings.TrimPrefix(args.String(), boundName))
	if err != nil {
		return design{}, fmt.Errorf("%s takes its parameters as lru does: %w", boundName, err)
	}
	return design{policy: args.String(), timed: rules.Timed(), sized: rules.Sized(), ranges: true, rules: rules, start: startBound}, nil
}

// Bounds returns the counts that Run gives for the policy "pfoo-l" at each of the
// sizes, in one pass over the trace. s.Policy may be empty, or give that policy's
// parameters. s.Size and s.Window are ignored.
//
// No single cache that fetches on demand, with the same lifetimes and chunks, has more
// Hits than such a result, and none has more HitBytes. The two are bounded separately.
func Bounds(ctx context.Context, t *traces.Trace, s Setup, sizes []Size) ([]Result, error) {
	if t.Len() == 0 {
		return nil, errors.New("the trace has no requests to replay")
	}
	s.Policy, s.Window = cmp.Or(s.Policy, boundName), ""
	if !(spec.Table[designer]{Rows: boundRows}).Has(s.Policy) {
		return nil, fmt.Errorf("the policy %s is no bound; give %s or none", s.Policy, boundName)
	}
	var p *plan
	results, capacities := make([]Result, len(sizes)), make([]int64, len(sizes))
	for i, size := range sizes {
		var err error
		s.Size = size
		if p, err = newPlan(t, s, nil); err != nil {
			return nil, err
		}
		capacities[i] = p.capacity
		results[i] = Result{Policy: p.design.policy, Unit: p.unit, Size: size, Capacity: p.capacity, Warmup: p.warmup, Seed: s.Seed}
	}
	if p == nil {
		return nil, ErrNoSize
	}
	e, err := newBoundEngine(ctx, p, capacities)
	if err != nil {
		return nil, err
	}
	for i := range results {
		bound, c := e.survey.Bound(capacities[i]), &results[i].Counts
		c.Requests, c.Bytes = t.Len()-p.warmup, e.countedBytes
		c.setHits(bound.Hits(), bound.HitBytes())
	}
	return results, nil
}

// boundEngine surveys the whole trace when it starts. It then goes through the trace
// again, to tell each window which of the bound's hits fall in it.
type boundEngine struct {
	touches      *touchReader
	survey       *pfoo.Survey
	countedBytes int64
	schedule     *pfoo.Schedule
}

func newBoundEngine(ctx context.Context, p *plan, capacities []int64) (*boundEngine, error) {
	touches, err := newTouchReader(p)
	if err != nil {
		return nil, err
	}
	e := &boundEngine{touches: touches, survey: pfoo.NewSurvey(touches.pieces, p.warmup, p.design.timed, capacities)}
	warmup := p.warmup
	for batch, b := range p.trace.Batches() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		counted := int(min(warmup, int64(b.Len())))
		warmup -= int64(counted)
		touches.read(batch, 0, counted, e.survey.Add)
		e.countedBytes += touches.read(batch, counted, b.Len(), e.survey.Add)
	}
	return e, nil
}

func startBound(ctx context.Context, p *plan) (engine, error) {
	e, err := newBoundEngine(ctx, p, []int64{p.capacity})
	if err != nil {
		return nil, err
	}
	e.schedule = e.survey.Schedule(p.capacity)
	return e, nil
}

func (e *boundEngine) serve(r *rows, c *Counts) error {
	c.Bytes = e.touches.read(r.batch, r.from, r.to, func(touches []pfoo.Touch) {
		hits, hitBytes := e.schedule.Serve(touches)
		c.Hits, c.HitBytes = c.Hits+hits, c.HitBytes+hitBytes
	})
	c.setHits(c.Hits, c.HitBytes)
	return nil
}

func (*boundEngine) startMeasuring() {}

func (*boundEngine) finish(*Result) error { return nil }
