package routing

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/networktest"
)

// Table I of the paper, for N servers 2 ms apart.
func TestOverheadIsThatOfTableI(t *testing.T) {
	const servers, count = 5, 5000
	g := networktest.Load(t, fmt.Sprint("cluster:servers=", servers))
	requests := networktest.Skewed(1, count, 1000, servers)
	asked := run(t, g, "query", 100, requests)
	local, cluster := networktest.Measure(t, asked, "local_hit_ratio"), networktest.Measure(t, asked, "cluster_hit_ratio")
	misses := count * (1 - local)
	for scheme, want := range map[string]map[string]float64{
		"query":     {"query_messages": misses * (servers - 1), "update_messages": 0, "routing_delay_ms": (1 - local) * 4},
		"digest":    {"query_messages": 0, "update_messages": misses * (servers - 1), "routing_delay_ms": 0, "cluster_hit_ratio": cluster},
		"directory": {"query_messages": misses, "update_messages": misses, "cluster_hit_ratio": cluster},
		"hash":      {"messages_per_request": 0, "routing_delay_ms": 0},
		"semi-hash": {"messages_per_request": 0, "routing_delay_ms": 0},
	} {
		t.Run(scheme, func(t *testing.T) { networktest.Expect(t, run(t, g, scheme, 100, requests), want) })
	}
}

func TestQueryWaitsForFirstHitOrLastMiss(t *testing.T) {
	g := networktest.Graph("u1-A u2-B u3-C A-B:2 A-C:7 B-C:7 A-origin:50", "A", "B", "C")
	n, _ := play(t, g, "query", 1, "u2:a u1:a u1:a", "origin B A")
	networktest.Expect(t, n, map[string]float64{"routing_delay_ms": (14 + 4) / 3.0})
	n, _ = play(t, g, "directory", 1, "u2:a u3:a", "origin B")
	networktest.Expect(t, n, map[string]float64{"routing_delay_ms": (4 + 14) / 2.0})
}

func TestEquallyNearPeersShareTheWork(t *testing.T) {
	n := run(t, networktest.Load(t, "cluster"), "query", 500, networktest.Skewed(1, 30_000, 2000, 6))
	if imbalance := networktest.Measure(t, n, "load_imbalance"); imbalance > 1.03 {
		t.Errorf("load imbalance %.3f under equal demand", imbalance)
	}
}

func TestDelayedDigestsGoStale(t *testing.T) {
	n, _ := play(t, networktest.Load(t, "cluster:servers=3"), "digest:delay=10s", 1,
		"client1:a@0 client2:a@1 client2:b@2 client3:b@10 client1:c@11 client2:a@12",
		"origin origin origin edge2 origin origin")
	networktest.Expect(t, n, map[string]float64{"false_misses": 1, "false_hits": 1, "update_messages": 4, "query_messages": 1})
}

func TestHashMethodsSpreadEvenlyAndMoveLittle(t *testing.T) {
	const objects = 30_000
	servers, names := make([]network.Node, 6), make([]uint64, 6)
	for i := range servers {
		servers[i], names[i] = network.Node(i), network.Hash(fmt.Sprint("edge", i))
	}
	for name, c := range map[string]struct {
		method hashMethod
		moved  float64 // when a sixth server joins
	}{"consistent": {ring, 1.0 / 6}, "carp": {highestScore, 1.0 / 6}, "modulo": {modulo, 5.0 / 6}} {
		before, after := c.method(servers[:5], names[:5]), c.method(servers, names)
		var shares [6]float64
		moved := 0.0
		for i := range objects {
			object := network.Hash(fmt.Sprint(i))
			shares[after(object)] += 1.0 / objects
			if before(object) != after(object) {
				moved += 1.0 / objects
			}
		}
		for _, share := range shares {
			if math.Abs(share-1.0/6) > 0.03 || math.Abs(moved-c.moved) > 0.03 {
				t.Fatalf("%s: shares %.3f, and %.3f moved", name, shares, moved)
			}
		}
	}
}

// designatedTo names objects that belong to a server of a two-server cluster.
func designatedTo(t *testing.T, server string) *strings.Replacer {
	var pairs []string
	for i := 0; len(pairs) < 6; i++ {
		script := fmt.Sprintf("client1:%d client1:%[1]d", i)
		if run(t, networktest.Load(t, "cluster:servers=2"), "hash", 1, networktest.Script(script)).ServedBy()[server] == 1 {
			pairs = append(pairs, ":"+"abc"[len(pairs)/2:][:1], fmt.Sprint(":", i))
		}
	}
	return strings.NewReplacer(pairs...)
}

func TestSemiHashKeepsWhatIsPopular(t *testing.T) {
	g, remote := networktest.Load(t, "cluster:servers=2"), designatedTo(t, "edge2")
	// The local share holds one object. b takes it when its count passes a's.
	script := remote.Replace("client1:a client1:a client1:b client1:b client1:b client1:b client1:a")
	play(t, g, "semi-hash:local=0.25", 4, script, "origin edge1 origin edge2 edge2 edge1 edge2")
	play(t, g, "semi-hash:local=0.25:alpha=2", 4, script, "origin edge1 origin edge2 edge2 edge2 edge1")
	// After ten halvings a's count is gone, and b's first request displaces it.
	play(t, g, "semi-hash:local=0.25:half-life=1m", 4, remote.Replace("client1:a client1:a client1:b@600 client1:b"), "origin edge1 origin edge1")
	// With room for two, only the printed rule leaves the second place empty.
	script = remote.Replace("client1:a client1:a client1:b client1:b")
	play(t, g, "semi-hash:local=0.5", 4, script, "origin edge1 origin edge1")
	n, _ := play(t, g, "semi-hash:local=0.5:rule=printed", 4, script, "origin edge1 origin edge2")
	networktest.Expect(t, n, map[string]float64{"local_share_filled": 0.25})
}

func TestSemiHashSpansHashingToNoCooperation(t *testing.T) {
	g, requests := networktest.Load(t, "cluster:servers=4"), networktest.Skewed(2, 5000, 1000, 4)
	for semi, twin := range map[string]string{"semi-hash:local=0": "hash", "semi-hash:local=1:alpha=0": "edge"} {
		if got, want := run(t, g, semi, 100, requests).Counts(), run(t, g, twin, 100, requests).Counts(); got != want {
			t.Errorf("%s: %+v\n%s: %+v", semi, got, twin, want)
		}
	}
}

func TestTheStreamingServerNeedsTheSlot(t *testing.T) {
	requests := networktest.Script(designatedTo(t, "edge2").Replace("client1:a@0 client2:b@1 client1:c@2 client1:c@60"))
	for i := range requests {
		requests[i].Duration = time.Minute
	}
	// The last request misses: a blocked one leaves no copy.
	for scheme, want := range map[string]string{"hash": "origin blocked blocked origin", "query": "origin origin blocked origin"} {
		n, _ := start(t, networktest.Load(t, "cluster:servers=2:streams=1"), scheme, 5, requests)
		if got := networktest.Sources(t, n); got != want {
			t.Errorf("%s: %s, want %s", scheme, got, want)
		}
	}
}

// Figure 2 of the paper: A's neighbours are B and C, and B's are C and D.
func TestQueriesBetweenClusters(t *testing.T) {
	g := networktest.Graph("u1-A u2-B u3-C u4-D A-B:10 A-C:10 B-C:10 B-D:10 A-origin:30 D-origin:30", "A", "B", "C", "D")
	for i, name := range []string{"A", "B", "C", "D"} {
		g.Nodes[networktest.Find(g, name)].Cluster = i + 1
	}
	for _, c := range []struct {
		params, source   string
		queries, delayMs float64 // of u1's request
	}{
		{"ttl=2", "D", 5, 40}, // A to B and C; B to C and D; C to B
		{"ttl=9", "D", 5, 40},
		{"ttl=1", "origin", 2, 100},
		{"ttl=0", "origin", 0, 0},
		{"timeout=39ms", "origin", 5, 39},
		{"parallel=true", "D", 6, 40},
		{"parallel=true:ttl=1", "origin", 2, 0},
	} {
		t.Run(c.params, func(t *testing.T) {
			n, _ := start(t, g, "hierarchical:inside=hash:"+c.params, 1, networktest.Script("u4:a u1:a"))
			b := &n.Trace.Batches()[0]
			for row := range 2 {
				n.StartMeasuring()
				if err := n.Run(b, row, row+1, nil, nil); err != nil {
					t.Fatal(err)
				}
			}
			if served := n.ServedBy(); served[c.source] != 1 {
				t.Errorf("served by %v, want %s", served, c.source)
			}
			networktest.Expect(t, n, map[string]float64{"query_messages": c.queries, "routing_delay_ms": c.delayMs, "cluster_hit_ratio": 0})
		})
	}
}

// With room for everything and queries that reach everywhere, the origin sends
// each object once, wherever in its cluster the copy is.
func TestHierarchicalFindsEveryCopy(t *testing.T) {
	requests := networktest.Skewed(3, 3000, 500, 16)
	for _, kind := range []string{"cdn", "tree:depth=2:fanout=4"} {
		for inside := range insideSchemes {
			n := run(t, networktest.Load(t, kind), "hierarchical:timeout=1s:inside="+inside, 1e6, requests)
			if got, want := n.Counts().Misses, int64(n.Trace.Objects()); got != want {
				t.Errorf("%s inside, on %s: %d misses, want %d", inside, kind, got, want)
			}
		}
	}
}

func TestRingFindsTheNextPoint(t *testing.T) {
	names := []uint64{network.Hash("edge1"), network.Hash("edge2"), network.Hash("edge3")}
	designate := ring([]network.Node{0, 1, 2}, names)
	objects := []uint64{0, math.MaxUint64, network.Mix(names[1]), network.Mix(names[1]) + 1}
	for i := range uint64(2000) {
		objects = append(objects, network.Mix(i))
	}
	for _, object := range objects {
		want, least := network.None, uint64(math.MaxUint64)
		for server, name := range names {
			for j := range uint64(256) {
				if ahead := network.Mix(name+j) - object; ahead < least {
					want, least = network.Node(server), ahead
				}
			}
		}
		if got := designate(object); got != want {
			t.Fatalf("%#x belongs to server %d, want %d", object, got, want)
		}
	}
}
