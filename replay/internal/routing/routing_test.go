package routing

import (
	"maps"
	"math"
	"strconv"
	"testing"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/topology"
)

func parseScheme(tb testing.TB, choice string) network.Design {
	tb.Helper()
	parse, args, err := spec.Table[network.Parser]{Kind: "scheme", Rows: Rows}.Parse(choice)
	if err != nil {
		tb.Fatal(err)
	}
	parsed := parse(args)
	if err := args.Err(); err != nil {
		tb.Fatal(err)
	}
	return parsed
}

// start returns a network that has served nothing yet, and its scheme.
func start(t *testing.T, g *topology.Graph, choice string, capacity int64, requests []networktest.Request) (n *network.Network, scheme network.Scheme) {
	t.Helper()
	keepScheme := func(n *network.Network) (_ network.Scheme, err error) {
		scheme, err = parseScheme(t, choice).Build(n)
		return scheme, err
	}
	n = networktest.New(t, g, networktest.Trace(t, requests), capacity, network.Design{Build: keepScheme})
	return n, scheme
}

func run(t *testing.T, g *topology.Graph, choice string, capacity int64, requests []networktest.Request) *network.Network {
	t.Helper()
	n, _ := start(t, g, choice, capacity, requests)
	return networktest.Run(t, n)
}

// play checks which node supplies each request of a script.
func play(t *testing.T, g *topology.Graph, choice string, capacity int64, script, sources string) (*network.Network, network.Scheme) {
	t.Helper()
	n, scheme := start(t, g, choice, capacity, networktest.Script(script))
	if got := networktest.Sources(t, n); got != sources {
		t.Errorf("%s: %s\nserved by %s\nwant      %s", choice, script, got, sources)
	}
	return n, scheme
}

// On three equal caches the chances are 1/3 × 3/w, 2/3 × 2/w and 1/w, from the top.
func TestProbCacheChances(t *testing.T) {
	const objects = 20_000
	var requests []networktest.Request
	for i := range 2 * objects {
		requests = append(requests, networktest.Request{Second: float64(i), Object: strconv.Itoa(i / 2)})
	}
	served := run(t, networktest.Load(t, "path"), "probcache:window=4", 5, requests).ServedBy()
	for node, want := range map[string]float64{"cache3": 0.25, "cache2": 0.75 / 3, "cache1": 0.5 * 0.25} {
		if got := float64(served[node]) / objects; math.Abs(got-want) > 0.01 {
			t.Errorf("%s serves %.3f of the second requests, want %.3f", node, got, want)
		}
	}
}

// A limit on streams that is never met makes the network serve one request at a time.
func TestCascadeEqualsServingOneByOne(t *testing.T) {
	requests := networktest.Skewed(1, 5000, 500, 40)
	for _, kind := range []string{"cdn", "tree:fanout=3", "path", "random:nodes=40:caches=25", "as:nodes=100:clients=60"} {
		for _, scheme := range []string{"lce", "edge"} {
			t.Run(kind+"/"+scheme, func(t *testing.T) {
				batched := run(t, networktest.Load(t, kind+":message=3"), scheme, 60, requests)
				single := run(t, networktest.Load(t, kind+":message=3:streams=1000000"), scheme, 60, requests)
				if batched.Counts() != single.Counts() || batched.RoundTripMs() != single.RoundTripMs() || !maps.Equal(batched.ServedBy(), single.ServedBy()) {
					t.Errorf("%+v, want %+v", batched.Counts(), single.Counts())
				}
				for _, m := range single.Measures() {
					networktest.Expect(t, batched, map[string]float64{m.Name: m.Value})
				}
			})
		}
	}
}

func TestNearestReplicaPrefersANearerOrigin(t *testing.T) {
	const script = "u1:a u2:a"
	play(t, networktest.Graph("u1-A u2-B A-B:4 A-origin:5 B-origin:5", "A", "B"), "nrr-lce", 1, script, "origin A")
	play(t, networktest.Graph("u1-A u2-B A-B:6 A-origin:5 B-origin:5", "A", "B"), "nrr-lce", 1, script, "origin origin")
}

// With no size given, an unlimited cache has a capacity of 0.
func TestUnlimitedCachesKeepCopies(t *testing.T) {
	policy, err := cache.Parse("infinite")
	if err != nil {
		t.Fatal(err)
	}
	script := networktest.Script(designatedTo(t, "edge2").Replace("client1:a client1:a"))
	for _, scheme := range []string{"probcache:window=1", "semi-hash", "hierarchical"} {
		config := network.Config{
			Graph: networktest.Load(t, "cluster:servers=2"), Trace: networktest.Trace(t, script),
			Policy: policy,
		}
		n, err := network.New(t.Context(), config, parseScheme(t, scheme))
		if err != nil {
			t.Fatal(err)
		}
		if got, want := networktest.Sources(t, n), "origin edge1"; got != want {
			t.Errorf("%s: served by %s, want %s", scheme, got, want)
		}
	}
}
