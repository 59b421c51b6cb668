package traces

import (
	"errors"
	"io"

	"github.com/apache/arrow/go/v15/arrow/ipc"
)

func writeArrow(t *Trace, w io.Writer) error {
	out, records := &positionWriter{w: w}, t.Records()
	writer, err := ipc.NewFileWriter(out, ipc.WithSchema(t.schema()))
	for i := 0; err == nil && i < len(records); i++ {
		err = writer.Write(records[i])
	}
	if err == nil {
		err = writer.Close()
	}
	return out.cause(err)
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
