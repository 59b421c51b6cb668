package topology

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/wlab/wlab/internal/corpus"
)

func load(t *testing.T, spec string, seed uint64) *Graph {
	t.Helper()
	g, err := Load(spec, seed)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func census(g *Graph) string {
	var byRole [3]int
	caches := 0
	for _, node := range g.Nodes {
		byRole[node.Role]++
		if node.Cache {
			caches++
		}
	}
	return fmt.Sprintf("%d routers, %d caches, %d clients, %d origins", byRole[Router], caches, byRole[Client], byRole[Origin])
}

// checkReady fails unless the graph is valid, connected and lacks nothing.
func checkReady(t *testing.T, g *Graph) {
	t.Helper()
	if again, err := g.Complete(); err != nil || !reflect.DeepEqual(again, g) {
		t.Errorf("%s is not ready to run (%v): %+v", g.Name, err, g)
	}
}

func TestGeneratedGraphs(t *testing.T) {
	for spec, want := range map[string]string{
		"cdn":                      "16 routers, 16 caches, 16 clients, 1 origins",
		"cdn:clusters=2:servers=1": "2 routers, 2 caches, 2 clients, 1 origins",
		"cluster":                  "6 routers, 6 caches, 6 clients, 1 origins",
		"cdn:origins=3":            "16 routers, 16 caches, 16 clients, 3 origins",
		"cluster:origins=2":        "6 routers, 6 caches, 6 clients, 2 origins",
		"tree:depth=1:origins=4":   "3 routers, 3 caches, 2 clients, 4 origins",
		"tiers":                    "21 routers, 21 caches, 16 clients, 1 origins",
		"tiers:regions=2:parent-size=0:origins=2": "11 routers, 9 caches, 8 clients, 2 origins",
		"path:length=1":                 "1 routers, 1 caches, 1 clients, 1 origins",
		"tree:depth=5":                  "63 routers, 63 caches, 32 clients, 1 origins",
		"tree:depth=3:fanout=4":         "85 routers, 85 caches, 64 clients, 1 origins",
		"transit-stub":                  "2241 routers, 143 caches, 5000 clients, 50 origins",
		"transit-stub:access=15":        "2241 routers, 2145 caches, 5000 clients, 50 origins",
		"random:origins=15":             "21 routers, 6 caches, 6 clients, 15 origins",
		"random:nodes=1":                "1 routers, 1 caches, 1 clients, 1 origins",
		"random:nodes=4:extra-links=99": "4 routers, 4 caches, 4 clients, 1 origins",
		"as":                            "3037 routers, 20 caches, 1000 clients, 1 origins",
		"as:nodes=3:degree=16":          "3 routers, 3 caches, 1000 clients, 1 origins",
	} {
		for seed := range uint64(3) {
			g := load(t, spec, seed)
			if got := census(g); got != want {
				t.Errorf("%s: %s, want %s", spec, got, want)
			}
			checkReady(t, g)
			if !reflect.DeepEqual(g, load(t, spec, seed)) {
				t.Errorf("%s differs between two loads", spec)
			}
		}
	}
}

func TestTransitStubAddressesFollowTheTiers(t *testing.T) {
	g := load(t, "transit-stub", 1)
	addresses, stubs, originDomains := map[uint64]bool{}, map[uint64]bool{}, map[uint64]bool{}
	for _, node := range g.Nodes {
		addresses[node.Address] = true
		if domain := node.Address >> addressField; node.Role == Origin {
			originDomains[domain] = true
		} else if node.Role == Client {
			stubs[domain] = true
		}
	}
	if len(addresses) != len(g.Nodes) || len(stubs) != 143 || len(originDomains) != 1 {
		t.Errorf("%d addresses, %d domains with clients, %d with origins", len(addresses), len(stubs), len(originDomains))
	}
	tier := func(node int) int {
		address := g.Nodes[node].Address
		return 1 + int(min(uint16(address>>32), 1)+min(uint16(address>>16), 1))
	}
	for _, link := range g.Links {
		if link.Tier != max(tier(link.A), tier(link.B)) {
			t.Fatalf("a tier-%d link joins tiers %d and %d", link.Tier, tier(link.A), tier(link.B))
		}
	}
}

// Preferential attachment has P(degree >= k) near k^-2.
func TestAutonomousSystemsHaveAPowerLaw(t *testing.T) {
	g := load(t, "as:nodes=20000:clients=1", 1)
	var from8, from32 float64
	for _, neighbours := range g.neighbours() {
		if len(neighbours) >= 8 {
			from8++
		}
		if len(neighbours) >= 32 {
			from32++
		}
	}
	exponent, degree := math.Log(from8/from32)/math.Log(4), 2*float64(len(g.Links))/float64(len(g.Nodes))
	if math.Abs(exponent-2) > 0.25 || math.Abs(degree-3.2) > 0.05 {
		t.Errorf("exponent %.2f, mean degree %.2f", exponent, degree)
	}
}

func TestBadSpecs(t *testing.T) {
	for spec, want := range map[string]string{
		"tre":                                   `did you mean "tree"`,
		"tree:depth=40":                         "at most 200000 nodes",
		"tree:depth=10000:fanout=9":             "at most 200000 nodes",
		"cdn:clusters=1000:servers=999":         "at most 200000 nodes",
		"transit-stub:tier3=500":                "at most 200000 nodes",
		"path:length=0":                         "whole number",
		"path:delay=NaN":                        "a delay",
		"cluster:bandwidth=0":                   "at least",
		"random:caches=22":                      "from 1 to 21",
		"tiers:shield-size=big":                 "5%, 100GiB or 4x",
		"tiers:edge-size=0":                     "above zero",
		"tiers:shield-size=0:shield-policy=lru": "only where shield-size",
		"x.gml:origins=2:origin-at=a":           "only without origin-at",
		"graphml":                               "file's name",
		"missing.graphml":                       "missing.graphml",
		"x.graphml:depth=1":                     "unknown parameter",
	} {
		if _, err := Load(spec, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", spec, err, want)
		}
	}
}

func TestFile(t *testing.T) {
	for spec, want := range map[string]string{
		"tree:depth=2": "", "a.graphml": "a.graphml", `C:\nets\a.GraphML:streams=3`: `C:\nets\a.GraphML`, "nets/a": "nets/a", "tree.xml": "tree.xml",
	} {
		if got := File(spec); got != want {
			t.Errorf("File(%q) = %q, want %q", spec, got, want)
		}
	}
}

const line = `<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="r" for="node" attr.name="role"><default>router</default></key>
<key id="c" for="node" attr.name="cache"/><key id="d" for="edge" attr.name="Delay"/>
<graph edgedefault="undirected">
<node id="u"><data key="r">client</data></node>
<node id="Zürich"><data key="c">1e3</data></node>
<node id="bare"/>
<node id="o"><data key="r"> Origin </data></node>
<edge source="u" target="Zürich"><data key="d">0.5</data></edge>
<edge source="Zürich" target="bare"><data key="d">2ms</data></edge>
<edge source="bare" target="o"><data key="d">30</data></edge>
</graph></graphml>`

func write(tb testing.TB, content string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "net.graphml")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestGraphMLInEveryEncoding(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(line, "utf-8", "UTF-16", 1))
	if err != nil {
		t.Fatal(err)
	}
	wantNodes := []Node{
		{Name: "u", Role: Client, Weight: 1}, {Name: "Zürich", Cache: true, Capacity: 1000, Streams: 7}, {Name: "bare"}, {Name: "o", Role: Origin},
	}
	wantLinks := []Link{{0, 1, 500 * time.Microsecond, 1000, 3}, {1, 2, 2 * time.Millisecond, 1000, 2}, {2, 3, 30 * time.Millisecond, 1000, 1}}
	for _, content := range []string{line, "\ufeff" + line, wide, strings.NewReplacer("utf-8", "ISO-8859-1", "ü", "\xfc").Replace(line)} {
		if g := load(t, write(t, content)+":streams=7", 1); !slices.Equal(g.Nodes, wantNodes) || !slices.Equal(g.Links, wantLinks) {
			t.Errorf("%+v", g)
		}
	}
}

func TestBadGraphML(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`target="o"`, `target="u"`, `no path leads from "u" to "o"`},
		{`target="o"`, `target="p"`, `line 12: the edge from "bare" to "p": there is no node "p"`},
		{`id="bare"`, `id="u"`, `line 8: node "u": the id is used twice`},
		{`>client<`, `>clint<`, `node "u": unknown role "clint"; did you mean "client"?`},
		{`>client<`, `>router<`, "no node has the role client"},
		{` Origin `, `client`, "no node has the role origin"},
		{`1e3`, `-5`, `node "Zürich": cache is "-5"`},
		{`1e3`, `2.5`, `cache is "2.5"`},
		{`0.5`, `0,5`, `the edge from "u" to "Zürich": delay is "0,5"`},
		{`0.5`, `-1`, `delay is "-1"`},
		{`key="c"`, `key="x"`, `uses the key "x"`},
		{`<node id="bare"/>`, `<node id="bare"><graph/></node>`, "nested graph"},
		{`</graph></graphml>`, ``, "unexpected EOF"},
		{line, "", "not GraphML"},
		{line, "<html></html>", "not GraphML"},
	} {
		path := write(t, strings.Replace(line, c.old, c.new, 1))
		if _, err := Load(path, 1); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("with %q: error %v, want %q", c.new, err, c.want)
		}
	}
}

// A degree along the equator is 111.2 km, or 556 µs.
func TestBackboneGetsRolesAndDelays(t *testing.T) {
	g := load(t, write(t, `<graphml><key id="y" for="node" attr.name="Latitude"/><key id="x" for="node" attr.name="Longitude"/><graph>
<node id="a"><data key="y">0</data><data key="x">0</data></node><node id="origin"><data key="y">0</data><data key="x">1</data></node>
<node id="nowhere"/><edge source="a" target="origin"/><edge source="origin" target="nowhere"/></graph></graphml>`), 1)
	if got := census(g); got != "3 routers, 3 caches, 3 clients, 1 origins" || g.HasCapacities() {
		t.Error(got)
	}
	if want := 556 * time.Microsecond; g.Links[0].Delay != want || g.Links[1].Delay != want {
		t.Errorf("links %+v, want delays of %v", g.Links[:2], want)
	}
	if last := g.Links[len(g.Links)-1]; g.Nodes[last.A].Name != "origin'" || last.B != 1 {
		t.Errorf("the origin is %q, at node %d", g.Nodes[last.A].Name, last.B)
	}
}

func TestTopologyZoo(t *testing.T) {
	if got := census(load(t, corpus.Path(t, "networks/Geant2012.graphml"), 1)); got != "40 routers, 40 caches, 40 clients, 1 origins" {
		t.Error(got)
	}
	// New York to Chicago is 1,146 km.
	g := load(t, corpus.Path(t, "networks/Abilene.graphml"), 1)
	if l := g.Links[0]; g.Nodes[l.A].Label != "New York" || g.Nodes[l.B].Label != "Chicago" || (l.Delay-5730*time.Microsecond).Abs() > 10*time.Microsecond {
		t.Errorf("the first link is %+v", l)
	}
}
