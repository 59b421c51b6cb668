package diagnose

import (
	"context"
	"errors"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// WithLifetimes returns a copy of the diagnosed trace, which must still be open,
// whose Lifetime column holds the calibrated lifetimes. A policy with ttl=logged
// then respects them. One that was never seen to end is the log's span and a day.
func (r *Result) WithLifetimes(ctx context.Context) (*traces.Trace, error) {
	s := r.source
	if s == nil {
		return nil, errors.New("the result does not come from Run, so it has no trace")
	}
	first, last := s.Span()
	endless := last - first + 86400*second
	classOf := byRequest(s, r.model.root.find)
	builder := traces.NewBuilder(s.Columns() | traces.Lifetime)
	defer builder.Discard()
	lifetimes := make([]int64, traces.BatchLen)
	for _, b := range s.Batches() {
		for row := range b.Object {
			switch lifetime := classOf(&b, row).of(loggedLifetime(&b, row)); {
			case passes(s.kinds[b.Cache[row]]):
				lifetimes[row] = traces.Uncacheable
			case lifetime == cache.Never:
				lifetimes[row] = endless
			default:
				lifetimes[row] = lifetime
			}
		}
		b.Lifetime = lifetimes[:b.Len()]
		if err := errors.Join(ctx.Err(), builder.Add(&b)); err != nil {
			return nil, err
		}
	}
	return builder.Finish(ctx, s.Tables())
}
