package routing

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/traces"
)

// Hash routing follows Saino, Psaras and Pavlou, "Hash-routing Schemes for
// Information Centric Networking" (ICN 2013). Each object has one authoritative
// cache in the whole network. A request goes there, and after a miss on to the
// origin. The schemes differ in how the content then returns.

var (
	hashRoutingParams = []catalog.Param{
		param("method", "consistent", "how an object's cache is chosen: consistent, carp, modulo, or id (its name, a number, modulo the caches, as in Icarus)"),
	}
	stretchParams = slices.Concat(hashRoutingParams, []catalog.Param{
		param("max-stretch", "0.2", "a copy is sent only over fewer extra hops than this share of the network's diameter"),
	})
)

// delivery is how content returns when its cache is not on the shortest path
// from the origin to the client.
type delivery uint8

const (
	symmetric  delivery = iota // back along the request's path
	asymmetric                 // along the shortest path, leaving no copy
	multicast                  // along the shortest path, with a branch to the cache
	hybridAM                   // multicast if the branch is short, else asymmetric
	hybridSM                   // symmetric or multicast, whichever crosses fewer links
)

type hashRouting struct {
	net          *network.Network
	caches       *network.Caches
	delivery     delivery
	cacheOf      func(object int32) network.Node
	branchLimit  float64 // in hops, for hybridAM
	cache        network.Node
	walk, direct network.Path
}

func hashRouted(d delivery) network.Parser {
	return func(args *spec.Args) network.Design {
		method, stretch := args.Choice("method", "consistent", "carp", "modulo", "id"), 0.0
		if d == hybridAM {
			stretch = args.Float("max-stretch", 0, 2)
		}
		return network.Design{Build: func(n *network.Network) (network.Scheme, error) {
			s := &hashRouting{net: n, caches: n.NewCaches(network.CacheOptions{}), delivery: d}
			var err error
			if s.cacheOf, err = assignCaches(n, method); err != nil || d != hybridAM {
				return s, err
			}
			diameter, err := n.Diameter()
			s.branchLimit = float64(diameter) * stretch
			return s, err
		}}
	}
}

func assignCaches(n *network.Network, method string) (func(object int32) network.Node, error) {
	servers := n.Servers()
	if method != "id" {
		designate := hashMethods[method](servers, nameHashes(n, servers))
		return func(object int32) network.Node { return designate(n.ObjectHash(object)) }, nil
	}
	names, caches := n.Trace.Names(traces.Object), make([]network.Node, n.Trace.Objects())
	for object := range int32(len(caches)) {
		id, err := strconv.ParseUint(names.At(object), 10, 64)
		if err != nil && n.AssignedCache(object) == network.None {
			return nil, fmt.Errorf("method=id needs objects that are named by numbers, but one is %q", text.Shorten(names.At(object), 60))
		}
		caches[object] = servers[id%uint64(len(servers))]
	}
	return func(object int32) network.Node { return caches[object] }, nil
}

func (s *hashRouting) Streamer(r *network.Request) network.Node {
	if s.cache = s.net.AssignedCache(r.Whole); s.cache == network.None {
		s.cache = s.cacheOf(r.Whole)
	}
	return s.cache
}

func (s *hashRouting) Serve(r *network.Request) {
	s.walk = s.net.Extend(s.walk.From(r.Client), s.cache)
	if s.caches.Get(s.cache, r) {
		s.net.Deliver(s.walk, r.Bytes)
		return
	}
	atCache := len(s.walk) - 1
	s.walk = s.net.Extend(s.walk, r.Origin)
	s.direct = s.net.Extend(s.direct.From(r.Client), r.Origin)
	// Both paths end in the origin's tree of shortest paths, and part at the fork.
	upstream, shared := s.walk[atCache:], 1
	for shared < min(len(upstream), len(s.direct)) && upstream[len(upstream)-1-shared].Node == s.direct[len(s.direct)-1-shared].Node {
		shared++
	}
	branch := upstream[:len(upstream)-shared+1]

	switch s.choose(len(branch)-1, r) {
	case symmetric:
		s.net.Deliver(s.walk, r.Bytes)
		s.caches.Put(s.cache, r)
	case multicast:
		s.net.DeliverBack(s.walk, s.direct, r.Bytes)
		s.net.Branch(branch, r.Bytes)
		s.caches.Put(s.cache, r)
	default:
		s.net.DeliverBack(s.walk, s.direct, r.Bytes)
	}
}

// choose returns symmetric, asymmetric or multicast. The answer to a cache that
// has an expired copy must pass through it.
func (s *hashRouting) choose(branchHops int, r *network.Request) delivery {
	switch {
	case branchHops == 0, s.caches.HasAnyCopy(s.cache, r.Object):
		return symmetric
	case s.delivery == hybridAM && float64(branchHops) >= s.branchLimit:
		return asymmetric
	case s.delivery == hybridSM && len(s.walk) <= len(s.direct)+branchHops:
		return symmetric
	case s.delivery == hybridAM, s.delivery == hybridSM:
		return multicast
	}
	return s.delivery
}
