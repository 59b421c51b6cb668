package network

import (
	"iter"
	"slices"
)

// Usage is what one node has done since measuring started.
type Usage struct {
	// Served counts the requests, or layers of one, whose content it supplied, and
	// Load those and the requests that it streamed from another source.
	Served, Load int64
	// Lookups counts the times that its cache was asked for an object or a chunk,
	// and Found those that it had a fresh copy.
	Lookups, Found int64
	Sent           int64 // bytes that it supplied, to clients and to other caches
	Written        int64 // in the unit of the capacities
}

// Usage returns each node's usage. The caller must not change it.
func (n *Network) Usage() []Usage { return n.meters.nodes }

// LinkBytes returns the traffic of each of the graph's links, if Config.ByLink is set.
func (n *Network) LinkBytes() []float64 { return n.meters.links }

// Placed is a copy that a scheme has put at a server ahead of demand.
type Placed struct {
	Server Node
	Object int32 // of the trace
	Layer  int32 // from 0
	Bytes  int64
}

// Placer is a Scheme that can list the copies that it has placed.
type Placer interface {
	Placed() iter.Seq[Placed]
}

// Placed returns the copies that are in place now.
func (n *Network) Placed() []Placed {
	if placer, ok := n.scheme.(Placer); ok {
		return slices.Collect(placer.Placed())
	}
	return nil
}

// IdleTiers names the caches above the edge that have a size or policy of their
// own, if no request has reached any of them.
func (n *Network) IdleTiers() string {
	var idle []string
	for _, server := range n.servers {
		if own := &n.Graph.Nodes[server]; own.Size == "" && own.Policy == "" || n.clusterOf[server] >= 0 {
			continue
		}
		if n.meters.nodes[server] != (Usage{}) {
			return ""
		}
		idle = append(idle, n.describe(server))
	}
	return listSome(idle)
}

// Period is what a network measured between two calls of EndPeriod.
type Period struct {
	Hops        int64
	RoundTripMs float64
	Measures    []Measure // those that every scheme reports
}

// EndPeriod returns the figures since the last call, or since measuring started.
func (n *Network) EndPeriod() Period {
	if n.earlier == nil {
		zero := newMeters(n)
		n.earlier = &zero
	}
	during := n.meters.since(n.earlier)
	return Period{during.Hops, milliseconds(during.roundTrip), during.measures()}
}

// since returns the part of the meters that the measures need, less an earlier
// reading, which it brings up to date.
func (m *meters) since(earlier *meters) *meters {
	d := &meters{servers: make([]Node, len(m.servers)), nodes: make([]Usage, len(m.servers))}
	d.Requests, d.Blocked, d.Hops = m.Requests-earlier.Requests, m.Blocked-earlier.Blocked, m.Hops-earlier.Hops
	d.queries, d.updates = m.queries-earlier.queries, m.updates-earlier.updates
	d.localBytes, d.requestedBytes = m.localBytes-earlier.localBytes, m.requestedBytes-earlier.requestedBytes
	d.uncachedCore, d.placed = m.uncachedCore-earlier.uncachedCore, m.placed-earlier.placed
	d.roundTrip, d.response, d.wait = m.roundTrip-earlier.roundTrip, m.response-earlier.response, m.wait-earlier.wait
	for i := range m.reached {
		d.reached[i] = m.reached[i] - earlier.reached[i]
	}
	for i := range m.traffic {
		d.traffic[i] = m.traffic[i] - earlier.traffic[i]
	}
	for i, server := range m.servers {
		d.servers[i], d.nodes[i].Load = Node(i), m.nodes[server].Load-earlier.nodes[server].Load
		earlier.nodes[server] = m.nodes[server]
	}
	for i, b := range m.responses {
		if before := &earlier.responses[i]; b.count != before.count {
			d.responses, before.count = append(d.responses, bucket{b.count - before.count, b.largest}), b.count
		}
	}
	earlier.totals = m.totals
	return d
}
