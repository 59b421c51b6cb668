package routing

import (
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

var digestParams = []catalog.Param{
	param("delay", "0s", "time between a server's updates of its digest; 0s sends each change at once"),
}

var digestMeasures = []catalog.Measure{
	{Name: "false_hits", Title: "False hits in digests", Unit: catalog.Count, Better: catalog.Lower},
	{Name: "false_misses", Title: "False misses in digests", Unit: catalog.Count, Better: catalog.Lower},
}

func digestScheme(args *spec.Args) clusterBuilder {
	delay := args.Duration("delay")
	return func(n *network.Network, beyond fetcher) clusterScheme {
		if delay == 0 {
			return &digest{peering: newPeering(n, beyond, network.CacheOptions{})}
		}
		return newStaleDigest(n, beyond, delay)
	}
}

// digest knows its peers' contents, because each tells of every change. One
// message carries a new object and those evicted for it.
type digest struct {
	peering
	falseHits, falseMisses int64
}

func (s *digest) Serve(r *network.Request) {
	if s.serve(s, r) {
		s.tellPeers(r.Local)
	}
}

func (s *digest) tellPeers(server network.Node) {
	for _, peer := range s.peersOf(server) {
		s.net.Update(server, peer)
	}
}

func (s *digest) find(asker network.Node, r *network.Request) (network.Node, time.Duration) {
	return s.nearestHolder(asker, r.Object), 0
}

func (s *digest) Measures() []network.Measure {
	return []network.Measure{
		{Name: "false_hits", Value: float64(s.falseHits)},
		{Name: "false_misses", Value: float64(s.falseMisses)},
	}
}

// staleDigest knows what its peers held when the period began.
type staleDigest struct {
	digest
	published *network.Holders
	changes   []map[int32]bool // by node: whether each changed object is now held
}

func newStaleDigest(n *network.Network, beyond fetcher, period time.Duration) *staleDigest {
	s := &staleDigest{published: network.NewHolders(n.IDs()), changes: make([]map[int32]bool, len(n.Graph.Nodes))}
	for _, server := range n.Servers() {
		s.changes[server] = map[int32]bool{}
	}
	s.peering = newPeering(n, beyond, network.CacheOptions{
		OnEvict: func(server network.Node, object int32) { s.changes[server][object] = false },
	})
	n.Every(period, func(int64) { s.publish() })
	return s
}

func (s *staleDigest) Serve(r *network.Request) {
	if s.serve(s, r) {
		s.changes[r.Local][r.Object] = true
	}
}

func (s *staleDigest) publish() {
	for _, server := range s.net.Servers() {
		if len(s.changes[server]) == 0 {
			continue
		}
		for object, held := range s.changes[server] {
			s.published.Remove(object, server)
			if held {
				s.published.Add(object, server)
			}
		}
		clear(s.changes[server])
		s.tellPeers(server)
	}
}

// find tries the peers whose digests list the object. Each that has dropped it
// costs a query and a round trip.
func (s *staleDigest) find(asker network.Node, r *network.Request) (network.Node, time.Duration) {
	var wasted time.Duration
	for _, peer := range s.peersOf(asker) {
		if !s.published.Has(r.Object, peer) {
			continue
		}
		if s.has(peer, r.Object) {
			return peer, wasted
		}
		s.net.Query(asker, peer)
		wasted += roundTrip(s.net, asker, peer)
		if s.net.Measuring() {
			s.falseHits++
		}
	}
	if s.net.Measuring() && s.nearestHolder(asker, r.Object) != network.None {
		s.falseMisses++
	}
	return network.None, wasted
}
