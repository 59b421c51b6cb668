package routing

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/topology"
)

// Figure 1 of the paper.
func figure1() *topology.Graph {
	return networktest.Graph("origin-A A-B B-C C-u1 B-D D-u2", "C", "D")
}

// crumbsOf lists the crumbs of the first object as "upstream>router>downstream".
func crumbsOf(g *topology.Graph, t *trails) string {
	name := func(node network.Node) string {
		if node == network.None {
			return "null"
		}
		return g.Nodes[node].Name
	}
	var crumbs []string
	for router := range t.tables {
		if c := t.tables[router].peek(0); c != nil {
			crumbs = append(crumbs, name(c.upstream)+">"+g.Nodes[router].Name+">"+name(c.downstream.Node))
		}
	}
	return strings.Join(crumbs, " ")
}

func TestFigure1ContentLaysATrail(t *testing.T) {
	g := figure1()
	_, scheme := play(t, g, "breadcrumbs", 1, "u1:F1@7", "origin")
	laid := scheme.(*search).trails
	if got, want := crumbsOf(g, laid), "null>A>B A>B>C B>C>null"; got != want {
		t.Errorf("crumbs %s, want %s", got, want)
	}
	if c := laid.tables[networktest.Find(g, "B")].peek(0); c.transferred != 7e6 || c.queried != never {
		t.Errorf("B's crumb is %+v", c)
	}
}

func TestFigure1QueryIsDiverted(t *testing.T) {
	g := figure1()
	n, scheme := play(t, g, "breadcrumbs", 1, "u1:F1 u2:F1", "origin C")
	if got, want := crumbsOf(g, scheme.(*search).trails), "null>A>B C>B>D null>C>B B>D>null"; got != want {
		t.Errorf("crumbs %s, want %s", got, want)
	}
	networktest.Expect(t, n, map[string]float64{"mean_hops": 3.5, "routing_delay_ms": 0})
	play(t, g, "lce", 1, "u1:F1 u2:F1", "origin origin")
}

func TestFigure1DeadEndIsInvalidated(t *testing.T) {
	g := figure1()
	const script = "u1:F1 u1:F2 u2:F1" // F2 evicts F1 from C
	n, _ := play(t, g, "breadcrumbs", 1, script, "origin origin origin")
	networktest.Expect(t, n, map[string]float64{"routing_delay_ms": 2.0 / 3, "query_messages": 1})

	// Stop u2's query before the content lays a new trail.
	n, scheme := start(t, g, "breadcrumbs", 1, networktest.Script(script))
	s, b := scheme.(*search), &n.Trace.Batches()[0]
	if err := n.Run(b, 0, 2, nil, nil); err != nil {
		t.Fatal(err)
	}
	var r network.Request
	n.Load(&r, b, 2, 2)
	s.walk = s.walk.From(r.Local)
	s.walkToward(r.Origin, &r)
	var walked string
	for _, step := range s.walk {
		walked += g.Nodes[step.Node].Name + " "
	}
	if left := crumbsOf(g, s.trails); walked != "D B C B A origin " || left != "" {
		t.Errorf("the query walked %sand left the crumbs %q", walked, left)
	}
}

func TestCrumbsTimeOutAndGiveWay(t *testing.T) {
	play(t, figure1(), "breadcrumbs", 1, "u1:a@0 u2:a@3000", "origin C")
	play(t, figure1(), "breadcrumbs", 1, "u1:a@0 u2:a@3001", "origin origin")
	play(t, figure1(), "breadcrumbs:crumbs=2", 2, "u1:a u1:b u2:a", "origin origin C")
	play(t, figure1(), "breadcrumbs:crumbs=1", 2, "u1:a u1:b u2:a", "origin origin origin")
	// The query at 5 s keeps B's crumb, which then leads to D, alive for tq.
	g := networktest.Graph("origin-A A-B B-C C-u1 B-D D-u2 B-E E-u3", "C", "D", "E")
	play(t, g, "breadcrumbs:tf=10s:tq=60s", 1, "u1:a@0 u2:a@5 u3:a@65", "origin C D")
	play(t, g, "breadcrumbs:tf=10s:tq=60s", 1, "u1:a@0 u2:a@5 u3:a@66", "origin C origin")
}

func TestCopiesAndLooksOnThePath(t *testing.T) {
	g := networktest.Graph("origin-B B-C C-u1 B-D D-u2", "B", "C", "D")
	play(t, g, "breadcrumbs", 1, "u1:a u2:a", "origin C")
	play(t, g, "breadcrumbs:copies=all", 1, "u1:a u2:a", "origin B")
	play(t, g, "breadcrumbs:copies=all:on-path=false", 1, "u1:a u2:a", "origin C")
}

func TestCrumbTableAgreesWithAList(t *testing.T) {
	const limit, objects = 20, 45
	random := rand.New(rand.NewPCG(1, 0))
	var table crumbTable
	var twin []int32 // oldest first
	for range 3000 {
		object := random.Int32N(objects)
		twin = slices.DeleteFunc(twin, func(o int32) bool { return o == object })
		if random.IntN(4) == 0 {
			table.remove(object)
		} else {
			table.update(object, limit).transferred = int64(object)
			twin = append(twin, object)
			twin = twin[max(len(twin)-limit, 0):]
		}
		for object := range int32(objects) {
			if c := table.peek(object); (c != nil) != slices.Contains(twin, object) || c != nil && c.transferred != int64(object) {
				t.Fatalf("crumb %d is %+v, but the table should hold %v", object, c, twin)
			}
		}
	}
}

// Figures 2 and 3 of the paper, as its text describes them. Content reaches u1
// over A to D. Domain 1 is C and D, domain 2 is F and E, and the way from u2 to
// the server meets the trail at B. u3 is in another tier-2 domain.
func figure2() *topology.Graph {
	g := networktest.Graph("origin-A A-B B-C C-D D-u1 B-F F-E E-u2 A-G G-u3", "D", "E", "G")
	for domain, members := range map[uint64]string{0x1_0000_0000: "A B origin", 0x1_0001_0001: "C D u1", 0x1_0001_0002: "F E u2", 0x1_0002_0001: "G u3"} {
		for i, name := range strings.Fields(members) {
			g.Nodes[networktest.Find(g, name)].Address = domain<<addressField | uint64(i+1)
		}
	}
	return g
}

func TestFigure2QueryGoesToAPastUser(t *testing.T) {
	n, _ := play(t, figure2(), "mscr", 1, "u1:C1 u2:C1 u2:C1", "origin D E")
	networktest.Expect(t, n, map[string]float64{"mean_hops": (5 + 5 + 1) / 3.0, "query_messages": 3})
}

func TestFigure3ATrailFragmentFinishesADomainsHint(t *testing.T) {
	// u4's request pushes C1's crumbs out of A and B.
	g := networktest.Graph("origin-A A-B B-C C-D D-u1 B-F F-E E-u2 A-G G-u3 B-H H-u4", "D", "E", "G", "H")
	for i, node := range figure2().Nodes {
		g.Nodes[i].Address = node.Address
	}
	const script = "u1:C1 u4:other u2:C1"
	_, scheme := play(t, g, "mscr-bc:privacy=domain:crumbs=1", 1, "u1:C1 u4:other", "origin origin")
	if got, want := crumbsOf(g, scheme.(*mapping).trails), "B>C>D C>D>null"; got != want {
		t.Errorf("crumbs %s, want %s", got, want)
	}
	play(t, g, "mscr-bc:privacy=domain:crumbs=1", 1, script, "origin origin D")
	play(t, g, "mscr:privacy=domain", 1, script, "origin origin origin")
	play(t, g, "breadcrumbs:crumbs=1", 1, script, "origin origin origin")
}

func TestMappingServer(t *testing.T) {
	for _, c := range []struct{ params, script, sources string }{
		{"activation=5s", "u1:a@0 u2:a@4", "origin origin"},
		{"activation=5s", "u1:a@0 u2:a@5", "origin D"},
		{"nearest=prefix", "u1:a u3:a u2:a", "origin D D"},
		{"nearest=fields", "u1:a u3:a u2:a", "origin D D"},
		{"nearest=newest", "u1:a u3:a u2:a", "origin D G"},
		{"nearest=prefix", "u1:a u2:a u3:a", "origin D E"}, // a tie goes to the newer
		{"locations=1", "u1:a u3:a u2:a", "origin D G"},
		{"returns=1", "u1:a u3:a u1:b u1:c u2:a", "origin D origin origin origin"}, // D has dropped a
		{"returns=2", "u1:a u3:a u1:b u1:c u2:a", "origin D origin origin G"},
		{"entries=2", "u1:a u1:a u3:b u3:c u2:a u2:b", "origin D origin origin D origin"},
		{"entries=2:replace=lru", "u1:a u1:a u3:b u3:c u2:a", "origin D origin origin origin"},
	} {
		play(t, figure2(), fmt.Sprint("mscr:", c.params), 2, c.script, c.sources)
	}
}

func TestMissAtALocationCostsARoundTrip(t *testing.T) {
	n, _ := play(t, figure2(), "mscr", 1, "u1:a u1:b u2:a", "origin origin origin")
	networktest.Expect(t, n, map[string]float64{"routing_delay_ms": 10.0 / 3, "query_messages": 4, "mean_hops": 5})
}
