// Package plots draws plain series as charts fit for a paper, in PNG, SVG or
// PDF. It knows nothing of caches or traces.
//
// Drawing never fails on account of the data: a value that an axis cannot show
// (NaN, an infinity, zero or less on a logarithmic axis) leaves a gap, and a
// label is shortened to the room it has. The same chart always gives the same
// bytes.
package plots

import "io"

// A Drawing is a [Chart] or a [Heatmap].
type Drawing interface {
	// Encode writes the drawing to w.
	Encode(w io.Writer, format Format) error
	// Save writes the drawing in the format that the path's extension names.
	// The file appears whole or not at all.
	Save(path string) error
}

// A Chart shows series over two axes. Its legend stands beside the data.
type Chart struct {
	Title, Subtitle string
	X, Y            Axis
	Series          []Series

	// Palette pins series keys to numbered looks (a colour and a marker), so
	// that a key looks the same in every chart that shares the palette. Looks 0
	// to 7 are the furthest apart, also to colour-blind readers. Other keys take
	// the free colours in order, as does a key pinned to the look of an earlier one.
	Palette map[string]int
}

// An Axis says how values are placed and written. Its range follows the data.
type Axis struct {
	Label string
	Log   bool
	Unit  Unit
	// FromZero makes a linear axis include zero, as it does under bars.
	FromZero bool
	// Categories names the positions 0, 1, 2 and so on. Log and Unit then have
	// no effect.
	Categories []string
}

// A Unit decides where an axis has its ticks and how they read.
type Unit int

// The units of an axis.
const (
	Number  Unit = iota // 0.25, 1,500, 20M
	Bytes               // 64 MiB
	Percent             // shares: 0.25 reads 25%
	Seconds             // lengths of time: 20 ms, 6 h
	Time                // seconds since 1970, shown as dates and times in UTC
)

// A Series is one line, cloud of points or set of bars.
type Series struct {
	// Name is the series' entry in the legend; without one it has no entry.
	Name string
	// X and Y are the points. A nil X stands for 0, 1, 2 and so on.
	X, Y []float64
	// Low and High, if given, bound each Y: a band along a line, whiskers on
	// points and bars.
	Low, High []float64
	Style     Style
	// Dashed dashes a line, hollows its markers and pales bars, which tells a
	// series from another of the same key.
	Dashed bool
	// Key chooses the colour and marker: see [Chart.Palette]. The default is Name.
	Key string
}

// A Style is a way to draw a series.
type Style int

// The styles of a series.
const (
	LinePoints Style = iota
	Line
	Points
	Bars // side by side with the chart's other bars
)

// A Heatmap is a table of numbers, each on a colour that shows its size. It
// stays readable where a chart would have too many lines.
type Heatmap struct {
	Title, Subtitle string
	// Rows and Columns name the cells, from the top and from the left.
	Rows, Columns []string
	// ColumnLabel says what the columns are, ValueLabel what the numbers are.
	ColumnLabel, ValueLabel string
	// Values is indexed by row, then column. NaN leaves a cell empty.
	Values [][]float64
	Unit   Unit
	// Diverging colours gains blue and losses orange, with zero white.
	Diverging bool
}

// Encode writes the chart to w.
func (c Chart) Encode(w io.Writer, format Format) error { return encode(w, format, layOutChart(c)) }

// Save writes the chart in the format that the path's extension names.
func (c Chart) Save(path string) error { return save(path, c) }

// Encode writes the heatmap to w.
func (h Heatmap) Encode(w io.Writer, format Format) error { return encode(w, format, layOutHeatmap(h)) }

// Save writes the heatmap in the format that the path's extension names.
func (h Heatmap) Save(path string) error { return save(path, h) }

// Untitled returns the chart without its title and subtitle.
func (c Chart) Untitled() Drawing {
	c.Title, c.Subtitle = "", ""
	return c
}

// Untitled returns the heatmap without its title and subtitle.
func (h Heatmap) Untitled() Drawing {
	h.Title, h.Subtitle = "", ""
	return h
}
