package charts_test

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/topology"
)

func runOnGraph(t *testing.T, spec, routing string) replay.Result {
	t.Helper()
	g, err := topology.Load(spec, 1)
	if err != nil {
		t.Fatal(err)
	}
	d := &replay.NetworkDetail{Graph: g, Nodes: make([]replay.NodeUsage, len(g.Nodes)), LinkBytes: make([]float64, len(g.Links))}
	d.Nodes[0], d.LinkBytes[0], d.Copies = replay.NodeUsage{Served: 3, Load: 7}, 2048, make([]replay.PlacedCopy, 2)
	return replay.Result{Policy: "lru", Topology: spec, Routing: routing, Detail: d}
}

func TestNetworkDrawsEachKindOfRunOnce(t *testing.T) {
	tiers := runOnGraph(t, "tiers:origins=2", "lce")
	results := []replay.Result{tiers, tiers, runOnGraph(t, "cdn", "lce"), runOnGraph(t, "as:nodes=400", "../own"), {Routing: "lcd"}}
	results[2].Topology = "maps/net.graphml:streams=2"
	var names []string
	var pages bytes.Buffer
	for _, figure := range charts.Network(results) {
		names = append(names, figure.Name)
		for _, node := range figure.Drawing.(plots.Graph).Nodes {
			if math.IsNaN(node.X+node.Y) || strings.HasPrefix(node.Name, "client") {
				t.Fatalf("%s draws %+v", figure.Name, node)
			}
		}
		if err := figure.Encode(&pages, plots.SVG); err != nil {
			t.Fatal(err)
		}
	}
	if got := strings.Join(names, " "); got != "network-lce network-lce-2 network----own" {
		t.Errorf("the figures are %s", got)
	}
	for _, want := range []string{"edge1 (2)", "shield", "up to 7", "up to 3", "up to 2 KiB", "On net.graphml:streams=2 with lru", "the 300 of 401 nodes"} {
		if !strings.Contains(pages.String(), want) {
			t.Errorf("no figure says %q", want)
		}
	}
}

func TestNetworkWithCoordinatesIsAMap(t *testing.T) {
	r := runOnGraph(t, "path:length=2", "lce")
	north, south := &r.Detail.Graph.Nodes[0], &r.Detail.Graph.Nodes[1]
	north.Located, north.Latitude, north.Longitude = true, 70, 10
	south.Located, south.Latitude, south.Longitude = true, 50, 30
	nodes := charts.Network([]replay.Result{r})[0].Drawing.(plots.Graph).Nodes
	// At 60 degrees a degree of longitude is half as long. The origin is at the northern cache.
	if dx, dy := nodes[1].X-nodes[0].X, nodes[1].Y-nodes[0].Y; math.Abs(dx-10) > 1e-9 || dy != -20 || nodes[2].Y != 70 {
		t.Errorf("%+v", nodes)
	}
}
