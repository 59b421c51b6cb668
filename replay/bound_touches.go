package replay

import (
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/replay/internal/pfoo"
	"github.com/wlab/wlab/traces"
)

// touchReader shows a plan's requests to the bound as a cache would see them.
type touchReader struct {
	*plan
	layout *chunks.Layout  // nil if every request wants a whole object
	dense  map[int32]int32 // numbers the pieces anew, if most are never touched
	pieces int
	queue  []pfoo.Touch
}

func newTouchReader(p *plan) (r *touchReader, err error) {
	r = &touchReader{plan: p, pieces: p.trace.Objects()}
	if p.unit == Objects || !chunks.Needed(p.trace, p.design.rules) {
		return r, nil
	}
	if r.layout, err = chunks.New(p.trace, p.design.rules); err != nil {
		return nil, err
	}
	if r.pieces = r.layout.Total(); int64(r.pieces) > r.layout.Touches() {
		r.pieces, r.dense = int(r.layout.Touches()), map[int32]int32{}
	}
	return r, nil
}

// read hands over some rows of a batch, a few whole requests at a time, and returns the bytes that they want.
func (r *touchReader) read(batch, from, to int, take func([]pfoo.Touch)) (bytes int64) {
	b := &r.trace.Batches()[batch]
	for row := from; row < to; row++ {
		touch := pfoo.Touch{Piece: b.Object[row], Size: 1}
		if r.unit == Bytes {
			touch.Size = b.Size[row]
		}
		if touch.Wanted = touch.Size; r.design.timed {
			r.addExpiry(&touch, b, row)
		}
		if r.layout == nil {
			r.queue, bytes = append(r.queue, touch), bytes+touch.Size
		} else {
			bytes += r.addPieces(touch, r.layout.Demand(b, row))
		}
		if len(r.queue) >= queueLength || row == to-1 {
			take(r.queue)
			r.queue = r.queue[:0]
		}
	}
	return bytes
}

func (r *touchReader) addExpiry(touch *pfoo.Touch, b *traces.Batch, row int) {
	var logged int64
	if r.lifetimes != nil {
		logged = r.lifetimes[b.Object[row]]
	} else if b.Lifetime != nil {
		logged = b.Lifetime[row]
	}
	expires, cacheable := r.design.rules.Expiry(b.Time[row], logged)
	if touch.Time, touch.Expires = b.Time[row], expires; !cacheable {
		touch.Piece = pfoo.Uncacheable
	}
}

func (r *touchReader) addPieces(touch pfoo.Touch, d chunks.Demand) (sent int64) {
	if touch.Piece == pfoo.Uncacheable || d.Count == 0 {
		r.queue = append(r.queue, pfoo.Touch{Piece: pfoo.Uncacheable})
		return d.Sent
	}
	for i := range d.Count {
		touch.Piece, touch.Size, touch.Wanted = r.layout.Piece(d, i)
		if touch.More = i < d.Count-1; r.dense != nil {
			if _, known := r.dense[touch.Piece]; !known {
				r.dense[touch.Piece] = int32(len(r.dense))
			}
			touch.Piece = r.dense[touch.Piece]
		}
		r.queue = append(r.queue, touch)
	}
	return d.Sent
}
