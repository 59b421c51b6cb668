package traces

import (
	"errors"
	"io"
	"strconv"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/internal/spill"
)

func writeArrow(t *Trace, w io.Writer) error {
	fields := t.columns.fields()
	arrowFields := make([]arrow.Field, len(fields))
	dictionaries := make([]*array.Data, len(fields))
	for i, f := range fields {
		arrowFields[i] = arrow.Field{Name: f.name, Type: f.kind}
		if names := t.names[f.column]; named.Has(f.column) {
			dictionaries[i] = array.NewData(arrow.BinaryTypes.String, names.Len(), buffers(spill.Bytes(names.offsets), names.data), nil, 0, 0)
		}
	}
	metadata := arrow.NewMetadata([]string{arrowfile.VersionKey}, []string{strconv.Itoa(t.columns.version())})
	schema := arrow.NewSchema(arrowFields, &metadata)
	out := &positionWriter{w: w}
	writer, err := ipc.NewFileWriter(out, ipc.WithSchema(schema))
	for i := 0; err == nil && i < len(t.batches); i++ {
		b := &t.batches[i]
		arrays := make([]arrow.Array, len(fields))
		for j, f := range fields {
			arrays[j] = array.MakeFromData(array.NewDataWithDictionary(f.kind, b.Len(), buffers(f.values.bytes(b)), 0, 0, dictionaries[j]))
		}
		err = writer.Write(array.NewRecord(schema, arrays, int64(b.Len())))
	}
	if err == nil {
		err = writer.Close()
	}
	return out.cause(err)
}

// buffers wraps the memory of an array that has no nulls, without copying it.
func buffers(parts ...[]byte) []*memory.Buffer {
	wrapped := []*memory.Buffer{nil}
	for _, part := range parts {
		wrapped = append(wrapped, memory.NewBufferBytes(part))
	}
	return wrapped
}

// positionWriter serves the Arrow library's writers. The IPC writer asks for a
// seeker, but only to learn its position. The Parquet writer panics on some
// write errors and both bury the others, so the first is kept for cause.
type positionWriter struct {
	w       io.Writer
	written int64
	err     error
}

func (p *positionWriter) Write(data []byte) (int, error) {
	if p.err != nil {
		return 0, p.err
	}
	var n int
	n, p.err = p.w.Write(data)
	p.written += int64(n)
	return n, p.err
}

func (p *positionWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return p.written, nil
}

// cause returns the write error behind err, if there was one.
func (p *positionWriter) cause(err error) error {
	if p.err != nil {
		return p.err
	}
	return err
}
