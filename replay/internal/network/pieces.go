package network

import (
	"slices"
	"time"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// With ranges or HTTP freshness, what a link carries depends on what the caches
// below it did: one that stores a piece fetches all of it, and one that
// revalidates its copy fetches nothing. A scheme need not know. It serves each
// piece as a request of its own, and the network does the counting afterwards.

// exchange records what happens to one piece of the current request.
type exchange struct {
	transfers []transfer
	visits    []visit
	// expires is when the copy that answered stops being fresh, or Never if the origin did.
	expires int64
}

// transfer is a call of Deliver.
type transfer struct {
	path  Path
	bytes int64
}

// visit is what a cache found and did.
type visit struct {
	node    Node
	outcome cache.Outcome
	old     *Caches // where it has an old copy that is yet to be renewed
	// expires is not Never if a stale copy further up has answered this cache.
	expires int64
}

func (e *exchange) reset() {
	e.transfers, e.visits, e.expires = e.transfers[:0], e.visits[:0], cache.Never
}

func (e *exchange) addTransfer(path Path, bytes int64) {
	e.transfers = slices.Grow(e.transfers, 1)[:len(e.transfers)+1] // keeps an old path's memory
	t := &e.transfers[len(e.transfers)-1]
	t.path, t.bytes = append(t.path[:0], path...), bytes
}

func (e *exchange) find(node Node) *visit {
	for i := range e.visits {
		if e.visits[i].node == node {
			return &e.visits[i]
		}
	}
	return nil
}

func (e *exchange) visit(node Node) *visit {
	if v := e.find(node); v != nil {
		return v
	}
	e.visits = append(e.visits, visit{node: node, expires: cache.Never})
	return &e.visits[len(e.visits)-1]
}

// note records what a node did with the current piece, if that is being followed.
func (n *Network) note(node Node, outcome cache.Outcome) {
	if n.exchange != nil {
		n.exchange.visit(node).outcome |= outcome
	}
}

// servePieces is serve for a network that has an exchange.
func (n *Network) servePieces(r *Request, b *traces.Batch, row int) {
	d := chunks.Demand{Sent: r.Bytes, Count: 1}
	if n.Pieces != nil {
		d = n.Pieces.Demand(b, row)
	}
	n.outcome = outcome{streamer: r.Local, source: None}
	blocked := d.Count == 0 && n.isFull(r.Local, r)
	for i := range d.Count {
		if i%checkEvery == checkEvery-1 && n.ctx.Err() != nil {
			return
		}
		wanted := n.loadPiece(r, d, i)
		if streamer := n.streamer(r); i == 0 {
			n.outcome.streamer, blocked = streamer, n.isFull(streamer, r)
		}
		if !blocked {
			n.servePiece(r, wanted, i == 0)
		}
		n.announce(r)
	}
	if blocked {
		n.meters.block(n.Volume(d.Sent), d.Sent)
		return
	}
	if d.Beyond > 0 || d.Count == 0 {
		n.exchange.reset()
		n.DeliverVia(n.outcome.streamer, r.Origin, d.Beyond)
		n.settle(&n.exchange.transfers[0], d.Beyond)
	}
	o := &n.outcome
	o.response += float64(o.roundTrip)
	n.credit(o.source, o.streamer, 1)
	if o.reach == atOrigin {
		o.found &^= cache.Stale | cache.Revalidated
	}
	n.meters.byOutcome[o.found]++
	n.finish(r)
}

// loadPiece makes r a request for one piece, and returns how many of its bytes the client wants.
func (n *Network) loadPiece(r *Request, d chunks.Demand, i int64) (wanted int64) {
	if n.Pieces == nil {
		return r.Bytes
	}
	r.Object, r.Bytes, wanted = n.Pieces.Piece(d, i)
	r.Size = n.Volume(r.Bytes)
	if n.Future != nil {
		r.Next = n.Future.Next()
	}
	return wanted
}

// servePiece counts the pieces of a request as asked for at the same time.
func (n *Network) servePiece(r *Request, wanted int64, first bool) {
	e, o := n.exchange, &n.outcome
	longestWait := o.wait
	e.reset()
	o.wait, o.requested = 0, false
	n.scheme.Serve(r)
	for i := range e.transfers {
		t := &e.transfers[i]
		n.renewOldCopies(t.path, r)
		sent := wanted
		if t.bytes != r.Bytes { // a layer gets its share of what is wanted
			sent = int64(float64(t.bytes) * (float64(wanted) / float64(r.Bytes)))
		}
		n.settle(t, sent)
	}
	o.wait = max(o.wait, longestWait)
	if first && o.reach != atOrigin {
		n.meters.StartHits++
	}
}

// renewOldCopies lets a cache replace its expired copy as the answer passes,
// even where the scheme would leave no new one.
func (n *Network) renewOldCopies(path Path, r *Request) {
	for _, step := range path {
		if v := n.exchange.find(step.Node); v != nil && v.old != nil {
			v.old.Put(step.Node, r)
		}
	}
}

// settle counts a transfer of which the client wants so many bytes. The body
// comes from the first cache that has a stale or revalidated copy, or else from
// the path's end. The client does not wait for the refresh of a stale copy.
func (n *Network) settle(t *transfer, sent int64) {
	o, last := &n.outcome, len(t.path)-1
	source, answered, carried := last, last, sent
	var delay time.Duration
	var nanosByByte float64
	var found cache.Outcome
	for i := 1; i <= last; i++ {
		linkDelay, pace := n.carry(t.path[i-1:i+1], float64(carried)+n.requestBytes())
		if i <= answered {
			delay += linkDelay
		}
		if i <= source {
			nanosByByte = max(nanosByByte, pace)
		}
		v := n.exchange.find(t.path[i].Node)
		if v == nil {
			continue
		}
		if v.outcome&cache.Stale != 0 && i < answered {
			answered, o.wait = i, 0
		}
		if v.outcome&(cache.Stale|cache.Revalidated) != 0 {
			source = min(source, i)
		}
		if v.outcome&cache.Stored != 0 {
			carried = t.bytes
		} else if v.outcome&cache.Revalidated != 0 {
			carried = 0
		}
		if i <= source {
			found |= v.outcome
		}
	}
	node := t.path[source].Node
	reach := n.supply(node, n.request.Local, sent)
	if reach != atOrigin {
		found &^= cache.Expired | cache.Uncacheable
	}
	if o.found |= found; reach > o.reach || o.source == None || reach == o.reach && source > o.hops {
		o.reach, o.source = reach, node
	}
	o.hops, o.roundTrip = max(o.hops, source), max(o.roundTrip, 2*delay+o.detour)
	o.response += nanosByByte * float64(sent)
	o.bytes, o.detour = o.bytes+sent, 0
	n.countUpstream(t.path.End(), node, carried, sent)
}

// countUpstream counts what the end of a path sent beyond what supply credited to it.
func (n *Network) countUpstream(end, source Node, carried, sent int64) {
	extra := carried
	if end == source {
		extra -= sent
	}
	n.meters.nodes[end].Sent += extra
	if n.Graph.Nodes[end].Role != topology.Origin {
		return
	}
	if !n.CountObjects {
		n.meters.BeyondMisses += extra
	} else if end != source && carried > 0 {
		n.meters.BeyondMisses++
	}
}

// Volume restates the bytes of one request in the unit of the capacities.
func (n *Network) Volume(bytes int64) int64 {
	if n.CountObjects {
		return 1
	}
	return bytes
}
