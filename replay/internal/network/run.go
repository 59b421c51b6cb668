package network

import (
	"cmp"
	"time"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// untimedGap is the time between requests, in microseconds, in a trace without times.
const untimedGap = int64(time.Second / time.Microsecond)

// checkEvery is the number of requests or pieces between looks at the context.
const checkEvery = 1024

// Load fills r from one row of a batch; position is that row's place in the
// trace. It changes nothing, so a scheme may use it to read ahead.
func (n *Network) Load(r *Request, b *traces.Batch, row int, position int64) {
	r.Object, r.Whole, r.Position, r.Next = b.Object[row], b.Object[row], position, cache.Never
	r.Time, r.Size, r.Bytes = position*untimedGap, 1, 1
	if b.Time != nil {
		r.Time = b.Time[row]
	}
	if b.Size != nil {
		if r.Bytes = b.Size[row]; !n.CountObjects {
			r.Size = r.Bytes
		}
	}
	if b.Duration != nil {
		r.Duration = b.Duration[row]
	}
	if b.Layers != nil {
		r.Layers = b.Layers[row]
	}
	r.Client = n.attachment.clientOf(b, row, position)
	r.Local = n.local[r.Client]
	r.Origin = n.OriginOf(r.Object)
}

// Run serves the rows from up to, not including, to. They must follow the
// last ones served. next holds their next uses and lifetimes their lifetimes;
// either may be nil if the policy reads none.
func (n *Network) Run(b *traces.Batch, from, to int, next, lifetimes []int64) error {
	if n.cascade != nil {
		n.cascade.run(b, from, to)
		return n.ctx.Err()
	}
	r := &n.request
	for row := from; row < to; row++ {
		if n.err != nil || row%checkEvery == 0 && n.ctx.Err() != nil {
			break
		}
		n.Load(r, b, row, n.position)
		n.position++
		if next != nil {
			r.Next = next[row-from]
		}
		if lifetimes != nil {
			r.Lifetime = lifetimes[row-from]
		}
		n.advance(r.Time)
		if n.exchange != nil {
			n.servePieces(r, b, row)
		} else {
			n.serve(r)
			n.announce(r)
		}
	}
	return cmp.Or(n.err, n.ctx.Err())
}

func (n *Network) serve(r *Request) {
	streamer := n.streamer(r)
	if n.isFull(streamer, r) {
		n.meters.block(r.Size, r.Bytes)
		return
	}
	n.outcome = outcome{streamer: streamer}
	n.scheme.Serve(r)
	n.finish(r)
}

func (n *Network) streamer(r *Request) Node {
	if n.redirector != nil {
		return n.redirector.Streamer(r)
	}
	return r.Local
}

func (n *Network) isFull(streamer Node, r *Request) bool {
	return n.slots != nil && !n.slots[streamer].hasRoom(r.Time)
}

// finish counts the request's outcome, and takes its slot.
func (n *Network) finish(r *Request) {
	response := n.meters.record(n, r, &n.outcome)
	if n.slots != nil {
		n.slots[n.outcome.streamer].hold(r, response)
	}
}

func (n *Network) announce(r *Request) {
	for _, caches := range n.foresight {
		caches.announce(r)
	}
	n.lookups++
}
