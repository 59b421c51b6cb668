package traces

import (
	"io"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/wlab/wlab/internal/arrowfile"
)

const batchesPerRowGroup = 16

// writeParquet uses the library's column writers; its Arrow bridge would link
// a gRPC stack into the binary.
func writeParquet(t *Trace, w io.Writer) error {
	out := &positionWriter{w: w}
	return out.cause(arrowfile.Guard(func() error {
		writer, err := newParquetWriter(out, t.columns)
		if err != nil {
			return err
		}
		for batches := range slices.Chunk(t.batches, batchesPerRowGroup) {
			if err := writeRowGroup(writer.AppendRowGroup(), t, batches); err != nil {
				return err
			}
		}
		return writer.Close()
	}))
}

func newParquetWriter(w io.Writer, columns Columns) (*file.Writer, error) {
	var nodes schema.FieldList
	for _, f := range columns.fields() {
		logical, physical := parquetType(f.column)
		repetition := parquet.Repetitions.Required
		if f.column == Lifetime { // null when unknown, since 0 seconds is a lifetime
			repetition = parquet.Repetitions.Optional
		}
		node, err := schema.NewPrimitiveNodeLogical(f.name, repetition, logical, physical, -1, -1)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, node)
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, -1)
	if err != nil {
		return nil, err
	}
	version := metadata.NewKeyValueMetadata()
	if err := version.Append(arrowfile.VersionKey, strconv.Itoa(columns.version())); err != nil {
		return nil, err
	}
	// Snappy is the one codec that every reader has.
	properties := parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy))
	return file.NewParquetWriter(w, root, file.WithWriterProps(properties), file.WithWriteMetadata(version)), nil
}

// parquetType stores a duration as seconds, since Parquet has no type for one.
func parquetType(column Columns) (schema.LogicalType, parquet.Type) {
	switch {
	case named.Has(column):
		return schema.StringLogicalType{}, parquet.Types.ByteArray
	case column == Time:
		return schema.NewTimestampLogicalType(true, schema.TimeUnitMicros), parquet.Types.Int64
	case column == Duration, column == Lifetime:
		return schema.NoLogicalType{}, parquet.Types.Double
	}
	return schema.NoLogicalType{}, parquet.Types.Int64
}

func writeRowGroup(group file.SerialRowGroupWriter, t *Trace, batches []Batch) error {
	for _, f := range t.columns.fields() {
		writer, err := group.NextColumn()
		if err != nil {
			return err
		}
		names := t.names[f.column]
		switch writer := writer.(type) {
		case *file.ByteArrayColumnChunkWriter:
			err = writeColumn(writer.WriteBatch, f, batches, func(id int64) parquet.ByteArray { return names.bytes(int32(id)) })
		case *file.Float64ColumnChunkWriter:
			err = writeColumn(writer.WriteBatch, f, batches, f.seconds)
		case *file.Int64ColumnChunkWriter:
			err = writeColumn(writer.WriteBatch, f, batches, func(n int64) int64 { return n })
		}
		if err != nil {
			return err
		}
	}
	return group.Close()
}

func writeColumn[T any](write func([]T, []int16, []int16) (int64, error), f field, batches []Batch, convert func(int64) T) error {
	var values []T
	var defined []int16
	for i := range batches {
		values, defined = values[:0], defined[:0]
		for row := range batches[i].Len() {
			value := f.values.at(&batches[i], row)
			if f.column == Lifetime {
				if value == 0 {
					defined = append(defined, 0)
					continue
				}
				defined = append(defined, 1)
			}
			values = append(values, convert(value))
		}
		if _, err := write(values, defined, nil); err != nil {
			return err
		}
	}
	return nil
}
