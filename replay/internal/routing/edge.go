package routing

import (
	"slices"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

type uncached struct{ net *network.Network }

func noCaching(*spec.Args) network.Design {
	return design(func(n *network.Network) network.Scheme {
		if n.Policy.Name() != "lru" {
			n.Warn("The scheme none stores nothing, so it ignores the policy.")
		}
		return uncached{n}
	})
}

func (s uncached) Serve(r *network.Request) { s.net.DeliverVia(r.Client, r.Origin, r.Bytes) }

type edge struct {
	net    *network.Network
	caches *network.Caches
	path   network.Path
}

func edgeOnly(*spec.Args) network.Design {
	return design(func(n *network.Network) network.Scheme {
		return &edge{net: n, caches: n.NewCaches(network.CacheOptions{})}
	})
}

func (s *edge) Cascade() (*network.Caches, int) { return s.caches, 1 }

func (s *edge) Serve(r *network.Request) {
	s.path = s.net.Extend(s.path.From(r.Client), r.Origin)
	path := s.path
	if i := slices.IndexFunc(path, func(step network.Step) bool { return s.caches.IsServer(step.Node) }); i >= 0 {
		if s.caches.Get(path[i].Node, r) {
			path = path[:i+1]
		} else {
			s.caches.Put(path[i].Node, r)
		}
	}
	s.net.Deliver(path, r.Bytes)
}
