package arrowfile

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"io"
	"math/big"
	"slices"
	"strconv"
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
	var flat []int
	for i := range reader.MetaData().Schema.NumColumns() {
		if column := reader.MetaData().Schema.Column(i); column.MaxRepetitionLevel() == 0 {
			names, flat = append(names, column.Path()), append(flat, i)
		}
	}
	durations := durationUnits(reader.MetaData().KeyValueMetadata().FindValue("ARROW:schema"))
	t.next = (&parquetRows{file: reader, flat: flat, durations: durations}).next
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
	file      *file.Reader
	flat      []int // the file's number for each column of the table
	durations map[string]arrow.TimeUnit

	started  int // row groups
	group    *file.RowGroupReader
	left     int64 // rows of group
	decoders []decoder
}

func (p *parquetRows) next(b *Block, wanted []int) error {
	for p.left <= 0 {
		if p.started == p.file.NumRowGroups() {
			return io.EOF
		}
		p.group = p.file.RowGroup(p.started)
		p.started, p.left, p.decoders = p.started+1, p.group.NumRows(), make([]decoder, len(p.flat))
	}
	b.Rows = int(min(p.left, blockRows))
	p.left -= int64(b.Rows)
	for _, column := range wanted {
		var err error
		if p.decoders[column] == nil {
			p.decoders[column], err = p.newDecoder(p.flat[column])
		}
		if err == nil {
			err = p.decoders[column](&b.Columns[column], b.Rows)
		}
		if err != nil {
			return Damaged(errors.New(err.Error())) // An io.EOF is no end here.
		}
	}
	return nil
}

// decoder reads a column's next rows.
type decoder func(c *Column, rows int) error

func (p *parquetRows) newDecoder(index int) (decoder, error) {
	column, err := p.group.Column(index)
	if err != nil {
		return nil, err
	}
	logical := column.Descriptor().LogicalType()
	switch r := column.(type) {
	case *file.Int64ColumnChunkReader:
		if unit, ok := p.durations[r.Descriptor().Path()]; ok {
			return decode(r, r.ReadBatch, setInts[int64](Duration, unit.Multiplier())), nil
		}
		return decode(r, r.ReadBatch, integerSetter[int64](logical)), nil
	case *file.Int32ColumnChunkReader:
		if isUnsigned(logical) {
			return decode(r, r.ReadBatch, setTexts(func(dst []byte, n int32) []byte { return strconv.AppendUint(dst, uint64(uint32(n)), 10) })), nil
		}
		return decode(r, r.ReadBatch, integerSetter[int32](logical)), nil
	case *file.Int96ColumnChunkReader:
		return decode(r, r.ReadBatch, setTexts(func(dst []byte, t parquet.Int96) []byte { return t.ToTime().UTC().AppendFormat(dst, time.RFC3339Nano) })), nil
	case *file.Float64ColumnChunkReader:
		return decode(r, r.ReadBatch, setFloats[float64]), nil
	case *file.Float32ColumnChunkReader:
		return decode(r, r.ReadBatch, setFloats[float32]), nil
	case *file.BooleanColumnChunkReader:
		return decode(r, r.ReadBatch, setTexts(strconv.AppendBool)), nil
	case *file.ByteArrayColumnChunkReader:
		return decode(r, r.ReadBatch, bytesSetter[parquet.ByteArray](logical)), nil
	}
	r := column.(*file.FixedLenByteArrayColumnChunkReader)
	return decode(r, r.ReadBatch, bytesSetter[parquet.FixedLenByteArray](logical)), nil
}

type batchReader[T any] func(most int64, values []T, definitions, repetitions []int16) (rows int64, present int, err error)

// setter makes values the contents of a column.
type setter[T any] func(c *Column, values []T)

func decode[T any](column file.ColumnChunkReader, read batchReader[T], set setter[T]) decoder {
	var values []T
	var levels []int16
	defined := column.Descriptor().MaxDefinitionLevel()
	return func(c *Column, rows int) error {
		values, levels = slices.Grow(values[:0], rows)[:rows], slices.Grow(levels[:0], rows)[:rows]
		got, present, err := read(int64(rows), values, levels, nil)
		if err != nil || got != int64(rows) {
			return cmp.Or(err, column.Err(), io.ErrUnexpectedEOF)
		}
		hasNulls := present < rows
		// The values came without their nulls; move each to its row.
		for row := rows - 1; present <= row; row-- {
			var value T
			if levels[row] == defined {
				present--
				value = values[present]
			}
			values[row] = value
		}
		set(c, values)
		for row := 0; hasNulls && row < rows; row++ {
			c.nulls = append(c.nulls, levels[row] != defined)
		}
		return nil
	}
}

func setInts[T int32 | int64](kind Kind, unit time.Duration) setter[T] {
	return func(c *Column, values []T) {
		c.reset(kind, unit)
		c.Ints = slices.Grow(c.Ints, len(values))[:len(values)]
		for row, value := range values {
			c.Ints[row] = int64(value)
		}
	}
}

func setFloats[T float32 | float64](c *Column, values []T) {
	c.reset(Float, 0)
	for _, value := range values {
		c.Floats = append(c.Floats, float64(value))
	}
}

func setTexts[T any](format func([]byte, T) []byte) setter[T] {
	return func(c *Column, values []T) {
		c.reset(Text, 0)
		for _, value := range values {
			start := len(c.storage)
			c.storage = format(c.storage, value)
			c.keep(start)
		}
	}
}

func isUnsigned(logical schema.LogicalType) bool {
	integer, ok := logical.(*schema.IntLogicalType)
	return ok && !integer.IsSigned()
}

func integerSetter[T int32 | int64](logical schema.LogicalType) setter[T] {
	switch kind := logical.(type) {
	case *schema.TimestampLogicalType:
		return setInts[T](timeKind(kind.IsAdjustedToUTC()), map[schema.TimeUnitType]time.Duration{
			schema.TimeUnitMillis: time.Millisecond, schema.TimeUnitMicros: time.Microsecond, schema.TimeUnitNanos: time.Nanosecond,
		}[kind.TimeUnit()])
	case schema.DateLogicalType:
		return setTexts(func(dst []byte, days T) []byte {
			return time.Unix(int64(days)*86400, 0).UTC().AppendFormat(dst, time.DateOnly)
		})
	case *schema.DecimalLogicalType:
		return setTexts(func(dst []byte, n T) []byte { return appendDecimal(dst, big.NewInt(int64(n)), kind.Scale()) })
	}
	if isUnsigned(logical) {
		return setInts[T](Unsigned, 0)
	}
	return setInts[T](Integer, 0)
}

func bytesSetter[T ~[]byte](logical schema.LogicalType) setter[T] {
	decimal, ok := logical.(*schema.DecimalLogicalType)
	if !ok {
		// The values point into a page or its dictionary. Allocator gives each page
		// new memory, so they need no copy.
		return func(c *Column, values []T) {
			c.reset(Text, 0)
			for _, value := range values {
				c.Texts = append(c.Texts, value)
			}
		}
	}
	return setTexts(func(dst []byte, value T) []byte {
		n := new(big.Int).SetBytes(value)
		if len(value) > 0 && value[0] >= 0x80 { // two's complement
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
		}
		return appendDecimal(dst, n, decimal.Scale())
	})
}

func appendDecimal(dst []byte, n *big.Int, scale int32) []byte {
	denominator := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return append(dst, new(big.Rat).SetFrac(n, denominator).FloatString(int(scale))...)
}
