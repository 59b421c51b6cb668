package plots

import (
	"bytes"
	"math"
	"strings"
	"testing"
)

func TestGraphDrawsAnyData(t *testing.T) {
	odd := []GraphNode{{Name: "<a>", X: math.NaN(), Area: math.Inf(1)}, {Name: "b", Area: -1, Colour: math.NaN()}, {Area: 2}, {Square: true}}
	for _, g := range []Graph{{}, {Nodes: odd[:1]}, {Nodes: odd, Links: []GraphLink{{0, 1, math.NaN()}, {1, 1, 5}, {2, 9, 1}, {-1, 0, 1}}}} {
		var svg bytes.Buffer
		if err := g.Encode(&svg, SVG); err != nil || strings.Contains(svg.String(), "NaN") || strings.Contains(svg.String(), "<a>") {
			t.Errorf("%+v: %v\n%s", g, err, &svg)
		}
	}
}

func TestGraphMovesOverlappingNodesApart(t *testing.T) {
	l := graphLayout{Graph: Graph{Nodes: []GraphNode{{Area: 1}, {Area: 1}, {Area: 1}, {X: 1, Y: 1}}}, largestRadius: 10, mostArea: 1}
	l.place()
	for i, a := range l.centres {
		for j, b := range l.centres[:i] {
			if math.Hypot(a.x-b.x, a.y-b.y) < l.radii[i]+l.radii[j] {
				t.Errorf("nodes %d and %d overlap: %v", i, j, l.centres)
			}
		}
	}
}
