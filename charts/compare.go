package charts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/compare"
	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/internal/filename"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// Compare draws a synthetic trace over the real one: "compare-hit-ratio",
// "compare-byte-hit-ratio" where there are sizes, and a figure for each aspect,
// such as "compare-popularity".
func Compare(r *compare.Result) []Figure {
	figures := []Figure{comparedRatios(r, "hit_ratio", func(r compare.Ratios) float64 { return r.HitRatio })}
	if r.Unit == replay.Bytes {
		figures = append(figures, comparedRatios(r, "byte_hit_ratio", func(r compare.Ratios) float64 { return r.ByteHitRatio }))
	}
	for _, aspect := range r.Aspects {
		figures = append(figures, comparedAspect(aspect))
	}
	return figures
}

func comparedRatios(r *compare.Result, column string, value func(compare.Ratios) float64) Figure {
	m := quantityOf(column, false)
	chart := plots.Chart{
		Title:    m.label + ", real against synthetic",
		Subtitle: "Solid: the real trace. Dashed: the synthetic one.",
		X:        capacityAxis(r.Unit == replay.Objects),
		Y:        plots.Axis{Label: m.label, Unit: plots.Percent},
	}
	for _, curve := range r.Curves {
		original := plots.Series{Name: curve.Name() + ", real", Key: curve.Name()}
		synthetic := plots.Series{Name: curve.Name() + ", synthetic", Key: curve.Name(), Dashed: true}
		points := slices.Clone(curve.Points)
		slices.SortStableFunc(points, func(a, b compare.Point) int { return int(min(max(a.Real.Capacity-b.Real.Capacity, -1), 1)) })
		for _, p := range points {
			original.X, original.Y = append(original.X, float64(p.Real.Capacity)), append(original.Y, value(p.Real))
			synthetic.X, synthetic.Y = append(synthetic.X, float64(p.Synthetic.Capacity)), append(synthetic.Y, value(p.Synthetic))
		}
		chart.Series = append(chart.Series, original, synthetic)
	}
	return Figure{"compare-" + filename.Stem(column), "Where a dashed line follows its solid one, the synthetic trace can stand in for the real one.", chart}
}

// aspectLabels holds each aspect's title, horizontal axis, vertical axis and caption.
var aspectLabels = map[string][4]string{
	"popularity":          {"Popularity", "Rank", "Share of requests", "The share of the requests that goes to the object of each rank."},
	"object_sizes":        {"Object sizes", "Size", "Share of objects up to this size", "Each object counts once."},
	"request_sizes":       {"Request sizes", "Size", "Share of requests up to this size", "Each object counts as often as it is requested."},
	"inter_arrival_times": {"Inter-arrival times", "Time since the last request", "Share of requests up to this time", "Bursts show as many short times."},
	"reuse_times":         {"Reuse times", "Time since the object's last request", "Share of repeated requests up to this time", "The further left the curve, the more a small cache can do."},
	"request_ages":        {"Request ages", "Time since the object's first request", "Share of repeated requests up to this age", "How requests spread over the life of their objects."},
	"life_spans":          {"Life spans", "Time from first to last request", "Share of objects up to this span", "Only objects with several requests count."},
	"births":              {"Births", "Time into the trace", "Share of objects seen", "How fast new objects appear."},
	"daily_rhythm":        {"Daily rhythm", "Hour of the day (UTC)", "Share of requests", "The share of the requests in each hour of the day."},
}

func comparedAspect(a fit.Aspect) Figure {
	labels := aspectLabels[a.Name]
	chart := plots.Chart{
		Title:    labels[0] + ", real against synthetic",
		Subtitle: fmt.Sprintf("Distance %.3f, where 0 is equal and 1 is disjoint", a.Distance),
		X:        plots.Axis{Label: labels[1], Log: a.Name != "births" && a.Unit != "hour"},
		Y:        plots.Axis{Label: labels[2], Unit: plots.Percent, Log: a.Unit == "rank", FromZero: a.Unit != "rank"},
	}
	switch a.Unit {
	case "bytes":
		chart.X.Unit = plots.Bytes
	case "seconds":
		chart.X.Unit = plots.Seconds
	case "requests":
		chart.X.Label += " (requests)"
	}
	for i, d := range []fit.Distribution{a.Real, a.Synthetic} {
		series := plots.Series{Name: []string{"real", "synthetic"}[i], X: d.X, Y: d.Y, Style: plots.Line, Dashed: i == 1}
		if a.Unit != "rank" && a.Unit != "hour" {
			series.X, series.Y = cumulativeSteps(d.X, d.Y)
		}
		if len(series.X) == 1 {
			series.Style = plots.Points
		}
		chart.Series = append(chart.Series, series)
	}
	return Figure{"compare-" + strings.ReplaceAll(a.Name, "_", "-"), labels[3], chart}
}

// cumulativeSteps makes a cumulative distribution rise at its values and not between them.
func cumulativeSteps(x, y []float64) (stepX, stepY []float64) {
	below := 0.0
	for i := range x {
		stepX, stepY, below = append(stepX, x[i], x[i]), append(stepY, below, y[i]), y[i]
	}
	return stepX, stepY
}
