package plots

import (
	"cmp"
	"io"
	"math"
	"slices"
)

// A Graph shows nodes and the links between them, with a number as each node's
// area, another as its colour, and a third as each link's width.
type Graph struct {
	Title, Subtitle string
	Nodes           []GraphNode
	Links           []GraphLink
	// Area, Colour and Width name those numbers in the key. Only an axis's Label
	// and Unit have an effect.
	Area, Colour, Width Axis
}

// A GraphNode is a circle, or a square of a fixed size and colour.
type GraphNode struct {
	Name string // left out where it would cover another
	// X and Y place the node. They are scaled alike, to fill the page, and nodes
	// that would overlap are moved apart.
	X, Y         float64
	Area, Colour float64 // a circle without an Area is a dot
	Square       bool
}

// A GraphLink joins two nodes, given as indices into Graph.Nodes.
type GraphLink struct {
	A, B  int
	Width float64
}

// Encode writes the graph to w.
func (g Graph) Encode(w io.Writer, format Format) error { return encode(w, format, layOutGraph(g)) }

// Save writes the graph in the format that the path's extension names.
func (g Graph) Save(path string) error { return save(path, g) }

// Untitled returns the graph without its title and subtitle.
func (g Graph) Untitled() Drawing {
	g.Title, g.Subtitle = "", ""
	return g
}

const (
	graphHeight  = 340.0 // at most
	graphInset   = 26.0  // room for the outer nodes and their names
	graphKey     = 36.0
	dotRadius    = 1.8
	squareRadius = 5.5
	widestLink   = 6.0
)

var (
	linkColour = rgb(0xd9a066)
	idleColour = rgb(0xcccccc)
)

// graphLayout is a graph with its nodes on the page.
type graphLayout struct {
	Graph
	centres         []point
	radii           []float64
	largestRadius   float64
	mostArea, width float64
	shades          shading
}

// plainNumber makes anything that cannot be drawn zero.
func plainNumber(v float64) float64 {
	if math.Abs(v) <= largest {
		return v
	}
	return 0
}

func layOutGraph(g Graph) page {
	if len(g.Nodes) == 0 {
		return layOutChart(Chart{Title: g.Title, Subtitle: g.Subtitle})
	}
	l := &graphLayout{Graph: g, largestRadius: min(max(70/math.Sqrt(float64(len(g.Nodes))), 4), 14)}
	l.Links = slices.DeleteFunc(slices.Clone(g.Links), func(link GraphLink) bool {
		return min(link.A, link.B) < 0 || max(link.A, link.B) >= len(g.Nodes)
	})
	slices.SortStableFunc(l.Links, func(a, b GraphLink) int { return cmp.Compare(a.Width, b.Width) })
	for _, link := range l.Links {
		l.width = max(l.width, plainNumber(link.Width))
	}
	for _, node := range g.Nodes {
		if !node.Square {
			l.mostArea, l.shades.high = max(l.mostArea, plainNumber(node.Area)), max(l.shades.high, plainNumber(node.Colour))
		}
	}
	area := l.place()
	head := newHeading(g.Title, g.Subtitle, pageWidth-2*margin)
	height := area.top + graphInset + head.height() + margin
	return page{pageWidth, height, func(p pen) {
		head.paint(p, point{margin, height - margin})
		for _, link := range l.Links {
			p.line(l.linkStroke(link.Width), l.centres[link.A], l.centres[link.B])
		}
		for i, node := range g.Nodes {
			l.paintNode(p, node, l.centres[i], l.radii[i])
		}
		l.paintNames(p)
		l.paintKey(p)
	}}
}

// place sets the nodes' centres and radii, and returns the box that the centres lie in.
func (l *graphLayout) place() box {
	bounds := box{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)}
	for _, node := range l.Nodes {
		x, y := plainNumber(node.X), plainNumber(node.Y)
		bounds = box{min(bounds.left, x), min(bounds.bottom, y), max(bounds.right, x), max(bounds.top, y)}
	}
	const tiny, leastHeight = 1e-9, 60
	area := box{left: margin + graphInset, bottom: margin + graphKey + graphInset, right: pageWidth - margin - graphInset}
	zoom := min((area.right-area.left)/max(bounds.right-bounds.left, tiny), graphHeight/max(bounds.top-bounds.bottom, tiny))
	area.top = area.bottom + max(zoom*(bounds.top-bounds.bottom), leastHeight)
	from, to := bounds.centre(), area.centre()
	for _, node := range l.Nodes {
		l.centres = append(l.centres, point{to.x + zoom*(plainNumber(node.X)-from.x), to.y + zoom*(plainNumber(node.Y)-from.y)})
		l.radii = append(l.radii, l.radius(node))
	}
	l.separate(area)
	return area
}

func (l *graphLayout) radius(node GraphNode) float64 {
	switch {
	case node.Square:
		return min(squareRadius, 0.6*l.largestRadius)
	case plainNumber(node.Area) <= 0:
		return dotRadius
	}
	return max(l.largestRadius*math.Sqrt(node.Area/l.mostArea), dotRadius)
}

// separate pushes overlapping nodes apart, within an area.
func (l *graphLayout) separate(area box) {
	const rounds, mostNodes, spacing = 30, 1000, 5
	if len(l.Nodes) > mostNodes {
		return
	}
	for range rounds {
		for i := range l.centres {
			a := &l.centres[i]
			for j := range i {
				b := &l.centres[j]
				if lack := l.radii[i] + l.radii[j] + spacing - math.Hypot(a.x-b.x, a.y-b.y); lack > 0 {
					sin, cos := math.Sincos(float64(i)) // for two in one place
					if *a != *b {
						sin, cos = math.Sincos(math.Atan2(a.y-b.y, a.x-b.x))
					}
					a.x, a.y, b.x, b.y = a.x+cos*lack/2, a.y+sin*lack/2, b.x-cos*lack/2, b.y-sin*lack/2
				}
			}
		}
		for i, c := range l.centres {
			l.centres[i] = point{min(max(c.x, area.left), area.right), min(max(c.y, area.bottom), area.top)}
		}
	}
}
