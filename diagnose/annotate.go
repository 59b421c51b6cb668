package diagnose

import (
	"context"
	"errors"

	"github.com/wlab/wlab/internal/verdict"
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
	// Most requests are for a class that was found for the object's last one.
	type found struct {
		class        *class
		site, status int32
	}
	classes := make([]found, s.Objects())
	builder := traces.NewBuilder(s.Columns() | traces.Lifetime)
	defer builder.Discard()
	lifetimes := make([]int64, traces.BatchLen)
	for _, b := range s.Batches() {
		for row, object := range b.Object {
			var site int32
			if b.Site != nil {
				site = b.Site[row]
			}
			known, status := &classes[object], otherStatus(&b, row)
			if known.class == nil || known.site != site || known.status != int32(status) {
				size, _, _ := extent(&b, row)
				t := s.keys.traitsOf(site, &entry{object: object, size: size, status: status})
				*known = found{r.model.root.find(&t), site, int32(status)}
			}
			var logged int64
			if b.Lifetime != nil {
				logged = b.Lifetime[row]
			}
			switch kind, lifetime := s.kinds[b.Cache[row]], known.class.of(logged); {
			case kind == verdict.Pass || kind == verdict.Unknown:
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
	namer := func(column traces.Columns) traces.Namer {
		names := s.Names(column)
		return func(dst []byte, id int32) []byte { return append(dst, names.At(id)...) }
	}
	return builder.Finish(ctx, traces.Tables{
		Object: namer(traces.Object), Client: namer(traces.Client), Site: namer(traces.Site), Method: namer(traces.Method), Cache: namer(traces.Cache),
	})
}
