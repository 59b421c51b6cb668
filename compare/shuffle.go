package compare

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/wlab/wlab/traces"
)

// shuffle gives each request a random time within the trace's span, and lets the
// builder sort them. A request keeps its size, client and site.
func shuffle(ctx context.Context, t *traces.Trace, seed uint64) (*traces.Trace, error) {
	builder := traces.NewBuilder(traces.Time | t.Columns()&(traces.Size|traces.Client|traces.Site))
	defer builder.Discard()
	random, times := rand.New(rand.NewPCG(seed, 0)), make([]int64, traces.BatchLen)
	first, last := t.Span()
	for _, b := range t.Batches() {
		for row := range b.Object {
			times[row] = random.Int64N(max(last-first, t.Len()<<10))
		}
		shuffled := traces.Batch{Time: times[:b.Len()], Object: b.Object, Size: b.Size, Client: b.Client, Site: b.Site}
		if err := cmp.Or(ctx.Err(), builder.Add(&shuffled)); err != nil {
			return nil, err
		}
	}
	tables := t.Tables()
	return builder.Finish(ctx, traces.Tables{Client: tables.Client, Site: tables.Site})
}
