package plots

import (
	"cmp"
	"math"
	"slices"
)

func (l *graphLayout) linkStroke(value float64) stroke {
	const thinnest = 0.4
	if plainNumber(value) <= 0 {
		return stroke{idleColour, thinnest, dashPatterns[2]}
	}
	return stroke{colour: linkColour, width: max(widestLink*value/l.width, thinnest)}
}

func (l *graphLayout) paintNode(p pen, node GraphNode, at point, radius float64) {
	if node.Square {
		p.marker(at, shapes[1], radius, ink, false)
		return
	}
	p.marker(at, circle, radius, softInk, false)
	if plainNumber(node.Area) > 0 {
		colour, _ := l.shades.colour(max(plainNumber(node.Colour), 0))
		p.marker(at, circle, radius-0.6, colour, false)
	}
}

// paintNames gives the largest nodes the first choice of a side free of links.
func (l *graphLayout) paintNames(p pen) {
	var taken []box
	order := make([]int, len(l.Nodes))
	for i, c := range l.centres {
		r := l.radii[i]
		order[i], taken = i, append(taken, box{c.x - r, c.y - r, c.x + r, c.y + r})
	}
	rank := func(i int) float64 {
		if l.Nodes[i].Square {
			return math.Inf(1)
		}
		return l.radii[i]
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rank(b), rank(a)) })
	const mostNames = 80
	t := typeface{7.5, false, ink}
	for _, i := range order[:min(len(order), mostNames)] {
		name, c := t.fit(l.Nodes[i].Name, 100), l.centres[i]
		halfWidth, halfHeight := t.width(name)/2+0.5, t.size/2
		dx, dy := l.radii[i]+halfWidth+1.5, l.radii[i]+halfHeight+1.5
		sides := []point{{0, -1}, {0, 1}, {1, 0}, {-1, 0}}
		slices.SortStableFunc(sides, func(a, b point) int { return cmp.Compare(l.linksToward(i, a), l.linksToward(i, b)) })
		for _, side := range sides {
			at := point{c.x + side.x*dx, c.y + side.y*dy}
			b := box{at.x - halfWidth, at.y - halfHeight, at.x + halfWidth, at.y + halfHeight}
			covers := func(o box) bool { return b.left < o.right && o.left < b.right && b.bottom < o.top && o.bottom < b.top }
			if name != "" && b.left > 0 && b.right < pageWidth && !slices.ContainsFunc(taken, covers) {
				p.text(t, name, at, centred)
				taken = append(taken, b)
				break
			}
		}
	}
}

// linksToward weighs the links that leave a node in about a direction.
func (l *graphLayout) linksToward(node int, direction point) (weight float64) {
	for _, link := range l.Links {
		if link.A == node || link.B == node {
			from, to := l.centres[node], l.centres[link.A+link.B-node]
			dx, dy := to.x-from.x, to.y-from.y
			if dx*direction.x+dy*direction.y > 0.5*math.Hypot(dx, dy) {
				weight += l.linkStroke(link.Width).width
			}
		}
	}
	return weight
}

// paintKey shows the largest area, the darkest colour and the widest link.
func (l *graphLayout) paintKey(p pen) {
	const sample = 34.0
	y, column := margin+graphKey/2, (pageWidth-2*margin)/3
	for i, entry := range []struct {
		axis Axis
		most float64
	}{{l.Area, l.mostArea}, {l.Colour, l.shades.high}, {l.Width, l.width}} {
		left := margin + float64(i)*column
		p.text(tickType, tickType.fit(entry.axis.Label, column-sample-2*gap), point{left + sample + gap, y + 5.5}, flushLeft)
		p.text(subtitleType, "up to "+entry.axis.Unit.write(entry.most, 3), point{left + sample + gap, y - 5.5}, flushLeft)
	}
	l.paintNode(p, GraphNode{Area: 1}, point{margin + sample - l.largestRadius, y}, l.largestRadius)
	const steps = 8
	for i := range steps {
		colour, _ := l.shades.colour(l.shades.high * float64(i) / (steps - 1))
		p.rectangle(box{margin + column + sample*float64(i)/steps, y - 4, margin + column + sample, y + 4}, colour)
	}
	p.line(l.linkStroke(l.width), point{margin + 2*column, y}, point{margin + 2*column + sample, y})
}
