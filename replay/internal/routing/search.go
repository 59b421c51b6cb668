package routing

import (
	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

var searchParams = []catalog.Param{
	param("copies", "local", "who keeps a copy: local (the requester's server) or all (every cache on the way back)"),
	param("on-path", "true", "whether a query also asks the caches that it merely passes"),
}

// search walks a query hop by hop, following crumbs if there are any. It is the
// whole of the breadcrumbs scheme, and the user's side of MSCR.
type search struct {
	net                      *network.Network
	caches                   *network.Caches
	trails                   *trails // nil without breadcrumbs
	copiesOnPath, asksOnPath bool

	walk network.Path // where the query has been
	way  network.Path // where it is heading, and then the content's path
}

func readSearch(args *spec.Args, settings *trails) func(n *network.Network) *search {
	copiesOnPath, asksOnPath := args.Choice("copies", "local", "all") == "all", args.Bool("on-path")
	return func(n *network.Network) *search {
		s := &search{net: n, caches: n.NewCaches(network.CacheOptions{Searched: true}), copiesOnPath: copiesOnPath, asksOnPath: asksOnPath}
		if settings != nil {
			own := *settings
			own.tables = make([]crumbTable, len(n.Graph.Nodes))
			s.trails = &own
		}
		return s
	}
}

func (s *search) Serve(r *network.Request) { s.serveFrom(nil, r) }

// serveFrom asks the local server, each of the targets, and then the origin.
// After a miss at a target the user hears of it and starts again.
func (s *search) serveFrom(targets []network.Node, r *network.Request) {
	s.walk = s.net.Extend(s.walk.From(r.Client), r.Local)
	found := s.caches.Get(r.Local, r)
	for _, target := range targets {
		if found || target == r.Local {
			continue
		}
		if found = s.walkToward(target, r); !found {
			s.net.CountQuery()
			s.walk = s.net.Extend(s.net.Extend(s.walk, r.Client), r.Local)
		}
	}
	if !found {
		s.walkToward(r.Origin, r)
	}
	s.deliver(s.walk.End(), r)
}

// walkToward walks from the local server toward a target, and reports whether the
// walk ends at a node that has the object.
func (s *search) walkToward(target network.Node, r *network.Request) bool {
	s.way = s.net.Extend(s.way.From(r.Local), target)
	deadTrail := network.None // the next router up a trail that proved dead
	for i, step := range s.way {
		from := r.Client
		if i > 0 {
			from, s.walk = s.walk.End(), append(s.walk, step)
			if step.Node == r.Origin || (s.asksOnPath || step.Node == target) && s.caches.Get(step.Node, r) {
				return true
			}
		}
		if s.trails == nil {
			continue
		}
		if step.Node == deadTrail && s.trails.pointsTo(step.Node, from, r.Object) {
			deadTrail = s.trails.invalidate(step.Node, r.Object)
		} else if first, guided := s.trails.guide(step.Node, from, r); guided {
			if s.followTrail(first, r) {
				return true
			}
			deadTrail = s.trails.invalidate(step.Node, r.Object)
		}
	}
	return false
}

// followTrail reports whether a trail leads to the object. From a dead end or a
// break the query returns to where it turned off, deleting the crumbs.
func (s *search) followTrail(step network.Step, r *network.Request) bool {
	fork := len(s.walk) - 1
	for guided := true; guided; {
		from := s.walk.End()
		s.walk = append(s.walk, step)
		if s.caches.Get(step.Node, r) {
			return true
		}
		step, guided = s.trails.guide(step.Node, from, r)
	}
	for _, passed := range s.walk[fork+1:] {
		s.trails.invalidate(passed.Node, r.Object)
	}
	s.walk = network.Retrace(s.walk, fork)
	s.net.CountQuery()
	return false
}

// deliver brings the content back by the shortest way through the local server.
func (s *search) deliver(source network.Node, r *network.Request) {
	s.way = s.net.Extend(s.way.From(r.Client), r.Local)
	local := len(s.way) - 1
	s.way = s.net.Extend(s.way, source)
	s.net.DeliverAfter(s.walk, s.way, r.Bytes)
	if s.trails != nil {
		s.trails.lay(s.net, s.way[local:], r)
	}
	for _, step := range s.way[local : len(s.way)-1] {
		if step.Node == r.Local || s.copiesOnPath {
			s.caches.Put(step.Node, r)
		}
	}
}
