package arrowfile

import (
	"slices"
	"strconv"
	"time"
)

// Kind says where a Column keeps its values, and what they mean.
type Kind uint8

// The kinds. Dates, decimals and the rarer types come as Text.
const (
	Text      Kind = iota // see Column.Text
	Float                 // in Floats
	Integer               // in Ints, as are all below
	Unsigned              // the bits of a uint64
	Time                  // Units since 1970, UTC
	LocalTime             // the same on a clock that names no zone
	Duration              // Units
)

// Column holds one value for each row of a block. A null is zero or empty.
type Column struct {
	Kind   Kind
	Unit   time.Duration
	Ints   []int64
	Floats []float64
	// Places, unless it is empty, says which text each row has. The texts then stand in
	// the order of their first rows, but for an empty one.
	Places []int32

	spans   []span // of the texts in storage
	storage []byte
	placed  int    // how many of the texts Places accounts for
	nulls   []bool // empty if there are none
	cell    []byte
	// cell starts with the date and time of this second, if it is long enough.
	second int64
}

type span struct{ start, end int }

func (c *Column) reset(kind Kind, unit time.Duration) {
	c.Kind, c.Unit, c.placed = kind, unit, 0
	c.Ints, c.Floats, c.Places = c.Ints[:0], c.Floats[:0], c.Places[:0]
	c.spans, c.storage, c.nulls, c.cell = c.spans[:0], c.storage[:0], c.nulls[:0], c.cell[:0]
}

// keep adds the text that has been appended to storage since start.
func (c *Column) keep(start int) { c.spans = append(c.spans, span{start, len(c.storage)}) }

// addText copies, since a page or record may be freed while its block is in use.
func addText[T ~string | ~[]byte](c *Column, text T) {
	start := len(c.storage)
	c.storage = append(c.storage, text...)
	c.keep(start)
}

// setNull takes rows in order.
func (c *Column) setNull(row int) {
	c.nulls = append(append(c.nulls, make([]bool, row-len(c.nulls))...), true)
}

// finish moves the values, which have come without the nulls, to their rows.
func (c *Column) finish(rows int) {
	if len(c.Places) > 0 {
		c.placeTexts()
	}
	if !c.HasNulls() {
		return
	}
	switch c.nulls = append(c.nulls, make([]bool, rows-len(c.nulls))...); {
	case c.Kind == Float:
		c.Floats = spread(c.Floats, c.nulls, 0)
	case c.Kind != Text:
		c.Ints = spread(c.Ints, c.nulls, 0)
	case len(c.Places) > 0:
		c.Places, c.spans = spread(c.Places, c.nulls, int32(len(c.spans))), append(c.spans, span{})
	default:
		c.spans = spread(c.spans, c.nulls, span{})
	}
}

func spread[T any](values []T, nulls []bool, null T) []T {
	present := len(values)
	values = slices.Grow(values, len(nulls)-present)[:len(nulls)]
	for row := len(nulls) - 1; row >= present; row-- {
		if values[row] = null; !nulls[row] {
			present--
			values[row] = values[present]
		}
	}
	return values
}

// Texts returns the number of texts: one a row, unless there are Places.
func (c *Column) Texts() int { return len(c.spans) }

// Text returns one of the texts.
func (c *Column) Text(i int) []byte { return c.storage[c.spans[i].start:c.spans[i].end] }

// HasEmptyText reports whether any text is empty, as that of a null is.
func (c *Column) HasEmptyText() bool {
	return slices.ContainsFunc(c.spans, func(s span) bool { return s.start == s.end })
}

// HasNulls reports whether any row has no value.
func (c *Column) HasNulls() bool { return len(c.nulls) > 0 }

// IsNull reports whether the row has no value.
func (c *Column) IsNull(row int) bool { return len(c.nulls) > 0 && c.nulls[row] }

// Cell returns a value as text, valid until the next call. Times are RFC 3339,
// without a zone if the column has none, and durations are in seconds.
func (c *Column) Cell(row int) []byte {
	if c.IsNull(row) {
		return nil
	}
	switch c.Kind {
	case Text:
		if len(c.Places) > 0 {
			row = int(c.Places[row])
		}
		return c.Text(row)
	case Float:
		c.cell = strconv.AppendFloat(c.cell[:0], c.Floats[row], 'f', -1, 64)
	case Integer:
		c.cell = strconv.AppendInt(c.cell[:0], c.Ints[row], 10)
	case Unsigned:
		c.cell = strconv.AppendUint(c.cell[:0], uint64(c.Ints[row]), 10)
	case Duration:
		c.cell = strconv.AppendFloat(c.cell[:0], float64(c.Ints[row])/float64(time.Second/c.Unit), 'f', -1, 64)
	default:
		c.formatTime(c.Ints[row])
	}
	return c.cell
}

// formatTime works out the calendar once for each second, since rows are mostly
// in time order.
func (c *Column) formatTime(ticks int64) {
	const layout = "2006-01-02T15:04:05"
	perSecond := int64(time.Second / c.Unit)
	when := time.Unix(ticks/perSecond, ticks%perSecond*int64(c.Unit))
	if when.Unix() == c.second && len(c.cell) >= len(layout) && c.cell[len("2006-01-02")] == 'T' {
		c.cell = c.cell[:len(layout)]
	} else {
		c.second, c.cell = when.Unix(), when.UTC().AppendFormat(c.cell[:0], layout)
	}
	if nanoseconds := int64(when.Nanosecond()); nanoseconds != 0 {
		point := len(c.cell)
		c.cell = strconv.AppendInt(c.cell, 1e9+nanoseconds, 10)
		for c.cell[point] = '.'; c.cell[len(c.cell)-1] == '0'; {
			c.cell = c.cell[:len(c.cell)-1]
		}
	}
	if c.Kind == Time {
		c.cell = append(c.cell, 'Z')
	}
}
