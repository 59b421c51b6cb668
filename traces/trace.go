// Package traces holds the table that every stage of wlab reads or writes: one
// row a request, in time order, stored as Arrow columns.
//
// Names are hashed once, before a trace is built. From then on an object,
// client or site is a dense id, so per-object state is a flat array. Ids count
// up in order of first appearance, and every id appears: a request is an
// object's first exactly when its id equals the number of objects seen so far.
//
// A Trace never changes and may be shared between goroutines. A large one is
// mapped from disk, so the heap follows its objects rather than its requests.
package traces

import (
	"errors"
	"io"
	"sync"
)

// BatchLen is the largest number of requests in a batch of a Trace.
const BatchLen = 1 << 16

// Batch holds consecutive requests, column by column. A column that the trace
// lacks is nil. In Client, Site, Method and Cache the empty name means unknown.
type Batch struct {
	Time     []int64 // microseconds since 1970, UTC
	Object   []int32 // the cache key
	Size     []int64 // of the whole object; at least 1
	Bytes    []int64 // sent for this request
	Client   []int32 // who asked
	Site     []int32 // which edge answered
	Method   []int32
	Status   []int16 // 0 when unknown, or NoResponse
	Cache    []int32 // the real cache's verdict, as logged
	Duration []int64 // microseconds watched; 0 when unknown
	// Layers is how many layers of a stream the request wants. A stream has as
	// many layers, of equal size, as the largest value in the trace.
	Layers []int8
	// Offset is the first byte sent, or UnknownOffset. With Bytes it gives the
	// range; Size stays the whole object.
	Offset []int64
	// Lifetime is for how many microseconds a shared cache may serve the response
	// (RFC 9111): 0 when unknown, or Uncacheable, or AlwaysStale.
	Lifetime []int64
	Tier     []int8 // who asked: ViewerTier or ShieldTier
}

// Values with a meaning of their own.
const (
	// NoResponse is the Status of a request that was never answered.
	NoResponse = -1
	// UnknownOffset is the Offset of a partial answer whose range was not logged.
	UnknownOffset = -1
	// Uncacheable is the Lifetime of a response that a shared cache may not keep.
	Uncacheable = -1
	// AlwaysStale is the Lifetime of a response that a cache may keep, but must
	// revalidate before each use.
	AlwaysStale = 1
	// ViewerTier is the Tier of a viewer's request.
	ViewerTier = 0
	// ShieldTier is the Tier of a request that another cache made: one to a
	// shield or parent, or a subrequest.
	ShieldTier = 1
)

// Len returns the number of requests.
func (b *Batch) Len() int { return len(b.Object) }

// Trace is a table of requests. Make one with a Builder, Open or Filter. The
// slices that its methods return must not be changed, nor used after Close.
type Trace struct {
	columns  Columns
	batches  []Batch
	names    map[Columns]Names
	requests int64

	counts     func() []int64
	firstSizes func() []int64
	footprint  func() int64
	nextUses   func() ([][]int64, error)

	mu      sync.Mutex
	storage []io.Closer
}

func newTrace(columns Columns, batches []Batch, names map[Columns]Names, storage ...io.Closer) *Trace {
	t := &Trace{columns: columns, batches: batches, names: names, storage: storage}
	for i := range batches {
		t.requests += int64(batches[i].Len())
	}
	t.counts = sync.OnceValue(t.findCounts)
	t.firstSizes = sync.OnceValue(t.findFirstSizes)
	t.footprint = sync.OnceValue(t.findFootprint)
	t.nextUses = sync.OnceValues(t.findNextUses)
	return t
}

// Len returns the number of requests.
func (t *Trace) Len() int64 { return t.requests }

// Columns returns the columns that the trace has. Object is always among them.
func (t *Trace) Columns() Columns { return t.columns }

// Batches returns the requests, in order. No batch is empty.
func (t *Trace) Batches() []Batch { return t.batches }

// Objects returns the number of distinct objects.
func (t *Trace) Objects() int { return t.names[Object].Len() }

// Names returns the names of Object, Client, Site, Method or Cache. They are
// empty for a column that the trace lacks.
func (t *Trace) Names(column Columns) Names { return t.names[column] }

// Span returns the times of the first and last request, or zeros without times.
func (t *Trace) Span() (first, last int64) {
	if !t.columns.Has(Time) || t.requests == 0 {
		return 0, 0
	}
	final := t.batches[len(t.batches)-1].Time
	return t.batches[0].Time[0], final[len(final)-1]
}

// Close frees the trace's mappings and temporary files. It may be called twice.
func (t *Trace) Close() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	var err error
	for _, s := range t.storage {
		err = errors.Join(err, s.Close())
	}
	t.storage, t.batches, t.names, t.requests = nil, nil, nil, 0
	return err
}
