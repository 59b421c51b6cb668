package chunks

import (
	"context"
	"slices"

	"github.com/wlab/wlab/traces"
)

// Future gives an offline policy the next use of each piece that is touched.
type Future struct {
	pieces *traces.Trace
	next   [][]int64
}

// Future looks ahead through the trace that the layout was made for. Close it after use.
func (l *Layout) Future(ctx context.Context, t *traces.Trace) (*Future, error) {
	builder := traces.NewBuilder(traces.Object)
	defer builder.Discard()
	var pieces traces.Batch
	for b := range slices.Values(t.Batches()) {
		for row := range b.Len() {
			d := l.Demand(&b, row)
			for i := range d.Count {
				id, _, _ := l.Piece(d, i)
				if pieces.Object = append(pieces.Object, id); pieces.Len() < traces.BatchLen {
					continue
				}
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if err := builder.Add(&pieces); err != nil {
					return nil, err
				}
				pieces.Object = pieces.Object[:0]
			}
		}
	}
	if err := builder.Add(&pieces); err != nil {
		return nil, err
	}
	touched, err := builder.Finish(ctx, traces.Tables{})
	if err != nil {
		return nil, err
	}
	f := &Future{pieces: touched}
	next, err := touched.NextUses()
	if err != nil {
		f.Close()
		return nil, err
	}
	f.next = slices.Clone(next)
	return f, nil
}

// Next returns the next use of the next piece touched. Call it once for each
// piece of each request, in order.
func (f *Future) Next() int64 {
	for len(f.next[0]) == 0 {
		f.next = f.next[1:]
	}
	next := f.next[0][0]
	f.next[0] = f.next[0][1:]
	return next
}

// Close frees the future, which may be nil.
func (f *Future) Close() {
	if f != nil {
		_ = f.pieces.Close() // a temporary file that was only read
	}
}
