package routing

import (
	"cmp"
	"slices"
	"time"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

// The schemes in and between clusters follow Ni, Tsang, Yeung and Hei,
// "Hierarchical Content Routing in Large-Scale Multimedia Content Delivery
// Network".

// clusterScheme serves requests within their clusters where it can.
type clusterScheme interface {
	network.Scheme
	// find searches the cluster of a server that lacks the object. It returns
	// a holder or None, and how long the search took, and counts its messages.
	find(asker network.Node, r *network.Request) (network.Node, time.Duration)
	has(server network.Node, object int32) bool
	// use tells a holder's cache that it supplies the request.
	use(holder network.Node, r *network.Request)
}

// A fetcher finds a source outside the cluster for a server that needs one.
type fetcher func(server network.Node, r *network.Request) network.Node

type (
	clusterBuilder func(n *network.Network, beyond fetcher) clusterScheme
	clusterParser  func(args *spec.Args) clusterBuilder
)

// alone makes a scheme in which a cluster's misses go to the origin.
func alone(parse clusterParser) network.Parser {
	return func(args *spec.Args) network.Design {
		build := parse(args)
		return design(func(n *network.Network) network.Scheme {
			if !slices.ContainsFunc(n.Clusters(), func(servers []network.Node) bool { return len(servers) > 1 }) {
				n.Warn("No cluster of the topology has two servers, so under %s each caches for itself alone.", args.Name())
			}
			return build(n, func(_ network.Node, r *network.Request) network.Node { return r.Origin })
		})
	}
}

// peering is what query, digest and directory share: the local server streams
// every request and keeps a copy. They differ in how it learns of its peers'.
type peering struct {
	net    *network.Network
	caches *network.Caches
	beyond fetcher
	peers  [][]network.Node // by node; see peersOf
}

func newPeering(n *network.Network, beyond fetcher, o network.CacheOptions) peering {
	o.Searched = true
	return peering{net: n, caches: n.NewCaches(o), beyond: beyond, peers: make([][]network.Node, len(n.Graph.Nodes))}
}

// serve reports whether the local server stored the object.
func (p *peering) serve(s clusterScheme, r *network.Request) bool {
	if p.caches.Get(r.Local, r) {
		p.net.DeliverVia(r.Local, r.Local, r.Bytes)
		return false
	}
	source, delay := s.find(r.Local, r)
	p.net.Wait(delay)
	if source != network.None {
		p.use(source, r)
	} else {
		source = p.beyond(r.Local, r)
	}
	p.net.DeliverVia(r.Local, source, r.Bytes)
	return p.caches.Put(r.Local, r)
}

func (p *peering) has(server network.Node, object int32) bool { return p.caches.Has(server, object) }

func (p *peering) use(holder network.Node, r *network.Request) { p.caches.Get(holder, r) }

// peersOf returns the other servers of a server's cluster, nearest first. Equally
// near ones follow the server in a circle, so that no one supplies all the others.
func (p *peering) peersOf(server network.Node) []network.Node {
	if p.peers[server] == nil {
		members := p.net.Clusters()[p.net.ClusterOf(server)]
		own := slices.Index(members, server)
		p.peers[server] = slices.Concat(members[own+1:], members[:own])
		slices.SortStableFunc(p.peers[server], func(a, b network.Node) int {
			return cmp.Compare(p.net.Delay(a, server), p.net.Delay(b, server))
		})
	}
	return p.peers[server]
}

func (p *peering) nearestHolder(server network.Node, object int32) network.Node {
	for _, peer := range p.peersOf(server) {
		if p.caches.Has(peer, object) {
			return peer
		}
	}
	return network.None
}

func roundTrip(n *network.Network, asker, other network.Node) time.Duration {
	return 2 * n.Delay(other, asker)
}

func representativeOf(n *network.Network, server network.Node) network.Node {
	return n.Clusters()[n.ClusterOf(server)][0]
}
