package topology

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/wlab/wlab/internal/corpus"
)

const (
	gmlSample = `Creator "a [tool]"
# a comment with a " and a ]
graph [
  directed 0
  node [ id 0 label "Z&#252;rich" Latitude 0.0 Longitude 0 graphics [ x 1 label "inner" Line [ point [ x 2 ] ] ] ]
  node [
    id 1
    label "New York"
    Latitude 0 Longitude 1.0E0
  ]
  node[id 7 label"Oslo"]
  edge [ source 0 target 1 id "e0" ]
  edge [ source 1 target 7 delay 2.5 LinkSpeedRaw 1e10 ]
]
`
	routerMapSample = `1 @New+York,+NY + bb	(2) &3 -> <2> <3> {-7} =a.example.net r0
2 @Paris  	(1) -> <1>  =192.0.2.1! r1
3 @? + 	(1) -> <1>  =c.example.net r0
-7 =192.0.2.7 r1
`
	latencySample = `New+York,+NY12 Paris,+France3 40
Paris,+France3 New+York,+NY12 38
Paris,+France3 Paris,+France4 1
`
)

func parseFile(content, name string) (*Graph, error) {
	g := &Graph{}
	if err := read(g, strings.NewReader(content), name, backbone{origins: 1}); err != nil {
		return nil, err
	}
	(&plan{bandwidth: defaultBandwidth}).fillDefaults(g)
	return g, nil
}

// routerLinks lists the links between routers, by their labels.
func routerLinks(g *Graph) string {
	var links []string
	for _, l := range g.Links {
		if a, b := g.Nodes[l.A], g.Nodes[l.B]; a.Role == Router && b.Role == Router {
			links = append(links, fmt.Sprintf("%s-%s %v %g", a.Label, b.Label, l.Delay, l.Bandwidth))
		}
	}
	return strings.Join(links, ", ")
}

func TestFormatsAreToldByContent(t *testing.T) {
	const gmlLinks = "Zürich-New York 556µs 1000, New York-Oslo 2.5ms 10000"
	for content, want := range map[string]string{
		gmlSample: gmlLinks,
		strings.Replace(gmlSample, "&#252;", "\xfc", 1): gmlLinks,
		routerMapSample: "New York-Paris 1ms 1000, New York- 1ms 1000",
		latencySample:   "New York-Paris 38ms 1000, Paris-Paris 1ms 1000",
	} {
		for _, variant := range []string{content, "\ufeff" + strings.ReplaceAll(content, "\n", "\r\n"), strings.ReplaceAll(content, "\n", "\r")} {
			g, err := parseFile(variant, "network")
			if err != nil || routerLinks(g) != want || census(g) != "3 routers, 3 caches, 3 clients, 1 origins" {
				t.Fatalf("%q gives %+v, %v; want %s", variant, g, err, want)
			}
		}
	}
}

func TestGMLWithRolesNamesItsNodesByLabel(t *testing.T) {
	g, err := parseFile(`graph [ node [ id 0 label "u" role "client" ] node [ id 1 label "0" cache 5 cache_policy "sieve" ]
		node [ id 2 label "www" role "origin" ] edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]`, "a.gml")
	if err != nil {
		t.Fatal(err)
	}
	want := Node{Name: "0", Label: "0", Cache: true, Capacity: 5, Policy: "sieve"}
	if g.Nodes[0].Name != "u" || g.Nodes[1] != want || g.Links[0].A != 0 || g.Links[0].B != 1 {
		t.Errorf("%+v", g)
	}
}

func TestBadFiles(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a.gml", "", "not GML"},
		{"a.gml", strings.TrimSuffix(gmlSample, "]\n"), `line 14: the file ends before a "]"`},
		{"a.gml", gmlSample + "]", `line 15: "]" where a key should be`},
		{"a.gml", gmlSample + gmlSample, "line 17: a second graph"},
		{"a.gml", strings.Replace(gmlSample, "target 7", "target 8", 1), `line 13: the edge from "1" to "8": there is no node "8"`},
		{"a.gml", strings.Replace(gmlSample, "source 0", "", 1), "line 12: an edge needs a source"},
		{"a.gml", strings.Replace(gmlSample, `"e0"`, `"e0`, 1), "line 12: a string has no closing quote"},
		{"a.gml", strings.Replace(gmlSample, "2.5", "2,5", 1), `delay is "2,5"`},
		{"a.gml", "graph [ " + strings.Repeat("a [ ", 100_000), "the file ends"},
		{"a.cch", routerMapSample[:40], "line 1: "},
		{"a.cch", strings.Replace(routerMapSample, "<3>", "<4>", 1), `line 1: the edge from "1" to "4": there is no node "4"`},
		{"a.cch", routerMapSample + routerMapSample, `line 5: node "1": the id is used twice`},
		{"a.intra", latencySample + "Lyon Nice -1", "line 4: "},
		{"a.intra", "", "no nodes"},
		{"access.log", "192.0.2.1 - - GET /", "not GraphML, GML or a Rocketfuel map"},
	} {
		if _, err := parseFile(c.content, c.name); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: error %v, want %q", c.name, err, c.want)
		}
	}
}

func TestWarningsSayWhatWasAssumed(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"latencies.intra", latencySample, ""},
		{"weights.intra", latencySample, "routing weights"},
		{"a.cch", routerMapSample, "no delays or coordinates"},
		{"a.intra", "Lyon1 Nice2 3\n" + latencySample, `3 of 5 nodes, without "Lyon1" (Lyon), "Nice2" (Nice)`},
	} {
		g, err := parseFile(c.content, c.name)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(g.Warnings, "\n"); !strings.Contains(got, c.want) || len(g.Warnings) != min(len(c.want), 1) {
			t.Errorf("%s: warnings %q, want %q", c.name, got, c.want)
		}
		if checkReady(t, g); census(g) != "3 routers, 3 caches, 3 clients, 1 origins" {
			t.Errorf("%s: %s", c.name, census(g))
		}
	}
}

func TestIslandIsLeftOut(t *testing.T) {
	g := load(t, corpus.Path(t, "networks/island.graphml"), 1)
	if _, found := g.Index().Find("alone"); found || !strings.Contains(strings.Join(g.Warnings, ""), `"alone"`) {
		t.Errorf("%+v", g)
	}
}

func TestBackboneOrigins(t *testing.T) {
	path := write(t, gmlSample)
	for params, want := range map[string]string{"": "1", ":origins=2": "1 0", ":origin-at=oslo+new-york": "7 1"} {
		var at []string
		g := load(t, path+params, 1)
		for _, l := range g.Links {
			if g.Nodes[l.A].Role == Origin {
				at = append(at, g.Nodes[l.B].Name)
			}
		}
		if got := strings.Join(at, " "); got != want {
			t.Errorf("%q puts origins at %s, want %s", params, got, want)
		}
	}
	for spec, want := range map[string]string{
		path + ":origins=4": "only 3 routers", path + ":origin-at=Olso": `did you mean "Oslo"`, write(t, line) + ":origins=2": "of its own",
	} {
		if _, err := Load(spec, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", spec, err, want)
		}
	}
}

func TestIndexPrefersTheExactName(t *testing.T) {
	index := (&Graph{Nodes: []Node{{Name: "1", Label: "ams"}, {Name: "AMS"}, {Name: "2", Label: "1"}, {Name: "3", Label: "São Paulo"}}}).Index()
	for name, want := range map[string]int{"1": 0, "ams": 0, "AMS": 1, "Ams": 1, "SÃO_PAULO": 3, "Sa\u0303o Paulo": 3, "": -1, "-": -1, "lon": -1} {
		if got, found := index.Find(name); found != (want >= 0) || found && got != want {
			t.Errorf("Find(%q) = %d, %t; want %d", name, got, found, want)
		}
	}
}

func TestCompleteChecksAProgramsGraph(t *testing.T) {
	for want, spoil := range map[string]func(g *Graph){
		"":                  func(*Graph) {},
		"Name of its own":   func(g *Graph) { g.Nodes[1].Name = "a" },
		"only a Router":     func(g *Graph) { g.Nodes[1].Role, g.Nodes[1].Cache = Client, true },
		"not negative":      func(g *Graph) { g.Nodes[1].Weight = math.NaN() },
		"indices into":      func(g *Graph) { g.Links[0].B = 2 },
		"Delay of":          func(g *Graph) { g.Links[0].Delay = -1 },
		"Tier 4":            func(g *Graph) { g.Links[0].Tier = 4 },
		"the role origin":   func(g *Graph) { g.Nodes[1].Role = Client },
		"1 to 200000 Nodes": func(g *Graph) { g.Nodes = nil },
	} {
		g := &Graph{Nodes: []Node{{Name: "a"}, {Name: "b"}}, Links: []Link{{A: 0, B: 1, Delay: time.Millisecond}}}
		spoil(g)
		ready, err := g.Complete()
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
		if err == nil && (census(ready) != "2 routers, 2 caches, 2 clients, 1 origins" || !slices.Equal(g.Nodes, []Node{{Name: "a"}, {Name: "b"}})) {
			t.Errorf("%+v became %+v", g, ready)
		}
	}
}

// fuzzFile checks that whatever is read without an error is ready to run.
func fuzzFile(f *testing.F, name string, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if g, err := parseFile(content, name); err == nil {
			checkReady(t, g)
		}
	})
}

func FuzzGraphML(f *testing.F)    { fuzzFile(f, "a.graphml", line) }
func FuzzGML(f *testing.F)        { fuzzFile(f, "a.gml", gmlSample) }
func FuzzRocketfuel(f *testing.F) { fuzzFile(f, "a.intra", routerMapSample, latencySample) }
