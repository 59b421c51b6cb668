package routing

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

var hashParams = []catalog.Param{
	param("method", "consistent", "how an object's server is chosen: consistent (a ring), carp or modulo"),
}

// A designator maps an object's hash to one server of a cluster.
type designator func(object uint64) network.Node

// A hashMethod makes a cluster's designator from its servers and the hashes of
// their names.
type hashMethod func(servers []network.Node, names []uint64) designator

var hashMethods = map[string]hashMethod{"consistent": ring, "carp": highestScore, "modulo": modulo}

func nameHashes(n *network.Network, servers []network.Node) []uint64 {
	names := make([]uint64, len(servers))
	for i, server := range servers {
		names[i] = network.Hash(n.Graph.Nodes[server].Name)
	}
	return names
}

func readHashMethod(args *spec.Args) hashMethod {
	return hashMethods[args.Choice("method", "consistent", "carp", "modulo")]
}

func modulo(servers []network.Node, _ []uint64) designator {
	// Mixed again, because origins share the objects by the same hash.
	return func(object uint64) network.Node { return servers[network.Mix(object)%uint64(len(servers))] }
}

// highestScore is the rule of CARP: each server scores the object, and the highest wins.
func highestScore(servers []network.Node, names []uint64) designator {
	return func(object uint64) network.Node {
		best, highest := 0, uint64(0)
		for i, name := range names {
			if score := network.Mix(object ^ name); score > highest {
				best, highest = i, score
			}
		}
		return servers[best]
	}
}

// ring is consistent hashing: an object belongs to the next point on a circle.
func ring(servers []network.Node, names []uint64) designator {
	const pointsEach = 256 // a server's share then varies by about 6%
	type point struct {
		place  uint64
		server network.Node
	}
	var points []point
	for i, name := range names {
		for j := range uint64(pointsEach) {
			points = append(points, point{network.Mix(name + j), servers[i]})
		}
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.place, b.place) })
	// The circle is cut into about as many arcs as points, which spares a binary search.
	shift := 64 - bits.Len(uint(len(points)))
	firstIn := make([]int32, 1<<(64-shift))
	for arc := range firstIn {
		next, _ := slices.BinarySearchFunc(points, uint64(arc)<<shift, func(p point, start uint64) int { return cmp.Compare(p.place, start) })
		firstIn[arc] = int32(next)
	}
	points = append(points, point{math.MaxUint64, points[0].server})
	return func(object uint64) network.Node {
		next := firstIn[object>>shift]
		for points[next].place < object {
			next++
		}
		return points[next].server
	}
}

// hashing redirects each request to its object's designated server.
type hashing struct {
	net         *network.Network
	caches      *network.Caches
	beyond      fetcher
	designators []designator // by cluster
	designated  network.Node // for the current request, set by Streamer
}

func hashScheme(args *spec.Args) clusterBuilder {
	method := readHashMethod(args)
	return func(n *network.Network, beyond fetcher) clusterScheme {
		return newHashing(n, beyond, method, network.CacheOptions{})
	}
}

func newHashing(n *network.Network, beyond fetcher, method hashMethod, o network.CacheOptions) *hashing {
	o.Searched = true
	s := &hashing{net: n, caches: n.NewCaches(o), beyond: beyond}
	for _, servers := range n.Clusters() {
		s.designators = append(s.designators, method(servers, nameHashes(n, servers)))
	}
	return s
}

// designate takes one of the trace's objects, so that all its chunks have one server.
func (s *hashing) designate(member network.Node, object int32) network.Node {
	return s.designators[s.net.ClusterOf(member)](s.net.ObjectHash(object))
}

func (s *hashing) Streamer(r *network.Request) network.Node {
	s.designated = s.designate(r.Local, r.Whole)
	return s.designated
}

func (s *hashing) Serve(r *network.Request) {
	s.net.DeliverVia(s.designated, s.fetch(r), r.Bytes)
}

// fetch returns the designated server or, after a miss that leaves it a copy,
// a source outside the cluster.
func (s *hashing) fetch(r *network.Request) network.Node {
	if s.caches.Get(s.designated, r) {
		return s.designated
	}
	source := s.beyond(s.designated, r)
	s.caches.Put(s.designated, r)
	return source
}

func (s *hashing) find(asker network.Node, r *network.Request) (network.Node, time.Duration) {
	holder := s.designate(asker, r.Whole)
	if holder == asker {
		return network.None, 0
	}
	s.net.Query(asker, holder)
	delay := roundTrip(s.net, asker, holder)
	if !s.has(holder, r.Object) {
		holder = network.None
	}
	return holder, delay
}

func (s *hashing) has(server network.Node, object int32) bool { return s.caches.Has(server, object) }

func (s *hashing) use(holder network.Node, r *network.Request) { s.caches.Get(holder, r) }
