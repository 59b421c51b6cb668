package traces

import (
	"strings"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/spill"
)

// Columns is a set of columns.
type Columns uint16

// The columns of a trace. Batch says what each holds.
const (
	Time Columns = 1 << iota
	Object
	Size
	Bytes
	Client
	Site
	Method
	Status
	Cache
	Duration
	Layers
	Offset
	Lifetime
	Tier
)

// named are the columns that hold ids of names.
const named = Object | Client | Site | Method | Cache

// version returns the lowest format version that has all the columns, so that
// earlier releases can still open what needs nothing newer.
func (c Columns) version() int {
	if c&(Offset|Lifetime|Tier) == 0 {
		return 1
	}
	return 2
}

// Has reports whether c holds every column of want.
func (c Columns) Has(want Columns) bool { return c&want == want }

// String returns the columns' names, separated by commas.
func (c Columns) String() string {
	var names []string
	for _, f := range c.fields() {
		names = append(names, f.name)
	}
	return strings.Join(names, ",")
}

// field describes one column, so that most code can treat all alike.
type field struct {
	column Columns
	name   string
	kind   arrow.FixedWidthDataType
	values values
}

var (
	nameType     = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}
	wideNameType = &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.LargeString}
)

var allFields = []field{
	{Time, "time", arrow.FixedWidthTypes.Timestamp_us, slot[int64](func(b *Batch) *[]int64 { return &b.Time })},
	{Object, "object", nameType, slot[int32](func(b *Batch) *[]int32 { return &b.Object })},
	{Size, "size", &arrow.Int64Type{}, slot[int64](func(b *Batch) *[]int64 { return &b.Size })},
	{Bytes, "bytes", &arrow.Int64Type{}, slot[int64](func(b *Batch) *[]int64 { return &b.Bytes })},
	{Client, "client", nameType, slot[int32](func(b *Batch) *[]int32 { return &b.Client })},
	{Site, "site", nameType, slot[int32](func(b *Batch) *[]int32 { return &b.Site })},
	{Method, "method", nameType, slot[int32](func(b *Batch) *[]int32 { return &b.Method })},
	{Status, "status", &arrow.Int16Type{}, slot[int16](func(b *Batch) *[]int16 { return &b.Status })},
	{Cache, "cache", nameType, slot[int32](func(b *Batch) *[]int32 { return &b.Cache })},
	{Duration, "duration", arrow.FixedWidthTypes.Duration_us, slot[int64](func(b *Batch) *[]int64 { return &b.Duration })},
	{Layers, "layers", &arrow.Int8Type{}, slot[int8](func(b *Batch) *[]int8 { return &b.Layers })},
	{Offset, "offset", &arrow.Int64Type{}, slot[int64](func(b *Batch) *[]int64 { return &b.Offset })},
	{Lifetime, "lifetime", arrow.FixedWidthTypes.Duration_us, slot[int64](func(b *Batch) *[]int64 { return &b.Lifetime })},
	{Tier, "tier", &arrow.Int8Type{}, slot[int8](func(b *Batch) *[]int8 { return &b.Tier })},
}

func (c Columns) fields() []field {
	var fields []field
	for _, f := range allFields {
		if c.Has(f.column) {
			fields = append(fields, f)
		}
	}
	return fields
}

// setUnknown fills the column for rows that came without it.
func (f field) setUnknown(b *Batch, rows int) {
	f.values.setZeros(b, rows)
	if f.column == Offset {
		for row := range b.Offset {
			b.Offset[row] = UnknownOffset
		}
	}
}

// ids returns the values of one of the named columns.
func (f field) ids(b *Batch) []int32 { return *f.values.(slot[int32])(b) }

// values works on one column of a batch, whatever its element type.
type values interface {
	count(b *Batch) int
	at(b *Batch, row int) int64
	bytes(b *Batch) []byte
	setBytes(b *Batch, data []byte)
	setZeros(b *Batch, rows int)
	truncate(b *Batch)
	appendRuns(dst *Batch, sources []Batch, runs []run, rows int)
}

// run is a range of rows in one of several batches.
type run struct{ batch, start, end int32 }

// extend adds rows to runs, joining them to the last run where they follow it.
func extend(runs []run, r run) []run {
	if last := len(runs) - 1; last >= 0 && runs[last].batch == r.batch && runs[last].end == r.start {
		runs[last].end = r.end
		return runs
	}
	return append(runs, r)
}

// slot finds a column's slice in a batch.
type slot[T int8 | int16 | int32 | int64] func(*Batch) *[]T

func (s slot[T]) count(b *Batch) int             { return len(*s(b)) }
func (s slot[T]) at(b *Batch, row int) int64     { return int64((*s(b))[row]) }
func (s slot[T]) bytes(b *Batch) []byte          { return spill.Bytes(*s(b)) }
func (s slot[T]) setBytes(b *Batch, data []byte) { *s(b) = spill.Cast[T](data) }
func (s slot[T]) setZeros(b *Batch, rows int)    { *s(b) = make([]T, rows) }
func (s slot[T]) truncate(b *Batch)              { *s(b) = (*s(b))[:0] }

func (s slot[T]) appendRuns(dst *Batch, sources []Batch, runs []run, rows int) {
	from := make([][]T, len(sources))
	for i := range sources {
		from[i] = *s(&sources[i])
	}
	*s(dst) = memory.Grow(*s(dst), rows)[:len(*s(dst))+rows]
	out := (*s(dst))[len(*s(dst))-rows:]
	if len(out) == len(runs) {
		for i, r := range runs {
			out[i] = from[r.batch][r.start]
		}
		return
	}
	for _, r := range runs {
		out = out[copy(out, from[r.batch][r.start:r.end]):]
	}
}

// gatherer copies runs of rows, reusing its buffer.
type gatherer struct{ singles []run }

func (g *gatherer) append(dst *Batch, fields []field, sources []Batch, runs []run) {
	const shortRun = 8
	rows := 0
	for _, r := range runs {
		rows += int(r.end - r.start)
	}
	// Short runs are cut into rows once, rather than looped over for each column.
	if rows > len(runs) && rows < shortRun*len(runs) {
		singles := memory.Grow(g.singles[:0], rows)
		for _, r := range runs {
			for row := r.start; row < r.end; row++ {
				singles = append(singles, run{r.batch, row, row + 1})
			}
		}
		g.singles, runs = singles, singles
	}
	for _, f := range fields {
		f.values.appendRuns(dst, sources, runs, rows)
	}
}

func (b *Batch) truncate() {
	for _, f := range allFields {
		f.values.truncate(b)
	}
}
