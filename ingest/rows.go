package ingest

import (
	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/ingest/internal/keys"
	"github.com/wlab/wlab/traces"
)

// rows holds requests by column, with their names not yet numbered. A column
// ends at its last known value, so one that the log lacks costs nothing.
type rows struct {
	count                                   int
	time, size, loggedSize, bytes, duration []int64
	lifetime                                []int64
	// offset is one more than a first byte, so that 0 can be a row without a range.
	offset                              []int64
	status                              []int16
	layers, tier                        []int8
	object, client, site, method, cache keys.List
	// allSized is set for a format in which no request can lack its size.
	allSized bool
	keyTTLs  bool // see formats.Record.KeyTTL
	repeats  []int32
	links    []link
}

func (r *rows) reset() {
	r.count, r.allSized, r.keyTTLs, r.repeats, r.links = 0, false, false, r.repeats[:0], r.links[:0]
	r.time, r.size, r.loggedSize, r.bytes, r.duration = r.time[:0], r.size[:0], r.loggedSize[:0], r.bytes[:0], r.duration[:0]
	r.status, r.layers, r.tier, r.offset, r.lifetime = r.status[:0], r.layers[:0], r.tier[:0], r.offset[:0], r.lifetime[:0]
	for _, list := range r.lists() {
		list.Reset()
	}
}

// lists is in the order of collector.columns.
func (r *rows) lists() []*keys.List {
	return []*keys.List{&r.object, &r.client, &r.site, &r.method, &r.cache}
}

func (r *rows) add(record *formats.Record) {
	row := r.count
	r.count++
	set(&r.time, row, record.Time)
	set(&r.size, row, record.Size)
	set(&r.loggedSize, row, record.LoggedSize)
	set(&r.bytes, row, record.Bytes)
	set(&r.duration, row, record.Duration)
	set(&r.status, row, record.Status)
	set(&r.layers, row, record.Layers)
	set(&r.tier, row, record.Tier)
	set(&r.lifetime, row, record.Lifetime)
	if record.Ranged {
		r.setOffset(row, record.Offset)
	}
	if record.Link != 0 {
		r.links = append(r.links, link{row, record.Link})
	}
	set(&r.repeats, row, record.Repeat)
	r.keyTTLs = r.keyTTLs || record.KeyTTL
	r.object.Set(row, record.Object)
	r.client.Set(row, record.Client)
	r.site.Set(row, record.Site)
	r.method.Set(row, record.Method)
	r.cache.Set(row, record.Cache)
}

func (r *rows) setOffset(row int, offset int64) {
	if offset >= 0 {
		offset++
	}
	set(&r.offset, row, offset)
}

// offsets returns the column as a trace has it. The builder judges a row without a
// range by its status.
func (r *rows) offsets() []int64 {
	offsets := full(&r.offset, r.count)
	for row, offset := range offsets {
		switch {
		case offset > 0:
			offsets[row]--
		case offset == 0:
			offsets[row] = traces.UnknownOffset
		}
	}
	return offsets
}

type number interface{ int8 | int16 | int32 | int64 }

func set[T number](column *[]T, row int, value T) {
	if value != 0 {
		for len(*column) < row {
			*column = append(*column, 0)
		}
		*column = append(*column, value)
	}
}

// full returns a column padded to all rows, or nil if it has no value.
func full[T number](column *[]T, rows int) []T {
	if len(*column) == 0 {
		return nil
	}
	*column = append(*column, make([]T, rows-len(*column))...)
	return *column
}
