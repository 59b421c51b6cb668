package sessions

import (
	"context"
	"unsafe"
)

// Batch holds the columns of a trace that matter here. Time and Object are required.
type Batch struct {
	Time, Size, Bytes, Offset []int64
	Object, Client, Site      []int32
	Status                    []int16
	// Keep says which requests count.
	Keep func(row int) bool
}

// Log is a trace in time order, with dense ids.
type Log struct {
	Batches          []Batch
	Objects, Clients int
	AppendKey        func(dst []byte, object int32) []byte
	// OneCore stops the reading of the log from overlapping other work. The result is the same.
	OneCore bool
}

// keys returns a reader of keys, each of which lasts until the next is read.
func (l *Log) keys() func(object int32) string {
	var key []byte
	return func(object int32) string {
		key = l.AppendKey(key[:0], object)
		return unsafe.String(unsafe.SliceData(key), len(key))
	}
}

func (l *Log) start() int64 { return l.Batches[0].Time[0] }

const second = int64(1e6)

// unknownOffset is the offset of a range that was not logged.
const unknownOffset = -1

// A request is one row of the log, with what is known of its object.
type request struct {
	time, size, bytes, offset int64
	id, client, site          int32
	object
}

func (b *Batch) read(row int, r *request) {
	r.time, r.id = b.Time[row], b.Object[row]
	r.client, r.site, r.size = at(b.Client, row), at(b.Site, row), at(b.Size, row)
	if r.bytes = r.size; b.Bytes != nil {
		r.bytes = b.Bytes[row]
	}
	if r.offset = at(b.Offset, row); b.Offset == nil && at(b.Status, row) == 206 {
		r.offset = unknownOffset
	}
}

func at[T int16 | int32 | int64](column []T, row int) T {
	if column == nil {
		return 0
	}
	return column[row]
}

const blockLen = 4096

// blocks fills the blocks that take gives with the requests that count, in order.
func (l *Log) blocks(ctx context.Context, take func() []request, give func([]request)) error {
	for i := range l.Batches {
		b := &l.Batches[i]
		for start := 0; start < len(b.Object); start += blockLen {
			if err := ctx.Err(); err != nil {
				return err
			}
			block, n := take()[:blockLen], 0
			for row := start; row < min(start+blockLen, len(b.Object)); row++ {
				if b.Keep(row) {
					b.read(row, &block[n])
					n++
				}
			}
			give(block[:n])
		}
	}
	return nil
}

// eachVideo visits the requests for objects that have a track.
func (l *Log) eachVideo(ctx context.Context, objects []object, visit func(*request)) error {
	const blocks = 4
	free, full := make(chan []request, blocks), make(chan []request, blocks)
	for range blocks {
		free <- make([]request, blockLen)
	}
	use := func(block []request) {
		for i := range block {
			if block[i].track >= 0 {
				visit(&block[i])
			}
		}
		free <- block
	}
	read := func(then func([]request)) error {
		return l.blocks(ctx, func() []request { return <-free }, func(block []request) {
			// In a loop of their own, the cache misses overlap.
			for i := range block {
				block[i].object = objects[block[i].id]
			}
			then(block)
		})
	}
	if l.OneCore {
		return read(use)
	}
	var err error
	go func() {
		defer close(full)
		err = read(func(block []request) { full <- block })
	}()
	for block := range full {
		use(block)
	}
	return err
}
