package arrowfile

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

func (t *Table) openParquet(data []byte) error {
	properties := parquet.NewReaderProperties(Allocator(int64(len(data))))
	reader, err := file.NewParquetReader(bytes.NewReader(data), file.WithReadProps(properties))
	if err != nil {
		return Damaged(err)
	}
	// The library allocates whatever a column claims to take.
	for _, group := range reader.MetaData().GetRowGroups() {
		for _, column := range group.GetColumns() {
			if column.GetMetaData().GetTotalCompressedSize() > int64(len(data)) {
				return Damaged(errors.New("a column is longer than the file"))
			}
		}
	}
	var names []string
	var flat []*parquetColumn
	for i := range reader.MetaData().Schema.NumColumns() {
		if column := reader.MetaData().Schema.Column(i); column.MaxRepetitionLevel() == 0 {
			names, flat = append(names, column.Path()), append(flat, &parquetColumn{index: i, buffers: sync.Pool{New: func() any { return new([]byte) }}})
		}
	}
	durations := durationUnits(reader.MetaData().KeyValueMetadata().FindValue("ARROW:schema"))
	t.next = (&parquetRows{data: data, file: reader, durations: durations, columns: flat, working: &t.working}).next
	return t.describe(names, reader.MetaData().KeyValueMetadata().FindValue(VersionKey))
}

// durationUnits finds the duration columns in the Arrow schema that pyarrow and
// Polars attach. To Parquet itself they are plain integers.
func durationUnits(encodedSchema *string) map[string]arrow.TimeUnit {
	units := map[string]arrow.TimeUnit{}
	if encodedSchema == nil {
		return units
	}
	data, err := base64.StdEncoding.DecodeString(*encodedSchema)
	if err != nil || !isStream(data) {
		return units
	}
	if records, err := openStream(data); err == nil {
		for _, f := range records.Schema().Fields() {
			if duration, ok := f.Type.(*arrow.DurationType); ok {
				units[f.Name] = duration.Unit
			}
		}
	}
	return units
}

// parquetRows walks through the row groups of a file.
type parquetRows struct {
	data      []byte
	file      *file.Reader
	durations map[string]arrow.TimeUnit
	columns   []*parquetColumn
	working   *sync.WaitGroup

	started int   // row groups
	left    int64 // rows of the latest
	blocks  int
}

type parquetColumn struct {
	index int // in the file
	// upcoming is for the next row group. It is made early, to unpack its first page.
	current, upcoming decoder
	buffers           sync.Pool
}

// decoder reads a column's next rows.
type decoder func(c *Column, rows int) error

func (p *parquetRows) next(b *Block, wanted []int) error {
	for p.left <= 0 {
		if p.started == p.file.NumRowGroups() {
			return io.EOF
		}
		p.started, p.left = p.started+1, p.file.RowGroup(p.started).NumRows()
		for _, column := range p.columns {
			column.current, column.upcoming = column.upcoming, nil
		}
	}
	b.Rows = int(min(p.left, blockRows))
	p.left -= int64(b.Rows)
	for _, i := range wanted {
		column := p.columns[i]
		if column.current == nil {
			column.current = p.newDecoder(p.started-1, column)
		}
		// The first block is read with columns that nobody wants afterwards.
		if column.upcoming == nil && p.blocks > 0 && p.started < p.file.NumRowGroups() {
			column.upcoming = p.newDecoder(p.started, column)
		}
	}
	p.blocks++
	for _, i := range wanted {
		if err := p.columns[i].current(&b.Columns[i], b.Rows); err != nil {
			return Damaged(errors.New(err.Error())) // An io.EOF is no end here.
		}
	}
	return nil
}

// onlyLibrary lets tests compare the two ways to decode.
var onlyLibrary = false

func (p *parquetRows) newDecoder(groupIndex int, column *parquetColumn) decoder {
	group := p.file.RowGroup(groupIndex)
	if direct := p.directDecoder(group, column); direct != nil {
		return direct
	}
	var library decoder
	return func(c *Column, rows int) (err error) {
		if library == nil { // It copies the whole chunk, so it is not made early.
			if library, err = p.libraryDecoder(group, column.index); err != nil {
				return err
			}
		}
		return library(c, rows)
	}
}

// directDecoder returns nil for a chunk that needs the library.
func (p *parquetRows) directDecoder(group *file.RowGroupReader, column *parquetColumn) decoder {
	described := p.file.MetaData().Schema.Column(column.index)
	d := &directColumn{defined: int32(described.MaxDefinitionLevel())}
	switch _, decimal := described.LogicalType().(*schema.DecimalLogicalType); described.PhysicalType() {
	case parquet.Types.Int32, parquet.Types.Int64:
		if d.kind, d.unit = p.integerKind(described); d.kind == Text {
			return nil
		}
		d.width = described.PhysicalType().ByteSize()
		d.mask = integerMask(d.kind, d.width)
	case parquet.Types.Float, parquet.Types.Double:
		d.kind, d.width, d.mask = Float, described.PhysicalType().ByteSize(), math.MaxUint64
	case parquet.Types.ByteArray:
		if decimal {
			return nil
		}
	default:
		return nil
	}
	chunk, err := group.MetaData().ColumnChunk(column.index)
	if err != nil || chunk.CryptoMetadata() != nil || onlyLibrary {
		return nil
	}
	pages, err := listPages(p.data, chunk, group.NumRows(), d.defined > 0)
	if err != nil {
		return func(*Column, int) error { return err }
	}
	if slices.ContainsFunc(pages, func(p page) bool { return p.rare }) {
		return nil
	}
	d.pages = pageQueue{pages: pages, codec: chunk.Compression(), buffers: &column.buffers, working: p.working}
	d.pages.unpackAhead()
	return d.decode
}

// integerKind says what a column of integers means. It is Text for dates and decimals.
func (p *parquetRows) integerKind(column *schema.Column) (Kind, time.Duration) {
	if unit, ok := p.durations[column.Path()]; ok && column.PhysicalType() == parquet.Types.Int64 {
		return Duration, unit.Multiplier()
	}
	switch logical := column.LogicalType().(type) {
	case *schema.TimestampLogicalType:
		return timeKind(logical.IsAdjustedToUTC()), map[schema.TimeUnitType]time.Duration{
			schema.TimeUnitMillis: time.Millisecond, schema.TimeUnitMicros: time.Microsecond, schema.TimeUnitNanos: time.Nanosecond,
		}[logical.TimeUnit()]
	case schema.DateLogicalType, *schema.DecimalLogicalType:
		return Text, 0
	case *schema.IntLogicalType:
		if !logical.IsSigned() {
			return Unsigned, 0
		}
	}
	return Integer, 0
}

// integerMask undoes the widening of an unsigned 32-bit number as if it had a sign.
func integerMask(kind Kind, width int) uint64 {
	if kind == Unsigned && width == 4 {
		return math.MaxUint32
	}
	return math.MaxUint64
}
