package routing

import (
	"math"
	"slices"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

var semiHashParams = slices.Concat([]catalog.Param{
	param("local", "0.2", "share of each cache for objects popular with its own clients; 1 is no cooperation"),
	param("alpha", "1", "an object is popular above alpha times the mean count of those in the local share"),
	param("rule", "fill", "fill: also popular if in the local share or it fits in free room; printed: the paper's test alone"),
	param("half-life", "0s", "time after which request counts are halved; 0s is never"),
}, hashParams)

var semiHashMeasures = []catalog.Measure{{Name: "local_share_filled", Title: "Local share filled", Unit: catalog.Share}}

func semiHashScheme(args *spec.Args) clusterBuilder {
	share, alpha := args.Float("local", 0, 1), args.Float("alpha", 0, math.MaxFloat64)
	fill, halfLife := args.Choice("rule", "fill", "printed") == "fill", args.Duration("half-life")
	method := readHashMethod(args)
	return func(n *network.Network, beyond fetcher) clusterScheme {
		s := &semiHash{alpha: alpha, fill: fill, isolated: share == 1, demand: make([]demand, len(n.Graph.Nodes))}
		for _, server := range n.Servers() {
			s.demand[server] = demand{tallies: map[int32]tally{}, room: shareOf(wholeOf(n, server), share)}
		}
		s.hashing = newHashing(n, beyond, method, network.CacheOptions{
			Capacity: func(server network.Node, _ int64) int64 { return wholeOf(n, server) - s.demand[server].room },
		})
		s.popular = n.NewCaches(network.CacheOptions{
			Capacity: func(server network.Node, _ int64) int64 { return s.demand[server].room },
			Searched: true,
			OnEvict:  func(server network.Node, object int32) { s.demand[server].setCached(object, false) },
		})
		if halfLife > 0 {
			n.Every(halfLife, s.age)
		}
		return s
	}
}

func wholeOf(n *network.Network, server network.Node) int64 {
	if n.Unlimited() {
		return math.MaxInt64
	}
	return n.CapacityOf(server)
}

func shareOf(capacity int64, share float64) int64 {
	if part := share * float64(capacity); part < float64(capacity) {
		return int64(part)
	}
	return capacity
}

// semiHash is hashing with a second cache at each server, its local share.
type semiHash struct {
	*hashing
	popular *network.Caches
	demand  []demand // by node
	alpha   float64
	fill    bool
	// isolated servers have all room local, and none is designated.
	isolated bool

	keepsLocally bool // for the current request, set by Streamer
	path         network.Path
}

func (s *semiHash) Streamer(r *network.Request) network.Node {
	if s.designated = r.Local; !s.isolated {
		s.hashing.Streamer(r)
	}
	s.keepsLocally = s.mayKeepLocally(r) && s.isPopular(r)
	if s.keepsLocally {
		return r.Local
	}
	return s.designated
}

// mayKeepLocally is false for the objects that a server is designated for.
func (s *semiHash) mayKeepLocally(r *network.Request) bool {
	return s.isolated || s.designated != r.Local
}

func (s *semiHash) isPopular(r *network.Request) bool {
	d := &s.demand[r.Local]
	if s.fill && s.popular.Has(r.Local, r.Object) {
		return true
	}
	if r.Size > d.room {
		return false
	}
	if d.cached == 0 || s.fill && r.Size <= d.room-s.popular.Used(r.Local) {
		return true
	}
	requests := float64(d.tallies[r.Object].requests) + 1 // with this one
	return requests > s.alpha*float64(d.cachedRequests)/float64(d.cached)
}

// Serve is the algorithm of the paper's section IV-A.
func (s *semiHash) Serve(r *network.Request) {
	d := &s.demand[r.Local]
	if s.mayKeepLocally(r) && d.room > 0 {
		d.count(r.Object)
	}
	switch {
	case !s.keepsLocally:
		s.hashing.Serve(r)
	case s.popular.Get(r.Local, r):
		s.net.DeliverVia(r.Local, r.Local, r.Bytes)
	default:
		s.path = s.net.Extend(s.net.Extend(s.path.From(r.Client), r.Local), s.designated)
		s.path = s.net.Extend(s.path, s.fetch(r))
		s.net.Deliver(s.path, r.Bytes)
		if s.popular.Put(r.Local, r) {
			d.setCached(r.Object, true)
		}
	}
}

func (s *semiHash) find(asker network.Node, r *network.Request) (network.Node, time.Duration) {
	if s.isolated {
		return network.None, 0
	}
	return s.hashing.find(asker, r)
}

func (s *semiHash) has(server network.Node, object int32) bool {
	return s.hashing.has(server, object) || s.popular.Has(server, object)
}

func (s *semiHash) use(holder network.Node, r *network.Request) {
	s.hashing.use(holder, r)
	s.popular.Get(holder, r)
}

func (s *semiHash) age(halvings int64) {
	for _, server := range s.net.Servers() {
		s.demand[server].halve(halvings)
	}
}

// Measures reports how full the local shares are at the end.
func (s *semiHash) Measures() []network.Measure {
	var used, room float64
	for _, servers := range s.net.Clusters() {
		for _, server := range servers {
			used += float64(s.popular.Used(server))
			room += float64(s.demand[server].room)
		}
	}
	return []network.Measure{{Name: "local_share_filled", Value: used / max(room, 1)}}
}

// demand is what one server knows of its own clients' requests.
type demand struct {
	tallies                map[int32]tally
	room                   int64 // the capacity of the local share
	cached, cachedRequests int64 // objects in it, and the sum of their requests
}

type tally struct {
	requests uint32
	cached   bool
}

func (d *demand) count(object int32) {
	if t := d.tallies[object]; t.requests < math.MaxUint32 {
		t.requests++
		d.tallies[object] = t
		if t.cached {
			d.cachedRequests++
		}
	}
}

func (d *demand) setCached(object int32, cached bool) {
	t := d.tallies[object]
	if t.cached == cached {
		return
	}
	sign := int64(-1)
	if cached {
		sign = 1
	}
	t.cached, d.cached, d.cachedRequests = cached, d.cached+sign, d.cachedRequests+sign*int64(t.requests)
	d.tallies[object] = t
}

func (d *demand) halve(times int64) {
	d.cachedRequests = 0
	for object, t := range d.tallies {
		t.requests >>= times
		d.tallies[object] = t
		if t.cached {
			d.cachedRequests += int64(t.requests)
		} else if t.requests == 0 {
			delete(d.tallies, object)
		}
	}
}
