package replay

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// write is a write or purge: it removes an object from caches, and is no request.
type write struct {
	position int64 // the number of requests before it
	time     int64
	object   int32
	// offset and length are the part of a disk that was written; 0 and 0 for all of an object.
	offset, length int64
}

// An invalidator is an engine that heeds writes.
type invalidator interface{ invalidate(w write) }

// history is the requests of a log, and the writes between them.
type history struct {
	requests *traces.Trace
	writes   []write
}

// separateWrites finds the rows of the log by which the policy invalidates. If t
// is itself the log, the requests are a new trace without them.
func separateWrites(ctx context.Context, t, log *traces.Trace, policy cache.Policy) (history, error) {
	if log == nil {
		log = t
	}
	methods := log.Names(traces.Method)
	invalidates := make([]bool, methods.Len())
	for id := range invalidates {
		invalidates[id] = policy.InvalidatedBy(methods.At(int32(id)))
	}
	h := history{requests: t}
	if !slices.Contains(invalidates, true) {
		return h, nil
	}
	isWrite := func(b *traces.Batch, row int) bool { return invalidates[b.Method[row]] }
	isRequest := log.IsCacheable()
	if log.Len() == t.Len() {
		isRequest = func(b *traces.Batch, row int) bool { return !isWrite(b, row) }
	}
	// The requests number their objects by first appearance. Here 0 is none yet.
	ids := make([]int32, log.Objects())
	var position int64
	var objects int32
	for b := range slices.Values(log.Batches()) {
		for row, object := range b.Object {
			if isRequest(&b, row) {
				if position++; ids[object] == 0 {
					objects++
					ids[object] = objects
				}
			} else if isWrite(&b, row) && ids[object] != 0 && accepted(&b, row) {
				h.writes = append(h.writes, newWrite(&b, row, position, ids[object]-1))
			}
		}
	}
	var err error
	switch {
	case position == 0:
		err = errors.New("the trace has writes, but no requests to replay")
	case log.Len() == t.Len():
		h.requests, err = log.Filter(ctx, isRequest)
	case position != t.Len() || int(objects) != t.Objects():
		err = option.Errorf("the trace is not the cacheable part of %s", option.Name{Field: "Options.Log", Flag: "the log"})
	}
	return h, err
}

func accepted(b *traces.Batch, row int) bool {
	return b.Status == nil || b.Status[row] >= 0 && b.Status[row] < http.StatusBadRequest
}

func newWrite(b *traces.Batch, row int, position int64, object int32) write {
	w := write{position: position, object: object}
	if b.Time != nil {
		w.time = b.Time[row]
	}
	// In an HTTP log the bytes are those of the answer.
	if b.Status == nil && b.Offset != nil && b.Bytes != nil && b.Offset[row] >= 0 && b.Bytes[row] > 0 {
		w.offset, w.length = b.Offset[row], b.Bytes[row]
	}
	return w
}
