package replay

import (
	"context"
	"errors"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/pfoo"
	"github.com/wlab/wlab/traces"
)

const boundName = "pfoo-l"

// boundRows are not caches, but limits on what any cache can do.
var boundRows = []spec.Row[designer]{{
	Entry: catalog.Entry{
		Name: boundName, Aliases: []string{"pfool"},
		Summary: "A bound: no policy that fetches on demand has a higher hit ratio, or byte hit ratio",
	},
	Value: func(args *spec.Args) (design, error) {
		return design{policy: args.String(), start: startBound}, args.Err()
	},
}}

// Bounds returns what Run gives for the policy "pfoo-l" at each of the sizes, in
// one pass over the trace. It reads the Unit and the Warmup of s.
//
// No single cache of whole objects that fetches on demand has more Hits than such
// a result, and none has more HitBytes. The two are bounded separately.
func Bounds(ctx context.Context, t *traces.Trace, s Setup, sizes []Size) ([]Result, error) {
	if t.Len() == 0 {
		return nil, errors.New("the trace has no requests to replay")
	}
	var p *plan
	results, capacities := make([]Result, len(sizes)), make([]int64, len(sizes))
	for i, size := range sizes {
		var err error
		if p, err = newPlan(t, Setup{Size: size, Unit: s.Unit, Warmup: s.Warmup}, nil); err != nil {
			return nil, err
		}
		capacities[i] = p.capacity
		results[i] = Result{Policy: boundName, Unit: p.unit, Size: size, Capacity: p.capacity, Warmup: p.warmup, Seed: s.Seed}
	}
	if p == nil {
		return nil, ErrNoSize
	}
	survey, err := surveyReuses(ctx, p, capacities)
	if err != nil {
		return nil, err
	}
	for i := range results {
		bound, c := survey.Bound(capacities[i]), &results[i].Counts
		c.Requests, c.Bytes = survey.Requests, survey.Bytes
		c.setHits(bound.Hits(), bound.HitBytes())
	}
	return results, nil
}

func surveyReuses(ctx context.Context, p *plan, capacities []int64) (*pfoo.Survey, error) {
	survey := pfoo.NewSurvey(p.trace.Objects(), p.warmup, capacities)
	for b := range slices.Values(p.trace.Batches()) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if p.unit == Objects {
			b.Size = nil
		}
		survey.Add(b.Object, b.Size)
	}
	return survey, nil
}

// boundEngine goes through the trace a second time, to tell each window which of
// the bound's hits fall in it.
type boundEngine struct{ *pfoo.Schedule }

func startBound(ctx context.Context, p *plan) (engine, error) {
	survey, err := surveyReuses(ctx, p, []int64{p.capacity})
	if err != nil {
		return nil, err
	}
	return boundEngine{survey.Schedule(p.capacity)}, nil
}

func (e boundEngine) serve(r *rows, c *Counts) error {
	c.setHits(e.Serve(r.Object, r.Size))
	return nil
}

func (boundEngine) startMeasuring() {}

func (boundEngine) finish(*Result) error { return nil }
