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
	Text      Kind = iota // in Texts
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
	Texts  [][]byte

	nulls   []bool // empty if there are none
	storage []byte // what Texts point into, where they had to be copied
	cell    []byte
	// cell starts with the date and time of this second, if it is long enough.
	second int64
}

func (c *Column) reset(kind Kind, unit time.Duration) {
	c.Kind, c.Unit = kind, unit
	c.Ints, c.Floats, c.Texts, c.nulls, c.storage, c.cell = c.Ints[:0], c.Floats[:0], c.Texts[:0], c.nulls[:0], c.storage[:0], c.cell[:0]
}

// keep adds the text that has been appended to storage since start.
func (c *Column) keep(start int) { c.Texts = append(c.Texts, c.storage[start:]) }

// HasNulls reports whether any row has no value.
func (c *Column) HasNulls() bool { return slices.Contains(c.nulls, true) }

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
		return c.Texts[row]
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
