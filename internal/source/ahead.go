package source

import (
	"context"
	"sync"
)

// aheadSize is how much of a file is unpacked before its turn.
const aheadSize = 16 << 20

// Files visits the streams of the files in order, and meanwhile unpacks the start
// of the next ones, so that up to the given number of files is open at once.
func (w *Walker) Files(ctx context.Context, files []File, atOnce int) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// turns[i] is closed when the files before i are done.
	turns := make([]chan struct{}, len(files)+1)
	for i := range turns {
		turns[i] = make(chan struct{})
	}
	close(turns[0])
	var first error // belongs to whoever has the turn
	var lanes sync.WaitGroup
	for lane := range min(atOnce, len(files)) {
		lanes.Go(func() {
			var buffer []byte
			for i := lane; i < len(files); i += atOnce {
				if !files[i].Regular { // A pipe may block, and is read only once.
					<-turns[i]
				}
				early := Walker{shared: w.counter(), Visit: func(s *Stream) error {
					if s.Path == "" && !isClosed(turns[i]) {
						buffer = s.readAhead(buffer, turns[i])
					}
					if <-turns[i]; first != nil {
						return first
					}
					return w.Visit(s)
				}}
				err := ctx.Err()
				if err == nil {
					err = early.File(ctx, files[i])
				}
				if <-turns[i]; first == nil && err != nil {
					first = err
					cancel()
				}
				close(turns[i+1])
			}
		})
	}
	lanes.Wait()
	return first
}

// readAhead fills a buffer until it is full or the turn has come. It returns the
// buffer, which may be used again once the stream is done with.
func (p *Peeker) readAhead(buffer []byte, turn <-chan struct{}) []byte {
	const step = 256 << 10
	if buffer == nil {
		buffer = make([]byte, 0, aheadSize)
	}
	p.head = append(buffer, p.head...)
	for len(p.head)+step <= aheadSize && !p.ended && p.err == nil && !isClosed(turn) {
		_, _ = p.Peek(len(p.head) + step) // An error is kept for the visitor.
	}
	return buffer
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
