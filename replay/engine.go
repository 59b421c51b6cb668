package replay

import (
	"context"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
)

// design is what the names in a Setup stand for. It is made without a trace.
type design struct {
	policy, topology, routing string // canonical names, for the Result

	offline      bool // reads rows.Next
	timed        bool // is refused on a trace without times
	sized        bool // is refused when capacities count objects
	sizeOptional bool // runs with an empty Setup.Size
	ranges       bool // counts what was sent, on a trace with logged ranges
	// rules is the policy whose lifetimes and writes the engine heeds, if any. It
	// then gets rows.Lifetime, and must be an invalidator.
	rules cache.Policy

	// memory estimates the heap that the engine needs; nil means a few words
	// an object.
	memory func(p *plan) int64
	start  func(ctx context.Context, p *plan) (engine, error)
}

// designer reads a policy's parameters and returns args.Err() if one is bad.
type designer func(args *spec.Args) (design, error)

// engine is a cache, or a network of them, in the middle of a run. The request
// loop hands it the whole trace, in order and from one goroutine.
type engine interface {
	// serve replays rows and records in c what became of them. On entry c has
	// Requests and Bytes set and is otherwise zero.
	serve(r *rows, c *Counts) error
	// startMeasuring is called once, before the first request that counts.
	startMeasuring()
	// finish completes a result whose counts are the sums of serve's.
	finish(r *Result) error
}

// rows is a run of requests within one batch of the trace. Size is nil when
// capacities count objects, Time when the trace has none, Next unless the
// design is offline, and Lifetime unless its rules are Logged.
type rows struct {
	cache.Batch
	batch, from, to int // the requests are Batches()[batch], rows from to to-1
}

// request returns one row, counted from the start of r.
func (r *rows) request(row int) cache.Request {
	request := cache.Request{Object: r.Object[row], Size: 1, Next: cache.Never}
	if r.Size != nil {
		request.Size = r.Size[row]
	}
	if r.Time != nil {
		request.Time = r.Time[row]
	}
	if r.Next != nil {
		request.Next = r.Next[row]
	}
	return request
}
