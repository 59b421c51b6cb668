package plots

import (
	"math"
	"slices"
)

const (
	lineWidth    = 1.4
	markerRadius = 2.7
	// grain is the least distance, in points, that is worth drawing.
	grain = 0.4
)

func (s Series) length() int {
	if s.X == nil {
		return len(s.Y)
	}
	return min(len(s.X), len(s.Y))
}

func (s Series) x(i int) float64 {
	if s.X == nil {
		return float64(i)
	}
	return s.X[i]
}

func (s Series) bounded(i int) bool {
	return i < len(s.Low) && i < len(s.High) && s.Low[i] <= s.High[i]
}

func (f *frame) shows(s Series, i int) bool { return f.x.shows(s.x(i)) && f.y.shows(s.Y[i]) }

// stretches returns the runs of neighbouring points that are shown and pass
// keep, with the heights that ys gives them.
func (f *frame) stretches(s Series, ys []float64, keep func(i int) bool) [][]point {
	var all [][]point
	broken := true
	for i := range s.length() {
		if !f.shows(s, i) || !keep(i) {
			broken = true
			continue
		}
		if broken {
			all, broken = append(all, nil), false
		}
		all[len(all)-1] = append(all[len(all)-1], point{f.x.place(s.x(i)), f.y.place(ys[i])})
	}
	return all
}

// paintSeries draws bars and bands first, so that they hide no line.
func (f *frame) paintSeries(p pen, series []Series, looks []look) {
	place := 0
	for i, s := range series {
		switch s.Style {
		case Bars:
			f.paintBars(p, s, looks[i], place)
			place++
		case Points:
			f.paintWhiskers(p, s, looks[i])
		default:
			f.paintBand(p, s, looks[i])
		}
	}
	lines := make([][][]point, len(series))
	for i, s := range series {
		if s.Style != Bars {
			lines[i] = f.stretches(s, s.Y, func(int) bool { return true })
		}
	}
	covers := coverings(series, lines)
	for i, s := range series {
		switch s.Style {
		case Bars:
		case Points:
			paintCloud(p, slices.Concat(lines[i]...), looks[i])
		default:
			paintLine(p, lines[i], s, looks[i], float64(covers[i]))
		}
	}
}

// paintLine widens a line and its markers for each line that covers it, so that
// it shows around them.
func paintLine(p pen, stretches [][]point, s Series, l look, covers float64) {
	width := lineWidth * (1 + covers)
	if s.length() > 200 && jagged(stretches) {
		width = 0.8
	}
	var alone []point
	for _, stretch := range stretches {
		if len(stretch) == 1 {
			alone = append(alone, stretch[0])
		}
		p.line(l.stroke(width), simplify(stretch)...)
	}
	paintCloud(p, alone, l)
	if !s.hasMarkers() {
		return
	}
	// Markers on a long series are spaced out, or they would bury the line.
	spacing, last := 0.0, math.Inf(-1)
	if s.length() > 30 {
		spacing = 28
	}
	for _, at := range slices.Concat(stretches...) {
		if math.Abs(at.x-last) >= spacing {
			p.marker(at, l.shape(), markerRadius+lineWidth*covers, l.colour(), l.hollow())
			last = at.x
		}
	}
}

// jagged reports whether a line goes up and down so much that it needs a finer pen.
func jagged(stretches [][]point) bool {
	travel := 0.0
	for _, stretch := range stretches {
		for i := 1; i < len(stretch); i++ {
			travel += math.Abs(stretch[i].y - stretch[i-1].y)
		}
	}
	return travel > 15*dataHeight
}

// simplify keeps, of the points that fall in one thin column, the first, the
// last and the extremes. The line looks the same, peaks included.
func simplify(points []point) []point {
	var kept []point
	for first := 0; first < len(points); {
		last, lowest, highest := first, first, first
		for last+1 < len(points) && math.Abs(points[last+1].x-points[first].x) < grain {
			last++
			if points[last].y < points[lowest].y {
				lowest = last
			}
			if points[last].y > points[highest].y {
				highest = last
			}
		}
		for _, i := range slices.Compact([]int{first, min(lowest, highest), max(lowest, highest), last}) {
			kept = append(kept, points[i])
		}
		first = last + 1
	}
	return kept
}

// paintCloud draws markers, smaller where there are many, and one for all that coincide.
func paintCloud(p pen, points []point, l look) {
	radius := markerRadius
	if len(points) > 40 {
		radius = 1.7
	}
	drawn := map[point]bool{}
	for _, at := range points {
		cell := point{math.Round(at.x / (2 * grain)), math.Round(at.y / (2 * grain))}
		if !drawn[cell] {
			drawn[cell] = true
			p.marker(at, l.shape(), radius, l.colour(), l.hollow())
		}
	}
}

func (f *frame) paintBand(p pen, s Series, l look) {
	highs := f.stretches(s, s.High, s.bounded)
	for i, lows := range f.stretches(s, s.Low, s.bounded) {
		if len(lows) == 1 {
			paintWhisker(p, l.stroke(0.8), lows[0].x, lows[0].y, highs[i][0].y)
			continue
		}
		back := simplify(highs[i])
		slices.Reverse(back)
		p.veil(append(simplify(lows), back...), l.colour())
	}
}

func (f *frame) paintWhiskers(p pen, s Series, l look) {
	for i := range s.length() {
		if f.shows(s, i) && s.bounded(i) {
			paintWhisker(p, l.stroke(0.8), f.x.place(s.x(i)), f.y.place(s.Low[i]), f.y.place(s.High[i]))
		}
	}
}

func paintWhisker(p pen, s stroke, x, low, high float64) {
	if high-low < grain {
		return
	}
	s.dashes = nil
	p.line(s, point{x, low}, point{x, high})
	p.line(s, point{x - 2, low}, point{x + 2, low})
	p.line(s, point{x - 2, high}, point{x + 2, high})
}
