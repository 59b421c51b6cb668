package network

import (
	"time"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/topology"
)

// reach says how far a request had to go. Its farthest part decides.
type reach uint8

const (
	atLocal reach = iota
	inCluster
	inNetwork
	atOrigin
	reaches
)

// outcome gathers what happens to the current request.
type outcome struct {
	streamer  Node
	reach     reach
	hops      int
	roundTrip time.Duration
	response  float64 // nanoseconds, without wait
	wait      time.Duration
	bytes     int64
	requested bool          // the request's own traffic is counted
	detour    time.Duration // what the request's way was longer than the content's

	// These are kept only with an exchange.
	source Node // of the farthest piece
	found  cache.Outcome
}

// Deliver serves bytes of the current request from the end of a path that
// starts at its client. A request may be delivered in parts, which travel at
// the same time: bytes and traffic add up, and the farthest part decides the
// hops, the response time and the kind of hit.
func (n *Network) Deliver(path Path, bytes int64) {
	if n.exchange != nil {
		n.exchange.addTransfer(path, bytes)
		return
	}
	o := &n.outcome
	delay, nanosByByte := n.carry(path, float64(bytes)+n.requestBytes())
	roundTrip := 2*delay + o.detour
	o.hops, o.roundTrip = max(o.hops, len(path)-1), max(o.roundTrip, roundTrip)
	o.response = max(o.response, float64(roundTrip)+float64(nanosByByte*float64(bytes)))
	o.bytes += bytes
	n.credit(path.End(), o.streamer, 1)
	o.reach = max(o.reach, n.supply(path.End(), n.request.Local, bytes))
}

// requestBytes is what the request adds to each link that its content crosses.
func (n *Network) requestBytes() float64 {
	if n.outcome.requested {
		return 0
	}
	return float64(n.Graph.MessageSize)
}

// credit counts deliveries for the node that supplied them.
func (n *Network) credit(source, streamer Node, deliveries int64) {
	used := &n.meters.nodes[source]
	if used.Served += deliveries; source != streamer {
		used.Load += deliveries
	}
}

// supply counts the bytes that a source sends to a local server's clients, and
// says how far from them it is.
func (n *Network) supply(source, local Node, bytes int64) reach {
	m := &n.meters
	m.nodes[source].Sent += bytes
	m.requestedBytes += bytes
	if n.Graph.Nodes[source].Role == topology.Origin {
		m.MissedVolume += bytes
		return atOrigin
	}
	m.HitVolume += bytes
	switch {
	case source == local:
		m.localBytes += bytes
		return atLocal
	case n.clusterOf[source] == n.clusterOf[local]:
		return inCluster
	}
	return inNetwork
}

// DeliverVia is Deliver along the shortest way from the client through one
// node to the source.
func (n *Network) DeliverVia(via, source Node, bytes int64) {
	n.scratch = n.Extend(n.Extend(n.scratch.From(n.request.Client), via), source)
	n.Deliver(n.scratch, bytes)
}

// DeliverAfter is Deliver for a request that found its source by another walk
// than the path that the content takes back. The extra time is routing delay.
func (n *Network) DeliverAfter(walk, path Path, bytes int64) {
	n.Wait(max(n.sendRequest(walk)-n.delayOf(path), 0))
	n.Deliver(path, bytes)
}

// DeliverBack is DeliverAfter for a scheme that routes requests and content
// apart by design. Its round trip is out along the walk and back along the path.
func (n *Network) DeliverBack(walk, path Path, bytes int64) {
	n.outcome.detour = n.sendRequest(walk) - n.delayOf(path)
	n.Deliver(path, bytes)
}

func (n *Network) sendRequest(walk Path) time.Duration {
	n.outcome.requested = true
	delay, _ := n.carry(walk, float64(n.Graph.MessageSize))
	return delay
}

func (n *Network) delayOf(path Path) (delay time.Duration) {
	for _, step := range path[1:] {
		delay += n.links[step.link].delay
	}
	return delay
}

// Branch counts a second copy of the content, which leaves the delivered path at
// the end of the branch and goes to its start. The client does not wait for it.
func (n *Network) Branch(branch Path, bytes int64) {
	n.carry(branch, float64(bytes))
	n.note(branch.End(), cache.Stored)
}

// Stored counts what a scheme writes to storage of its own at the local server
// while it serves a request, in the unit of the capacities.
func (n *Network) Stored(size int64) {
	n.write(n.request.Local, size)
	n.note(n.request.Local, cache.Stored)
}

// Unstored takes back a write that was counted, but did not take place.
func (n *Network) Unstored(server Node, size int64) { n.write(server, -size) }

func (n *Network) write(node Node, volume int64) {
	n.meters.Written += volume
	n.meters.nodes[node].Written += volume
}

// Wait adds routing delay to the current request: time spent finding a source.
func (n *Network) Wait(delay time.Duration) { n.outcome.wait += delay }

// Copy counts bytes sent between two nodes to place a copy, not to serve a
// request, and their writing.
func (n *Network) Copy(from, to Node, bytes int64) {
	n.write(to, n.Volume(bytes))
	n.SendCopy(from, to, bytes)
}

// SendCopy is Copy for what Caches have counted as written.
func (n *Network) SendCopy(from, to Node, bytes int64) {
	n.meters.placed += float64(bytes)
	n.meters.nodes[from].Sent += bytes
	if n.Graph.Nodes[from].Role == topology.Origin {
		n.meters.PlacedFromOrigin += n.Volume(bytes)
	}
	n.send(from, to, bytes)
}

// Query counts a message that asks where an object is. Replies are not counted.
func (n *Network) Query(from, to Node) {
	n.meters.queries++
	n.send(from, to, n.Graph.MessageSize)
}

// Update counts a message that tells what a cache holds.
func (n *Network) Update(from, to Node) {
	n.meters.updates++
	n.send(from, to, n.Graph.MessageSize)
}

// CountQuery counts a query whose traffic is not known or is counted elsewhere.
func (n *Network) CountQuery() { n.meters.queries++ }

func (n *Network) send(from, to Node, bytes int64) {
	if bytes > 0 {
		n.scratch = n.Extend(n.scratch.From(to), from)
		n.carry(n.scratch, float64(bytes))
	}
}

func (m *meters) carry(path Path, bytes float64) {
	for _, step := range path[1:] {
		m.links[step.link] += bytes
	}
}

// carry adds bytes to each link of a path, and returns the path's delay and
// the pace of its slowest link.
func (n *Network) carry(path Path, bytes float64) (delay time.Duration, nanosByByte float64) {
	for _, step := range path[1:] {
		l := &n.links[step.link]
		n.meters.traffic[l.tier] += bytes
		delay += l.delay
		if l.nanosByByte > nanosByByte {
			nanosByByte = l.nanosByByte
		}
	}
	if n.meters.links != nil {
		n.meters.carry(path, bytes)
	}
	return delay, nanosByByte
}
