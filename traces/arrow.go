package traces

import (
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/internal/spill"
)

// Table returns the trace as an Arrow table, with the columns of an ".arrow"
// file. Nothing is copied, so it must not be used after Close.
func (t *Trace) Table() arrow.Table { return array.NewTableFromRecords(t.schema(), t.Records()) }

// Records is Table as one record for each batch. ingest.ReadRecords goes the
// other way.
func (t *Trace) Records() []arrow.Record {
	schema, fields := t.schema(), t.columns.fields()
	dictionaries := make([]*array.Data, len(fields))
	for i, f := range fields {
		if named.Has(f.column) {
			dictionaries[i] = t.names[f.column].dictionary()
		}
	}
	records := make([]arrow.Record, len(t.batches))
	for i := range t.batches {
		b, arrays := &t.batches[i], make([]arrow.Array, len(fields))
		for j, f := range fields {
			arrays[j] = array.MakeFromData(array.NewDataWithDictionary(schema.Field(j).Type, b.Len(), buffers(f.values.bytes(b)), 0, 0, dictionaries[j]))
		}
		records[i] = array.NewRecord(schema, arrays, int64(b.Len()))
	}
	return records
}

func (t *Trace) schema() *arrow.Schema {
	var fields []arrow.Field
	version := t.columns.version()
	for _, f := range t.columns.fields() {
		if t.names[f.column].wideOffsets != nil {
			f.kind, version = wideNameType, 2
		}
		fields = append(fields, arrow.Field{Name: f.name, Type: f.kind})
	}
	metadata := arrow.NewMetadata([]string{arrowfile.VersionKey}, []string{strconv.Itoa(version)})
	return arrow.NewSchema(fields, &metadata)
}

func (n Names) dictionary() *array.Data {
	if n.wideOffsets != nil {
		return array.NewData(wideNameType.ValueType, n.Len(), buffers(spill.Bytes(n.wideOffsets), n.data), nil, 0, 0)
	}
	return array.NewData(nameType.ValueType, n.Len(), buffers(spill.Bytes(n.offsets), n.data), nil, 0, 0)
}

// buffers wraps the memory of an array that has no nulls, without copying it.
func buffers(parts ...[]byte) []*memory.Buffer {
	wrapped := []*memory.Buffer{nil}
	for _, part := range parts {
		wrapped = append(wrapped, memory.NewBufferBytes(part))
	}
	return wrapped
}
