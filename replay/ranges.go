package replay

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/wlab/wlab/replay/internal/caveats"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/traces"
)

// Ranges counts the partial answers in a trace. A 206 that carries a whole file is none.
type Ranges struct {
	Logged   int64 // those that say where they began
	Unlogged int64 // those that do not

	LoggedBytes, UnloggedBytes int64 // sent in each kind
	Bytes                      int64 // sent in all requests; it may be 0 if none is partial
}

// SurveyRanges counts the partial answers in t.
func SurveyRanges(t *traces.Trace) Ranges { return Ranges(chunks.Survey(t)) }

// Warning says what unlogged ranges do to a replay of that many requests, and what
// to log. It is empty if they are too few to matter.
func (r Ranges) Warning(requests int64) string {
	return caveats.UnloggedRanges(chunks.Ranges(r), requests)
}

// A RangeGuess is a way to place the partial answers whose range was not logged.
type RangeGuess int

// The guesses, from the most hits to the fewest.
const (
	// FromStart has every answer begin at the first byte, as a replay does unless told more.
	FromStart RangeGuess = iota
	// InSequence has a client's answers for an object follow one another from its
	// start. They begin again at the object's end, or after half an hour without one.
	InSequence
	// Apart has all answers for an object follow one another, whoever asked, so
	// that they overlap only once they have covered an object of known size.
	Apart
)

const viewingGap = int64(30 * time.Minute / time.Microsecond)

// GuessRanges returns a copy of t in which each unlogged range has an offset, and
// each object whose size is unknown reaches to the furthest byte guessed. Results
// under [FromStart] and [Apart] span the truth, and [InSequence] estimates it.
func GuessRanges(ctx context.Context, t *traces.Trace, guess RangeGuess) (*traces.Trace, error) {
	if !t.Columns().Has(traces.Size | traces.Bytes) {
		return nil, fmt.Errorf("ranges cannot be guessed without the bytes sent; the trace has only %s", t.Columns())
	}
	unlogged := chunks.FindUnlogged(t)
	// The first round finds how far each object reaches.
	reach := make([]int64, t.Objects())
	place := newRangePlacer(unlogged, guess)
	for b := range slices.Values(t.Batches()) {
		for row, object := range b.Object {
			if unlogged.Has(&b, row) {
				reach[object] = max(reach[object], place.offset(&b, row)+b.Bytes[row])
			}
		}
	}
	builder := traces.NewBuilder(t.Columns() | traces.Offset)
	defer builder.Discard()
	place = newRangePlacer(unlogged, guess)
	for b := range slices.Values(t.Batches()) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		placed := b
		placed.Offset, placed.Size = make([]int64, b.Len()), slices.Clone(b.Size)
		for row, object := range b.Object {
			placed.Size[row] = max(b.Size[row], reach[object])
			if unlogged.Has(&b, row) {
				placed.Offset[row] = place.offset(&b, row)
			} else if b.Offset != nil {
				placed.Offset[row] = max(b.Offset[row], 0)
			}
		}
		if err := builder.Add(&placed); err != nil {
			return nil, err
		}
	}
	return builder.Finish(ctx, t.Tables())
}

// rangePlacer follows each reader through each object.
type rangePlacer struct {
	unlogged *chunks.Unlogged
	guess    RangeGuess
	cursors  map[reader]cursor
}

type (
	reader struct{ client, object int32 }
	cursor struct{ offset, time int64 }
)

func newRangePlacer(unlogged *chunks.Unlogged, guess RangeGuess) *rangePlacer {
	return &rangePlacer{unlogged, guess, map[reader]cursor{}}
}

// offset must be called for each unlogged range, in order.
func (p *rangePlacer) offset(b *traces.Batch, row int) int64 {
	if p.guess == FromStart {
		return 0
	}
	who, sent := reader{object: b.Object[row]}, b.Bytes[row]
	var now int64
	if p.guess == InSequence && b.Client != nil {
		who.client = b.Client[row]
	}
	if p.guess == InSequence && b.Time != nil {
		now = b.Time[row]
	}
	at := p.cursors[who]
	if now-at.time > viewingGap || p.unlogged.SizeKnown(who.object) && at.offset+sent > b.Size[row] {
		at.offset = 0
	}
	if p.guess == InSequence && p.unlogged.IsTail(b, row) {
		delete(p.cursors, who)
	} else {
		p.cursors[who] = cursor{at.offset + sent, now}
	}
	return at.offset
}
