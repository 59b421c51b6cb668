package arrowfile

import (
	"cmp"
	"encoding/binary"
	"io"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// libraryDecoder reads any type in any encoding.
func (p *parquetRows) libraryDecoder(group *file.RowGroupReader, index int) (decoder, error) {
	column, err := group.Column(index)
	if err != nil {
		return nil, err
	}
	logical := column.Descriptor().LogicalType()
	kind, unit := p.integerKind(column.Descriptor())
	switch r := column.(type) {
	case *file.Int64ColumnChunkReader:
		return decode(r, r.ReadBatch, integerSetter[int64](logical, kind, unit)), nil
	case *file.Int32ColumnChunkReader:
		return decode(r, r.ReadBatch, integerSetter[int32](logical, kind, unit)), nil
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
		set(c, values[:present])
		for row := 0; present < rows && row < rows; row++ {
			if levels[row] != defined {
				c.setNull(row)
			}
		}
		c.finish(rows)
		return nil
	}
}

func setInts[T int32 | int64](kind Kind, unit time.Duration) setter[T] {
	mask := integerMask(kind, binary.Size(T(0)))
	return func(c *Column, values []T) {
		c.reset(kind, unit)
		c.Ints = slices.Grow(c.Ints, len(values))[:len(values)]
		for row, value := range values {
			c.Ints[row] = int64(uint64(value) & mask)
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

func integerSetter[T int32 | int64](logical schema.LogicalType, kind Kind, unit time.Duration) setter[T] {
	if kind != Text {
		return setInts[T](kind, unit)
	}
	if decimal, ok := logical.(*schema.DecimalLogicalType); ok {
		return setTexts(func(dst []byte, n T) []byte { return appendDecimal(dst, big.NewInt(int64(n)), decimal.Scale()) })
	}
	return setTexts(func(dst []byte, days T) []byte {
		return time.Unix(int64(days)*86400, 0).UTC().AppendFormat(dst, time.DateOnly)
	})
}

func bytesSetter[T ~[]byte](logical schema.LogicalType) setter[T] {
	decimal, ok := logical.(*schema.DecimalLogicalType)
	if !ok {
		return setTexts(func(dst []byte, value T) []byte { return append(dst, value...) })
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
