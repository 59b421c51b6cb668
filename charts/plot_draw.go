package charts

import (
	"cmp"
	"math"
	"slices"

	"github.com/montanaflynn/stats"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/plots"
)

// A spot is one place along the x axis.
type spot struct {
	place string
	x     float64
}

// drawing adds to looks the series that are no policy or scheme, so that they
// keep their colours in the plot's other charts.
func (v *view) drawing(looks map[string]int) plots.Drawing {
	if v.Kind == "" && v.xs == nil {
		v.Kind = "bars"
	}
	v.axis = v.spots(v.rows)
	chart := plots.Chart{X: v.xAxis(), Y: v.yAxis(), Palette: looks}
	groups, repeats := v.series(), 0
	names, keys := v.seriesNames(groups)
	for i, rows := range groups {
		for j, y := range v.Y {
			s, most := v.seriesOf(rows, j, len(chart.X.Categories) > 0)
			if most == 0 {
				continue
			}
			repeats = max(repeats, most)
			s.Name, s.Key, s.Dashed = names[i], keys[i], s.Dashed || isIdeal(keys[i])
			if len(v.Y) > 1 {
				s.Name = joinWords(s.Name, v.columnName(y))
			}
			if _, known := looks[s.Name]; s.Key == "" && !known {
				looks[s.Name] = len(looks)
			}
			chart.Series = append(chart.Series, s)
		}
	}
	chart.Title, chart.Subtitle = v.title(chart), v.subtitle(repeats)
	if v.Kind == "heatmap" {
		return v.heatmap(chart)
	}
	if whole := v.table.wholeOf(v.X); v.Kind == "bars" && len(chart.Series) == 1 && (whole == "policy" || whole == "routing") {
		chart.Series = v.barEach(chart.Series[0])
	}
	return chart
}

// barEach makes a series of each bar, so that it has its policy's or scheme's colour.
func (v *view) barEach(s plots.Series) []plots.Series {
	if v.xs != nil || s.Name != "" {
		return []plots.Series{s}
	}
	bars := make([]plots.Series, len(s.X))
	for i := range bars {
		bars[i] = plots.Series{Key: v.axis[i].place, Style: plots.Bars, X: s.X[i : i+1], Y: s.Y[i : i+1], Low: s.Low[i : i+1], High: s.High[i : i+1]}
		bars[i].Dashed = isIdeal(bars[i].Key)
	}
	return bars
}

func (v *view) categorical() bool { return v.xs == nil || v.Kind == "bars" || v.Kind == "heatmap" }

// spots returns the places that the rows have, in the order of the axis.
func (v *view) spots(rows []int) []spot {
	var spots []spot
	for _, group := range groupBy(rows, v.places) {
		s := spot{place: v.places[group[0]]}
		if v.xs != nil {
			s.x = estimateOf(v.xs, v.seeds, group).mean
		}
		if !math.IsNaN(s.x) && (s.place != "" || v.xs != nil) {
			spots = append(spots, s)
		}
	}
	slices.SortStableFunc(spots, func(a, b spot) int { return cmp.Compare(a.x, b.x) })
	return spots
}

// seriesOf also returns the most repeats behind any of the points.
func (v *view) seriesOf(rows []int, y int, categorical bool) (s plots.Series, repeats int) {
	spots := v.spots(rows)
	// A run to which x does not apply is the same all along the axis.
	level := len(spots) == 0
	if categorical || level {
		spots = v.axis
	}
	points := map[string][]int{}
	for _, row := range rows {
		points[v.places[row]] = append(points[v.places[row]], row)
	}
	q, xFactor := v.yQuantity(y), v.quantity(v.X).factor
	for i, at := range spots {
		point, ok := points[at.place]
		if level {
			point = rows
		} else if !ok {
			point = points[""]
		}
		e := estimateOf(v.values[y], v.seeds, point)
		if q.unit == plots.Percent && len(v.Baseline) == 0 && e.mean >= 0 && e.mean <= 1 {
			e.low, e.high = max(e.low, 0), min(e.high, 1)
		}
		if at.x *= xFactor; categorical {
			at.x = float64(i)
		}
		s.X, s.Y = append(s.X, at.x), append(s.Y, e.mean*q.factor)
		s.Low, s.High = append(s.Low, e.low*q.factor), append(s.High, e.high*q.factor)
		repeats = max(repeats, e.repeats)
	}
	switch {
	case v.Kind == "bars":
		s.Style = plots.Bars
	case v.Kind == "points":
		s.Style = plots.Points
	case level:
		s.Style, s.Dashed = plots.Line, true
	case len(spots) > 40:
		s.Style = plots.Line
	}
	return s, repeats
}

func (v *view) xAxis() plots.Axis {
	q := v.quantity(v.X)
	axis := plots.Axis{Label: cmp.Or(v.XLabel, q.label), Unit: cmp.Or(v.xUnit, q.unit), Log: slices.Contains(v.Log, "x")}
	spots := v.axis
	sized := v.X == "capacity" || v.X == "size"
	if len(spots) > 0 && len(v.Log) == 0 && (sized || v.X == "rank") {
		axis.Log = spots[0].x > 0 && spots[len(spots)-1].x >= 10*spots[0].x
	}
	shares := v.xUnit == plots.Percent
	if v.categorical() {
		display := v.displayer(v.X, v.places)
		shares = true
		for _, at := range spots {
			axis.Categories = append(axis.Categories, display(at.place))
			shares = shares && isShare(at.place)
		}
	}
	if sized && shares && v.XLabel == "" {
		axis.Label = "Cache size (share of the footprint)"
	}
	return axis
}

func (v *view) yAxis() plots.Axis {
	q := v.yQuantity(0)
	axis := plots.Axis{Label: q.label, Unit: q.unit, FromZero: v.FromZero}
	if len(v.Y) > 1 {
		axis.Label = v.sharedLabel()
		for y := range v.Y {
			if v.yQuantity(y).unit != q.unit {
				axis.Unit = plots.Number
			}
		}
	}
	axis.Label = cmp.Or(v.YLabel, axis.Label+v.againstBaseline())
	axis.Log = slices.Contains(v.Log, "y") || len(v.Log) == 0 && v.X == "rank" && len(v.Baseline) == 0
	return axis
}

func (v *view) yQuantity(y int) quantity {
	q := v.quantity(v.Y[y])
	if len(v.Baseline) > 0 && v.Relative != "difference" {
		q.unit, q.factor = plots.Percent, 1
	}
	return q
}

// heatmap turns each series of a chart over categories into a row, the best first.
func (v *view) heatmap(chart plots.Chart) plots.Heatmap {
	mean := func(s plots.Series) float64 {
		m, _ := stats.Mean(slices.DeleteFunc(slices.Clone(s.Y), math.IsNaN)) // every series has a value
		if v.yQuantity(0).better == catalog.Lower && v.Relative != "reduction" {
			return -m
		}
		return m
	}
	slices.SortStableFunc(chart.Series, func(a, b plots.Series) int { return cmp.Compare(mean(b), mean(a)) })
	h := plots.Heatmap{
		Title: chart.Title, Subtitle: chart.Subtitle, Columns: chart.X.Categories, ColumnLabel: chart.X.Label,
		ValueLabel: chart.Y.Label, Unit: chart.Y.Unit, Diverging: v.Relative == "reduction" || v.Relative == "difference",
	}
	for _, s := range chart.Series {
		h.Rows, h.Values = append(h.Rows, s.Name), append(h.Values, s.Y)
	}
	return h
}
