// Package networktest builds small graphs and traces for the tests of schemes.
package networktest

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// Graph builds a graph from links written as "A-B" or, with a delay other than
// 1 ms, "A-B:5". Names that start with "u" are clients, and with "origin"
// origins. The listed routers have caches. Links carry a byte a microsecond.
func Graph(links string, caches ...string) *topology.Graph {
	g := &topology.Graph{}
	index := func(name string) int {
		if node := Find(g, name); node != network.None {
			return int(node)
		}
		node := topology.Node{Name: name, Cache: slices.Contains(caches, name), Weight: 1}
		if strings.HasPrefix(name, "u") {
			node.Role = topology.Client
		} else if strings.HasPrefix(name, "origin") {
			node.Role = topology.Origin
		}
		g.Nodes = append(g.Nodes, node)
		return len(g.Nodes) - 1
	}
	for _, link := range strings.Fields(links) {
		ends, given, _ := strings.Cut(link, ":")
		a, b, _ := strings.Cut(ends, "-")
		delay, err := strconv.Atoi(given)
		if err != nil {
			delay = 1
		}
		g.Links = append(g.Links, topology.Link{A: index(a), B: index(b), Delay: time.Duration(delay) * time.Millisecond, Bandwidth: 8, Tier: 2})
	}
	return g
}

// Load is topology.Load with seed 1.
func Load(tb testing.TB, spec string) *topology.Graph {
	tb.Helper()
	g, err := topology.Load(spec, 1)
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// Find returns the node of that name, or None.
func Find(g *topology.Graph, name string) network.Node {
	return network.Node(slices.IndexFunc(g.Nodes, func(n topology.Node) bool { return n.Name == name }))
}

// Request is one row of a trace. A Size of 0 is 1.
type Request struct {
	Second               float64
	Client, Site, Object string
	Size                 int64
	Duration             time.Duration
}

// Script reads requests written as "client:object", one a second, or as
// "client:object@second".
func Script(script string) []Request {
	var requests []Request
	second := -1.0
	for _, word := range strings.Fields(script) {
		word, at, _ := strings.Cut(word, "@")
		second++
		if given, err := strconv.ParseFloat(at, 64); err == nil {
			second = given
		}
		client, object, _ := strings.Cut(word, ":")
		requests = append(requests, Request{Second: second, Client: client, Object: object})
	}
	return requests
}

// Skewed draws requests, one a second, for objects of 1 to 9 bytes.
func Skewed(seed uint64, requests, objects, clients int) []Request {
	random := rand.New(rand.NewPCG(seed, 0))
	popularity := rand.NewZipf(random, 1.01, 3, uint64(objects-1))
	all := make([]Request, requests)
	for i := range all {
		object := int(popularity.Uint64())
		all[i] = Request{
			Second: float64(i), Client: "client" + strconv.Itoa(1+random.IntN(clients)),
			Object: strconv.Itoa(object), Size: int64(1 + object%9), Duration: time.Minute,
		}
	}
	return all
}

type names struct {
	ids  map[string]int32
	list []string
}

func (n *names) id(name string) int32 {
	if _, known := n.ids[name]; !known {
		n.ids[name], n.list = int32(len(n.list)), append(n.list, name)
	}
	return n.ids[name]
}

func (n *names) name(dst []byte, id int32) []byte { return append(dst, n.list[id]...) }

// Trace builds a trace with times, sizes, clients, sites and durations.
func Trace(tb testing.TB, requests []Request) *traces.Trace {
	tb.Helper()
	objects, clients, sites := names{ids: map[string]int32{}}, names{ids: map[string]int32{}}, names{ids: map[string]int32{}}
	var b traces.Batch
	for _, r := range requests {
		b.Time, b.Size = append(b.Time, int64(r.Second*1e6)), append(b.Size, max(r.Size, 1))
		b.Object, b.Client = append(b.Object, objects.id(r.Object)), append(b.Client, clients.id(r.Client))
		b.Site, b.Duration = append(b.Site, sites.id(r.Site)), append(b.Duration, r.Duration.Microseconds())
	}
	return FromBatch(tb, &b, traces.Tables{Object: objects.name, Client: clients.name, Site: sites.name})
}

// FromBatch builds a trace with the columns that a batch has.
func FromBatch(tb testing.TB, b *traces.Batch, tables traces.Tables) *traces.Trace {
	tb.Helper()
	builder := traces.NewBuilder(traces.Object)
	if err := builder.Add(b); err != nil {
		tb.Fatal(err)
	}
	trace, err := builder.Finish(tb.Context(), tables)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { trace.Close() })
	return trace
}

// New builds a network of LRU caches that is measuring.
func New(tb testing.TB, g *topology.Graph, trace *traces.Trace, capacity int64, design network.Design) *network.Network {
	tb.Helper()
	policy, err := cache.Parse("lru")
	if err != nil {
		tb.Fatal(err)
	}
	n, err := network.New(tb.Context(), network.Config{Graph: g, Trace: trace, Policy: policy, Capacity: capacity, Seed: 1}, design)
	if err != nil {
		tb.Fatal(err)
	}
	n.StartMeasuring()
	return n
}

// Run serves a network's whole trace.
func Run(tb testing.TB, n *network.Network) *network.Network {
	tb.Helper()
	for _, b := range n.Trace.Batches() {
		if err := n.Run(&b, 0, b.Len(), nil, b.Lifetime); err != nil {
			tb.Fatal(err)
		}
	}
	return n
}

// Sources serves a trace of one batch and names the node that supplied each
// request; "blocked" if none did.
func Sources(tb testing.TB, n *network.Network) string {
	tb.Helper()
	var sources []string
	b := &n.Trace.Batches()[0]
	for row := range b.Len() {
		before, source := n.ServedBy(), "blocked"
		if err := n.Run(b, row, row+1, nil, nil); err != nil {
			tb.Fatal(err)
		}
		for name, count := range n.ServedBy() {
			if count > before[name] {
				source = name
			}
		}
		sources = append(sources, source)
	}
	return strings.Join(sources, " ")
}

// Measure returns one of a network's measures.
func Measure(tb testing.TB, n *network.Network, name string) float64 {
	tb.Helper()
	for _, m := range n.Measures() {
		if m.Name == name {
			return m.Value
		}
	}
	tb.Fatalf("no measure %q", name)
	return 0
}

// Expect checks measures to nine digits.
func Expect(tb testing.TB, n *network.Network, want map[string]float64) {
	tb.Helper()
	for name, value := range want {
		if got := Measure(tb, n, name); !(max(got-value, value-got) <= 1e-9*max(value, 1)) {
			tb.Errorf("%s = %v, want %v", name, got, value)
		}
	}
}
