package mrc

import (
	"context"
	"fmt"
	"slices"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/traces"
)

// stream is a trace as one policy's cache sees it: by object, or by piece.
type stream struct {
	trace  *traces.Trace
	layout *chunks.Layout // nil if objects are cached and sent whole
	sized  bool
	warmup int64
}

// touches are consecutive lookups in a cache.
type touches struct {
	ids           []int32
	sizes, wanted []int64 // nil where all are 1
	parts         []part  // nil where each touch is a request
	counted       bool    // they come after the warm-up
	begun         tally   // the requests that begin among them
}

// part places a touch within its request.
type part struct {
	of   int32 // how many the request has, or 0 if it also wants what is never cached
	last bool
}

func (t *touches) part(i int) part {
	if t.parts == nil {
		return part{1, true}
	}
	return t.parts[i]
}

func sizeAt(sizes []int64, i int) int64 {
	if sizes == nil {
		return 1
	}
	return sizes[i]
}

func (s *study) stream(t *traces.Trace, policy cache.Policy, warmup int64) (*stream, error) {
	st := &stream{trace: t, sized: !s.Objects, warmup: warmup}
	if s.Objects || !s.ranged && !policy.Cuts() {
		return st, nil
	}
	var err error
	if st.layout, err = chunks.New(t, policy); err != nil {
		return nil, err
	}
	const bytesPerPiece = 80
	if pieces := int64(st.ids()); pieces > memory.Available()/bytesPerPiece {
		return nil, fmt.Errorf("%s makes %s, too many for the memory; choose larger chunks", policy, units.Plural(pieces, "piece"))
	}
	return st, nil
}

// ids returns the number of objects or pieces.
func (st *stream) ids() int {
	if st.layout == nil {
		return st.trace.Objects()
	}
	return st.layout.Total()
}

// each calls visit with all the touches, in order.
func (st *stream) each(ctx context.Context, visit func(*touches)) error {
	var position int64
	var buffer touches
	for b := range slices.Values(st.trace.Batches()) {
		cut := int(min(max(st.warmup-position, 0), int64(b.Len())))
		for _, rows := range [][2]int{{0, cut}, {cut, b.Len()}} {
			buffer.counted = rows[0] == cut && rows[1] > cut
			if st.layout == nil {
				visit(st.whole(&buffer, &b, rows[0], rows[1]))
			} else if err := st.cut(ctx, &buffer, &b, rows[0], rows[1], visit); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		position += int64(b.Len())
	}
	return nil
}

func (st *stream) whole(t *touches, b *traces.Batch, from, to int) *touches {
	t.ids, t.begun = b.Object[from:to], tally{int64(to - from), int64(to - from)}
	if st.sized {
		t.sizes, t.wanted, t.begun.bytes = b.Size[from:to], b.Size[from:to], 0
		for _, size := range t.sizes {
			t.begun.bytes += size
		}
	}
	return t
}

func (st *stream) cut(ctx context.Context, t *touches, b *traces.Batch, from, to int, visit func(*touches)) error {
	flush := func() error {
		visit(t)
		t.ids, t.sizes, t.wanted, t.parts, t.begun = t.ids[:0], t.sizes[:0], t.wanted[:0], t.parts[:0], tally{}
		return ctx.Err()
	}
	for row := from; row < to; row++ {
		d := st.layout.Demand(b, row)
		t.begun.requests++
		t.begun.bytes += d.Sent
		of := int32(d.Count)
		if d.Beyond > 0 {
			of = 0
		}
		for i := range d.Count {
			id, size, wanted := st.layout.Piece(d, i)
			t.ids, t.sizes, t.wanted = append(t.ids, id), append(t.sizes, size), append(t.wanted, wanted)
			if t.parts = append(t.parts, part{of, i == d.Count-1}); len(t.ids) < traces.BatchLen {
				continue
			}
			if err := flush(); err != nil {
				return err
			}
		}
	}
	return flush()
}
