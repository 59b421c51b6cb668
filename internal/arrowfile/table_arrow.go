package arrowfile

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

// TableOf reads the records of a program as OpenTable does those of a file.
func TableOf(records array.RecordReader) (*Table, error) {
	t := new(Table)
	return t, t.openRecords(records.Schema(), func() (arrow.Record, error) {
		if records.Next() {
			return records.Record(), nil
		}
		if err := records.Err(); err != nil {
			return nil, err
		}
		return nil, io.EOF
	})
}

func (t *Table) openArrow(data []byte) error {
	if isStream(data) {
		stream, err := openStream(data)
		if err != nil {
			return err
		}
		return t.openRecords(stream.Schema(), reportingDamage(stream.Read))
	}
	if _, err := Open(data); err != nil {
		return err
	}
	file, err := ipc.NewFileReader(bytes.NewReader(data), ipc.WithAllocator(Allocator(int64(len(data)))))
	if err != nil {
		return Damaged(err)
	}
	return t.openRecords(file.Schema(), reportingDamage(file.Read))
}

func reportingDamage(read func() (arrow.Record, error)) func() (arrow.Record, error) {
	return func() (arrow.Record, error) {
		record, err := read()
		// Only a bare io.EOF is the end; a wrapped one is a file cut short.
		if err != nil && err != io.EOF { //nolint:errorlint // See above.
			return nil, Damaged(errors.New(err.Error()))
		}
		return record, err
	}
}

func (t *Table) openRecords(schema *arrow.Schema, read func() (arrow.Record, error)) error {
	var leaves [][]arrow.Array
	var done, rows int
	var picker picker
	t.next = func(b *Block, wanted []int) error {
		for done == rows {
			record, err := read()
			if err != nil {
				return err
			}
			leaves, done, rows = leaves[:0], 0, int(record.NumRows())
			for _, column := range record.Columns() {
				leaves = appendLeaves(leaves, nil, column)
			}
		}
		b.Rows = min(rows-done, blockRows)
		for _, column := range wanted {
			b.Columns[column].copyFrom(leaves[column], done, done+b.Rows, &picker)
		}
		done += b.Rows
		return nil
	}
	var version *string
	if value, ours := schema.Metadata().GetValue(VersionKey); ours {
		version = &value
	}
	return t.describe(leafNames("", schema.Fields()), version)
}

func leafNames(prefix string, fields []arrow.Field) []string {
	var names []string
	for _, f := range fields {
		if group, ok := f.Type.(*arrow.StructType); ok {
			names = append(names, leafNames(prefix+f.Name+".", group.Fields())...)
		} else if !arrow.IsNested(f.Type.ID()) {
			names = append(names, prefix+f.Name)
		}
	}
	return names
}

// appendLeaves adds the columns that leafNames names, each after the structs
// that hold it.
func appendLeaves(leaves [][]arrow.Array, parents []arrow.Array, column arrow.Array) [][]arrow.Array {
	path := append(slices.Clip(parents), column)
	if group, ok := column.(*array.Struct); ok {
		for i := range group.NumField() {
			leaves = appendLeaves(leaves, path, group.Field(i))
		}
	} else if !arrow.IsNested(column.DataType().ID()) {
		leaves = append(leaves, path)
	}
	return leaves
}

// copyFrom takes rows of the last array of path. They are null where any is.
func (c *Column) copyFrom(path []arrow.Array, from, to int, picker *picker) {
	values, place := path[len(path)-1], func(row int) int { return row }
	dictionary, indexed := values.(*array.Dictionary)
	if indexed {
		values, place = dictionary.Dictionary(), dictionary.GetValueIndex
	}
	add, allNull := c.adder(values), values.DataType().ID() == arrow.NULL
	hasNulls := func(a arrow.Array) bool { return a.NullN() > 0 }
	nullable := allNull || hasNulls(values) || slices.ContainsFunc(path, hasNulls)
	indexed = indexed && c.Kind == Text && values.Len() <= math.MaxInt32
	var indexes []int32
	if indexed {
		indexes = make([]int32, 0, to-from)
	}
	for row := from; row < to; row++ {
		switch {
		case nullable && (allNull || slices.ContainsFunc(path, func(a arrow.Array) bool { return a.IsNull(row) }) || values.IsNull(place(row))):
			c.setNull(row - from)
		case indexed:
			indexes = append(indexes, int32(place(row)))
		default:
			add(place(row))
		}
	}
	if indexed {
		picker.start(values.Len())
		picker.pick(c, indexes, add)
	}
	c.finish(to - from)
}

// adder empties the column, and returns what adds a value of the array to it.
func (c *Column) adder(values arrow.Array) func(row int) {
	switch values := values.(type) {
	case *array.Int64:
		return addInts(c, Integer, 0, values.Value)
	case *array.Int32:
		return addInts(c, Integer, 0, values.Value)
	case *array.Int16:
		return addInts(c, Integer, 0, values.Value)
	case *array.Int8:
		return addInts(c, Integer, 0, values.Value)
	case *array.Uint64:
		return addInts(c, Unsigned, 0, values.Value)
	case *array.Uint32:
		return addInts(c, Integer, 0, values.Value)
	case *array.Uint16:
		return addInts(c, Integer, 0, values.Value)
	case *array.Date64:
		return addInts(c, Time, time.Millisecond, values.Value)
	case *array.Duration:
		return addInts(c, Duration, values.DataType().(*arrow.DurationType).Unit.Multiplier(), values.Value)
	case *array.Timestamp:
		clock := values.DataType().(*arrow.TimestampType)
		return addInts(c, timeKind(clock.TimeZone != ""), clock.Unit.Multiplier(), values.Value)
	case *array.Float64:
		c.reset(Float, 0)
		return func(row int) { c.Floats = append(c.Floats, values.Value(row)) }
	case *array.Float32:
		c.reset(Float, 0)
		return func(row int) { c.Floats = append(c.Floats, float64(values.Value(row))) }
	case interface{ Value(row int) []byte }:
		return addTexts(c, values.Value)
	}
	return addTexts(c, values.ValueStr)
}

func timeKind(zoned bool) Kind {
	if zoned {
		return Time
	}
	return LocalTime
}

func addInts[T ~int8 | ~int16 | ~int32 | ~int64 | ~uint16 | ~uint32 | ~uint64](c *Column, kind Kind, unit time.Duration, value func(int) T) func(int) {
	c.reset(kind, unit)
	return func(row int) { c.Ints = append(c.Ints, int64(value(row))) }
}

func addTexts[T string | []byte](c *Column, value func(int) T) func(int) {
	c.reset(Text, 0)
	return func(row int) { addText(c, value(row)) }
}
