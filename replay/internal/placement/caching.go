package placement

import (
	"cmp"
	"iter"
	"slices"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/periods"
)

// caching gives all storage to cooperating caches under the run's policy.
type caching struct {
	network *network.Network
	caches  *network.Caches
}

func newCaching(n *network.Network) *caching {
	return &caching{network: n, caches: n.NewCaches(network.CacheOptions{Locate: true})}
}

func parseCaching(*spec.Args) network.Design {
	return network.Design{Caching: true, Build: func(n *network.Network) (network.Scheme, error) { return newCaching(n), nil }}
}

func (s *caching) Serve(r *network.Request) { s.serve(r, r.Origin) }

// serve uses the given source unless a cache is at least as near.
func (s *caching) serve(r *network.Request, source network.Node) {
	if source == r.Local || s.caches.Get(r.Local, r) {
		s.network.DeliverVia(r.Local, r.Local, r.Bytes)
		return
	}
	source = s.caches.Nearest(r.Object, r.Local, source)
	s.caches.Get(source, r)
	s.network.DeliverVia(r.Local, source, r.Bytes)
	s.caches.Put(r.Local, r)
}

// keptRequests bounds the record of the training period.
const keptRequests = 1 << 17

// split caches during a training period, and then gives a share of each server
// to static copies for good.
type split struct {
	*caching
	chooseShare func(s *split) float64
	clock       periods.Clock
	planner     *planner
	replicas    *replicas
	training    bool
	recent      []network.Request // the end of the training period
	latest      []network.Request // by object, its last request in that period

	share        float64
	averageShare mean
}

func parseSplit(chooseShare func(s *split) float64) network.Parser {
	return func(args *spec.Args) network.Design {
		length, weight := periods.Parse(args, "training"), parseGain(args)
		return network.Design{Build: func(n *network.Network) (network.Scheme, error) {
			clock, err := periods.NewClock(n.Trace, "training", length, habit)
			if err != nil {
				return nil, err
			}
			p, err := newPlanner(n, wholeObjects(n), byDelay, weight)
			if err != nil {
				return nil, err
			}
			return &split{caching: newCaching(n), chooseShare: chooseShare, clock: clock, planner: p, replicas: p.noReplicas(), training: true}, nil
		}}
	}
}

func (s *split) Serve(r *network.Request) {
	if s.training && s.clock.Advance(r.Time) > 0 {
		s.divide()
	}
	if s.training {
		s.planner.learn(r)
		if len(s.recent) == keptRequests {
			s.recent = s.recent[:copy(s.recent, s.recent[keptRequests/4:])]
		}
		s.recent = append(s.recent, *r)
		for int(r.Object) >= len(s.latest) {
			s.latest = append(s.latest, network.Request{})
		}
		s.latest[r.Object] = *r
	}
	s.serve(r, s.replicas.nearest(r.Object, r.Local, r.Origin))
	s.averageShare.add(s.network, s.share)
}

func (s *split) divide() {
	p := s.planner
	s.replicas.replace(p.problem(s.chooseShare(s)), func(c newCopy) {
		if !s.caches.Has(c.server, c.id) {
			p.send(c, s.caches.Nearest(c.id, c.server, p.nodes[c.origin]))
		}
	})
	if s.share = s.replicas.share(); s.share > 0 {
		s.shrinkCaches()
	}
	s.training, s.recent, s.latest = false, nil, nil
}

// shrinkCaches moves what the caches hold into the room that the static copies
// leave. Replaying the recent requests for it gives each policy its order back.
func (s *split) shrinkCaches() {
	former := s.caches
	s.caches = s.network.NewCaches(network.CacheOptions{Locate: true, Capacity: func(server network.Node, whole int64) int64 {
		return whole - s.replicas.used[s.planner.sourceOf[server]]
	}})
	for _, r := range append(s.beforeRecent(former), s.recent...) {
		r.Next = s.latest[r.Object].Next // an offline policy must not wait for a use that is past
		static := s.replicas.nearest(r.Object, r.Local, r.Origin) == r.Local
		if !static && former.Has(r.Local, r.Object) && !s.caches.Get(r.Local, &r) && s.caches.Put(r.Local, &r) {
			s.network.Unstored(r.Local, r.Size) // Put counts a write, but the copy was there.
		}
	}
}

// beforeRecent stands in for the requests that are no longer on record. It returns
// one for each copy that the recent requests would not bring back, the oldest first.
func (s *split) beforeRecent(caches *network.Caches) (requests []network.Request) {
	type held struct {
		object int32
		server network.Node
	}
	onRecord := map[held]bool{}
	for _, r := range s.recent {
		onRecord[held{r.Object, r.Local}] = true
	}
	for _, server := range s.network.Servers() {
		for _, object := range s.planner.requests.Seen() {
			if caches.Has(server, object) && !onRecord[held{object, server}] {
				r := s.latest[object]
				r.Local, r.Time = server, min(r.Time, s.recent[0].Time)
				requests = append(requests, r)
			}
		}
	}
	slices.SortStableFunc(requests, func(a, b network.Request) int { return cmp.Compare(a.Position, b.Position) })
	return requests
}

func (s *split) Placed() iter.Seq[network.Placed] { return s.replicas.all }

func (s *split) Measures() []network.Measure {
	return []network.Measure{s.averageShare.measure("static_share"), periodMeasure(&s.clock)}
}
