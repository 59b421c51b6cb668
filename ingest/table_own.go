package ingest

import (
	"math"
	"slices"
	"time"

	"github.com/wlab/wlab/ingest/internal/keys"
	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/traces"
)

// copyOwnColumns takes the block of a table that wlab wrote as it is, with no
// parsing. It reports false if another program has left anything in it that wlab
// would not write.
func (c *chunk) copyOwnColumns(names []string) bool {
	c.reset()
	if c.table.Rows == 0 {
		return true
	}
	for i, name := range names {
		if !c.copyOwnColumn(name, &c.table.Columns[i]) {
			return false
		}
	}
	c.lines, c.rows.count, c.rows.allSized = int64(c.table.Rows), c.table.Rows, len(c.rows.size) > 0
	return !c.rows.object.Empty()
}

func (c *chunk) copyOwnColumn(name string, column *arrowfile.Column) bool {
	r := &c.rows
	switch name {
	case "time":
		r.time = append(r.time, column.Ints...)
		return column.Kind == arrowfile.Time && column.Unit == time.Microsecond && !column.HasNulls()
	case "object":
		return copyNames(&r.object, column, &c.keys) && !column.HasEmptyText()
	case "client":
		return copyNames(&r.client, column, new(keyRewriter))
	case "site":
		return copyNames(&r.site, column, new(keyRewriter))
	case "method":
		return copyNames(&r.method, column, new(keyRewriter))
	case "cache":
		return copyNames(&r.cache, column, new(keyRewriter))
	case "size":
		return copyNumbers(&r.size, column, 1, math.MaxInt64)
	case "bytes":
		return copyNumbers(&r.bytes, column, 0, math.MaxInt64)
	case "status":
		return copyNumbers(&r.status, column, traces.NoResponse, math.MaxInt16)
	case "layers":
		return copyNumbers(&r.layers, column, 0, math.MaxInt8)
	case "tier":
		return copyNumbers(&r.tier, column, traces.ViewerTier, traces.ShieldTier)
	case "offset":
		for row, offset := range column.Ints {
			r.setOffset(row, offset)
		}
		return holdsNumbers(column, traces.UnknownOffset, math.MaxInt64-1)
	case "duration":
		return copySpans(&r.duration, column, false)
	case "lifetime":
		return copySpans(&r.lifetime, column, true)
	}
	return false
}

func copyNames(list *keys.List, column *arrowfile.Column, rewriter *keyRewriter) bool {
	for i := range column.Texts() {
		list.Set(i, rewriter.rewrite(column.Text(i)))
	}
	list.Spread(column.Places)
	return column.Kind == arrowfile.Text
}

func holdsNumbers(column *arrowfile.Column, least, most int64) bool {
	return column.Kind == arrowfile.Integer && !column.HasNulls() && slices.Min(column.Ints) >= least && slices.Max(column.Ints) <= most
}

func copyNumbers[T number](values *[]T, column *arrowfile.Column, least, most int64) bool {
	*values = slices.Grow(*values, len(column.Ints))[:len(column.Ints)]
	for row, value := range column.Ints {
		(*values)[row] = T(value)
	}
	return holdsNumbers(column, least, most)
}

// copySpans reads the microseconds of an Arrow file, or the seconds of a Parquet
// file, in which a lifetime of 0 is no unknown one.
func copySpans(values *[]int64, column *arrowfile.Column, lifetimes bool) bool {
	if column.Kind == arrowfile.Duration {
		*values = append(*values, column.Ints...)
		least := slices.Min(column.Ints)
		return column.Unit == time.Microsecond && (least >= 0 || lifetimes && least == traces.Uncacheable)
	}
	for row, seconds := range column.Floats {
		micros := int64(math.Round(seconds * 1e6))
		switch {
		case lifetimes && seconds == -1:
			micros = traces.Uncacheable
		case lifetimes && seconds == 0 && !column.IsNull(row):
			micros = traces.AlwaysStale
		case !(seconds >= 0 && seconds*1e6 < math.MaxInt64):
			return false
		}
		*values = append(*values, micros)
	}
	return column.Kind == arrowfile.Float
}
