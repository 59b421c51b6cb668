package charts

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/filename"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/topology"
)

const (
	mostNetworks   = 8
	mostDrawnNodes = 300
)

// Network draws the graph of each run that has a Detail, with each cache's load
// and hits and each link's traffic. Of runs that differ only in size it takes the
// first, and of the rest the first eight.
func Network(results []replay.Result) []Figure {
	var runs []replay.Result
	for _, r := range results {
		alike := func(other replay.Result) bool {
			return other.Routing == r.Routing && other.Policy == r.Policy && other.Topology == r.Topology
		}
		if r.Detail != nil && len(runs) < mostNetworks && !slices.ContainsFunc(runs, alike) {
			runs = append(runs, r)
		}
	}
	var figures []Figure
	uses := map[string]int{}
	for _, r := range runs {
		name := "network"
		if len(runs) > 1 {
			scheme, _, _ := strings.Cut(r.Routing, ":")
			name += "-" + strings.Map(fileNameRune, scheme)
		}
		if uses[name]++; uses[name] > 1 {
			name += fmt.Sprint("-", uses[name])
		}
		figures = append(figures, Figure{
			Name: name, Drawing: networkGraph(r),
			Caption: "Circles are caches, squares origins and dots other routers. Clients are left out, and dotted links carried nothing.",
		})
	}
	return figures
}

func fileNameRune(r rune) rune {
	if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
		return r
	}
	return '-'
}

func networkGraph(r replay.Result) plots.Graph {
	d := r.Detail
	g := plots.Graph{
		Title:    "Load, hits and traffic under " + r.Routing,
		Subtitle: "On " + filename.WithoutFolders([]string{r.Topology})[r.Topology],
		Area:     plots.Axis{Label: "Load (requests)"}, Colour: plots.Axis{Label: "Hits"}, Width: plots.Axis{Label: "Traffic", Unit: plots.Bytes},
	}
	if r.Policy != "none" && r.Routing != "none" {
		g.Subtitle += " with " + r.Policy
	}
	if r.Size != "" {
		g.Subtitle += ", size " + string(r.Size)
	}
	copies := make([]int64, len(d.Nodes))
	for _, c := range d.Copies {
		copies[c.Node]++
	}
	shown, all := drawnNodes(d)
	if len(shown) < all {
		g.Subtitle += fmt.Sprintf("; the %d of %s with the busiest links", len(shown), units.Plural(int64(all), "node"))
	}
	if len(d.Copies) > 0 {
		g.Subtitle += "; placed copies in brackets"
	}
	index := map[int]int{}
	var nodes []topology.Node
	for _, i := range shown {
		node := d.Graph.Nodes[i]
		drawn := plots.GraphNode{
			Name: cmp.Or(node.Label, node.Name), Square: node.Role == topology.Origin,
			Area: float64(d.Nodes[i].Load), Colour: float64(d.Nodes[i].Served),
		}
		if copies[i] > 0 {
			drawn.Name += " (" + units.Count(copies[i]) + ")"
		}
		index[i], nodes, g.Nodes = len(nodes), append(nodes, node), append(g.Nodes, drawn)
	}
	for i, link := range d.Graph.Links {
		a, hasA := index[link.A]
		if b, hasB := index[link.B]; hasA && hasB {
			g.Links = append(g.Links, plots.GraphLink{A: a, B: b, Width: d.LinkBytes[i]})
		}
	}
	arrange(&g, nodes)
	return g
}

// drawnNodes returns the routers and origins, or those with the busiest links if
// they are too many, and how many there are.
func drawnNodes(d *replay.NetworkDetail) (nodes []int, all int) {
	busiest := make([]float64, len(d.Nodes))
	for i, link := range d.Graph.Links {
		busiest[link.A], busiest[link.B] = max(busiest[link.A], d.LinkBytes[i]), max(busiest[link.B], d.LinkBytes[i])
	}
	for i, node := range d.Graph.Nodes {
		if node.Role != topology.Client {
			nodes = append(nodes, i)
		}
	}
	all = len(nodes)
	slices.SortStableFunc(nodes, func(a, b int) int { return cmp.Compare(busiest[b], busiest[a]) })
	nodes = nodes[:min(all, mostDrawnNodes)]
	slices.Sort(nodes)
	return nodes, all
}
