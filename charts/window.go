package charts

import (
	"maps"
	"slices"

	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// overTime draws the windows of the runs, if they have any.
func (g runGrid) overTime(prefix string) []Figure {
	for _, c := range g.contenders {
		if slices.ContainsFunc(slices.Collect(maps.Values(c.runs)), func(r replay.Result) bool { return len(r.Windows) == 0 }) {
			return nil
		}
	}
	measures := []runMeasure{hitRatio}
	if g.unit == replay.Bytes {
		measures = append(measures, byteHitRatio, originTraffic, bytesWritten)
	}
	var figures []Figure
	for _, m := range measures {
		figures = append(figures, Figure{
			Name:    prefix + m.name + "-over-time",
			Caption: "One point a window. " + m.caption,
			Drawing: g.windowChart(m),
		})
	}
	return figures
}

// windowChart has a line for each size of a lone contender, or else for each
// contender at the middle size.
func (g runGrid) windowChart(m runMeasure) plots.Chart {
	contenders, subtitle := g.chosen(m)
	chart := plots.Chart{Subtitle: subtitle, Y: plots.Axis{Label: m.label, Unit: m.unit, FromZero: m.lowIsGood}}
	if m.unit == plots.Bytes {
		chart.Y.Label += " per window"
	}
	add := func(name string, r replay.Result) {
		series := plots.Series{Name: name, Dashed: isIdeal(name)}
		for _, window := range r.Windows {
			x := float64(window.Start.UnixMicro()) / 1e6
			chart.X = plots.Axis{Label: "Start of window", Unit: plots.Time}
			if window.Start.IsZero() {
				x, chart.X = float64(window.First), plots.Axis{Label: "Requests so far"}
			}
			series.X, series.Y = append(series.X, x), append(series.Y, m.value(replay.Result{Counts: window.Counts}))
		}
		chart.Series = append(chart.Series, series)
	}
	if len(contenders) == 1 {
		chart.Title = m.label + " over time: " + contenders[0].name
		stride := (len(g.capacities)-1)/mostLines + 1
		for i := len(g.capacities) - 1; i >= 0; i -= stride {
			add(g.capacityName(g.capacities[i]), contenders[0].runs[g.capacities[i]])
		}
		return chart
	}
	capacity := g.capacities[len(g.capacities)/2]
	chart.Title = m.label + " over time, with a cache of " + g.capacityName(capacity)
	for _, c := range contenders {
		if r, ok := c.runs[capacity]; ok {
			add(c.name, r)
		}
	}
	return chart
}
