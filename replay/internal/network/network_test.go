package network_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	centrality "gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/topology"
)

type schemeFunc func(r *network.Request)

func (f schemeFunc) Serve(r *network.Request) { f(r) }

func build(t *testing.T, g *topology.Graph, requests []networktest.Request, serve func(*network.Network, *network.Request)) *network.Network {
	t.Helper()
	return networktest.New(t, g, networktest.Trace(t, requests), 10, network.Design{Build: func(n *network.Network) (network.Scheme, error) {
		return schemeFunc(func(r *network.Request) { serve(n, r) }), nil
	}})
}

func fromOrigin(n *network.Network, r *network.Request) { n.DeliverVia(r.Local, r.Origin, r.Bytes) }

func TestRoutesAndBetweennessAgreeWithGonum(t *testing.T) {
	for seed := range uint64(10) {
		g, err := topology.Load("random:nodes=25:extra-links=15:caches=8:origins=3", seed)
		if err != nil {
			t.Fatal(err)
		}
		random := rand.New(rand.NewPCG(seed, 0))
		reference := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
		const delayWeight = 1000 // so that hops only break ties
		for i := range g.Links {
			l := &g.Links[i]
			l.Delay = time.Duration(random.IntN(4))
			reference.SetWeightedEdge(reference.NewWeightedEdge(simple.Node(l.A), simple.Node(l.B), float64(l.Delay)*delayWeight+1))
		}
		n := build(t, g, networktest.Script("u:a"), fromOrigin)
		shortest, central := path.DijkstraAllPaths(reference), centrality.Betweenness(reference)
		scores, err := n.Betweenness()
		if err != nil {
			t.Fatal(err)
		}
		for a := range network.Node(len(g.Nodes)) {
			if math.Abs(scores[a]-central[int64(a)]) > 1e-6 {
				t.Errorf("seed %d: betweenness of %d is %v, want %v", seed, a, scores[a], central[int64(a)])
			}
			for b := range network.Node(len(g.Nodes)) {
				way, walked := n.Extend(network.Path{}.From(a), b), 0.0
				for i := 1; i < len(way); i++ {
					weight, _ := reference.Weight(int64(way[i-1].Node), int64(way[i].Node))
					walked += weight
				}
				want := shortest.Weight(int64(a), int64(b))
				if got := float64(n.Delay(a, b))*delayWeight + float64(n.Hops(a, b)); got != want || walked != want || way.End() != b {
					t.Fatalf("seed %d: %d to %d: distance %v, path %v, want %v", seed, a, b, got, walked, want)
				}
				if g.Nodes[b].Cache && want < shortest.Weight(int64(a), int64(n.LocalOf(a))) {
					t.Errorf("seed %d: %d is nearer to %d than its local server", seed, b, a)
				}
			}
		}
	}
}

func TestMetersOnALine(t *testing.T) {
	g := networktest.Graph("u-A:1 A-B:2 B-origin:10", "A", "B")
	g.Links[0].Tier, g.Links[2].Tier, g.Links[2].Bandwidth, g.MessageSize = 3, 1, 4, 10
	a, b := networktest.Find(g, "A"), networktest.Find(g, "B")
	requests := networktest.Script("u:local u:peer u:far u:parts")
	for i := range requests {
		requests[i].Size = 1000
	}
	n := networktest.Run(t, build(t, g, requests, func(n *network.Network, r *network.Request) {
		switch r.Object {
		case 0: // 2 ms there and back, 1 ms to transfer
			n.DeliverVia(a, a, r.Bytes)
		case 1: // 4 + 6 + 1 ms
			n.Query(a, b)
			n.Wait(4 * time.Millisecond)
			n.DeliverVia(a, b, r.Bytes)
		case 2: // 26 + 2 ms
			n.DeliverVia(a, r.Origin, r.Bytes)
			n.Update(a, b)
		case 3: // the slower part: 26 + 0.5 ms
			n.DeliverVia(a, r.Origin, 250)
			n.DeliverVia(a, a, 750)
			n.Copy(r.Origin, b, 500)
		}
	}))
	want := network.Counts{Requests: 4, Hits: 2, Misses: 2, Hops: 9, HitVolume: 2750, MissedVolume: 1250, PlacedFromOrigin: 500, Written: 500}
	if got := n.Counts(); got != want || n.RoundTripMs() != 60 {
		t.Errorf("%+v and %v ms, want %+v and 60 ms", got, n.RoundTripMs(), want)
	}
	networktest.Expect(t, n, map[string]float64{
		"local_hit_ratio": 0.25, "cluster_hit_ratio": 0.25, "global_hit_ratio": 0.5, "origin_load": 0.5, "mean_hops": 2.25,
		"response_ms": (3 + 11 + 28 + 26.5) / 4, "response_p99_ms": 28, "routing_delay_ms": 1,
		"tier1_bytes": 1010 + 260 + 500, "tier2_bytes": 1010 + 1010 + 260 + 20, "tier3_bytes": 4050,
		"tier1_traffic_ratio": 1770.0 / 4040, "placement_bytes": 500, "local_byte_hit_ratio": 1750.0 / 4000, "traffic_bytes": 1770 + 2300 + 4050,
		"query_messages": 1, "update_messages": 1, "messages_per_request": 0.5, "load_imbalance": 4 / 2.5,
	})
}

func TestQuantilesAgreeWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	requests, responses := make([]networktest.Request, 5000), make([]float64, 5000)
	for i := range requests {
		requests[i].Size = 1 + int64(math.Exp(15*random.Float64()))
		responses[i] = 4 + float64(requests[i].Size)/1000
	}
	slices.Sort(responses)
	n := networktest.Run(t, build(t, networktest.Graph("u-A A-origin", "A"), requests, fromOrigin))
	for name, want := range map[string]float64{"response_p95_ms": responses[4749], "response_p99_ms": responses[4949]} {
		if got := networktest.Measure(t, n, name); got < want*(1-1e-12) || got > want*1.004 {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
}

// With Poisson arrivals, a server's blocking is Erlang's loss formula.
func TestStreamLimitFollowsErlangB(t *testing.T) {
	const streams, offered = 10, 8.0
	random := rand.New(rand.NewPCG(2, 0))
	requests, now := make([]networktest.Request, 100_000), 0.0
	for i := range requests {
		now += random.ExpFloat64()
		requests[i] = networktest.Request{Second: now, Duration: offered * time.Second}
	}
	want := 1.0
	for servers := 1.0; servers <= streams; servers++ {
		want = offered * want / (servers + offered*want)
	}
	n := networktest.Run(t, build(t, networktest.Load(t, fmt.Sprint("path:streams=", streams)), requests, fromOrigin))
	if got := networktest.Measure(t, n, "blocked_ratio"); math.Abs(got-want) > 0.005 {
		t.Errorf("blocked %.4f, want %.4f", got, want)
	}
}

func TestStreamWithoutDurationLastsItsResponse(t *testing.T) {
	g := networktest.Graph("u-A:100 A-origin:400", "A")
	g.Nodes[networktest.Find(g, "A")].Streams = 1
	n := build(t, g, networktest.Script("u:a@0 u:a@0.9 u:a@1.1"), fromOrigin)
	if got := networktest.Sources(t, n); got != "origin blocked origin" {
		t.Error(got)
	}
}

func localServers(t *testing.T, spec string, requests []networktest.Request) (servers []string) {
	t.Helper()
	networktest.Run(t, build(t, networktest.Load(t, spec), requests, func(n *network.Network, r *network.Request) {
		servers = append(servers, n.Graph.Nodes[r.Local].Name)
		fromOrigin(n, r)
	}))
	return servers
}

func TestClientsAttachByNameThenSite(t *testing.T) {
	got := localServers(t, "cluster:servers=4", []networktest.Request{
		{Client: "client4", Site: "edge1"}, {Client: "ann", Site: "edge1"},
		{Client: "ann", Site: "SYD"}, {Client: "ann", Site: "AMS"}, {Site: "LHR"}, {Client: "bob", Site: "AMS"},
	})
	if want := []string{"edge4", "edge1", "edge4", "edge2", "edge3", "edge2"}; !slices.Equal(got, want) {
		t.Errorf("%v, want %v", got, want)
	}
}

func TestOtherClientsAttachByWeight(t *testing.T) {
	named, anonymous := make([]networktest.Request, 11_000), make([]networktest.Request, 11_000)
	for i := range named {
		named[i].Client = fmt.Sprint("host", i)
	}
	const spec = "cluster:servers=3:skew=1"
	for _, requests := range [][]networktest.Request{named, anonymous} {
		counts := map[string]float64{}
		for _, server := range localServers(t, spec, requests) {
			counts[server]++
		}
		for server, want := range map[string]float64{"edge1": 6000, "edge2": 3000, "edge3": 2000} {
			if math.Abs(counts[server]-want) > 200 {
				t.Errorf("%s has %v requests, want about %v", server, counts[server], want)
			}
		}
	}
	if all, some := localServers(t, spec, named[:100]), localServers(t, spec, named[50:100]); !slices.Equal(all[50:], some) {
		t.Error("a client's place depends on the other clients")
	}
}

func TestEveryCountsIdlePeriods(t *testing.T) {
	var fired []string
	n := build(t, networktest.Load(t, "path"), networktest.Script("u:a@5 u:a@14 u:a@15 u:a@24 u:a@56 u:a@65"), fromOrigin)
	n.Every(10*time.Second, func(periods int64) { fired = append(fired, fmt.Sprint(periods, "@", n.Now()/1e6)) })
	networktest.Run(t, n)
	if want := []string{"1@15", "4@56", "1@65"}; !slices.Equal(fired, want) {
		t.Errorf("%v, want %v", fired, want)
	}
}

func TestHoldersAgreeWithASet(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	holders := network.NewHolders(5)
	var reference [5][8]bool
	for range 5000 {
		object, node := random.Int32N(5), network.Node(random.IntN(8))
		if add := random.IntN(2) == 0; !add {
			holders.Remove(object, node)
			reference[object][node] = false
		} else if !reference[object][node] {
			holders.Add(object, node)
			reference[object][node] = true
		}
		var listed [8]bool
		for _, holder := range holders.Append(nil, object) {
			listed[holder] = !listed[holder]
		}
		if listed != reference[object] || holders.Has(object, node) != reference[object][node] {
			t.Fatalf("object %d is at %v, want %v", object, listed, reference[object])
		}
	}
}
