package charts

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/mrc"
)

// MRC draws the curves as "miss-ratio", and in bytes also as "byte-miss-ratio".
func MRC(a *mrc.Analysis) []Figure {
	figures := []Figure{{
		Name:    "miss-ratio",
		Caption: "The share of requests that miss, at every cache size; where the curve flattens, more room buys little.",
		Drawing: curveChart(a, "Miss ratio", false),
	}}
	if a.Unit == "bytes" {
		figures = append(figures, Figure{
			Name:    "byte-miss-ratio",
			Caption: "The share of bytes that come from the origin, at every cache size.",
			Drawing: curveChart(a, "Byte miss ratio", true),
		})
	}
	return figures
}

func curveChart(a *mrc.Analysis, label string, bytes bool) plots.Chart {
	chart := plots.Chart{
		Title: label + " by cache size", Subtitle: measured(a.Requests, a.Warmup),
		X: capacityAxis(a.Unit == "objects"), Y: plots.Axis{Label: label, Unit: plots.Percent, FromZero: true},
	}
	add := func(series plots.Series, points []mrc.Point) {
		for _, p := range points {
			series.X, series.Y = append(series.X, float64(p.Capacity)), append(series.Y, missRatio(p, bytes))
		}
		chart.Series = append(chart.Series, series)
	}
	sizes := a.Curves[0].Points
	from, to := sizes[0].Capacity, sizes[len(sizes)-1].Capacity
	if from == to {
		from, to = min(from, max(a.Best.Capacity/10000, 1)), max(to, a.Best.Capacity)
	}
	curves := bestCurves(a.Curves, bytes, &chart.Subtitle)
	var targets []mrc.Point
	for _, curve := range curves {
		var answers []mrc.Point
		for _, answer := range a.Answers {
			if answer.Reachable && answer.Target.Bytes == bytes && answer.Policy == curve.Policy && curve.Method != mrc.Che {
				answers = append(answers, answer.Point)
			}
		}
		targets = append(targets, answers...)
		series := plots.Series{Name: curveName(curve), Key: curve.Policy, Dashed: curve.Method == mrc.Che || isIdeal(curve.Policy)}
		points := append(answers, curve.Points...)
		slices.SortFunc(points, func(a, b mrc.Point) int { return cmp.Compare(a.Capacity, b.Capacity) })
		if len(curve.Steps) > 0 {
			series.Style, points = plots.Line, staircase(curve.Steps, min(from, points[0].Capacity), max(to, points[len(points)-1].Capacity))
		}
		add(series, points)
	}
	left, right := a.Best, a.Best
	left.Capacity, right.Capacity = from, to
	add(plots.Series{Name: "first requests", Key: "infinite", Style: plots.Line, Dashed: true}, []mrc.Point{left, right})
	if len(targets) > 0 {
		add(plots.Series{Name: "size for a target", Style: plots.Points}, targets)
	}
	return chart
}

func missRatio(p mrc.Point, bytes bool) float64 {
	if bytes {
		return 1 - p.ByteHitRatio
	}
	return 1 - p.HitRatio
}

// bestCurves keeps, of the curves of too many policies, those that [Replay] would.
func bestCurves(curves []mrc.Curve, bytes bool, subtitle *string) []mrc.Curve {
	const scale = 1e9 // from ratios to counts
	var results []replay.Result
	for _, c := range curves {
		for _, p := range c.Points {
			if c.Method != mrc.Che {
				results = append(results, replay.Result{Policy: c.Policy, Capacity: p.Capacity, Counts: replay.Counts{Misses: int64(scale * missRatio(p, bytes))}})
			}
		}
	}
	best := keepBest(replay.Rank(results, nil), subtitle)
	return slices.DeleteFunc(slices.Clone(curves), func(c mrc.Curve) bool {
		return !slices.ContainsFunc(best, func(s replay.Standing) bool { return s.Name == c.Policy })
	})
}

func curveName(c mrc.Curve) string {
	switch {
	case c.Method == mrc.Che:
		return c.Policy + " by Che's formula"
	case c.Sample < 1:
		return fmt.Sprintf("%s, %s%% sample", c.Policy, units.Figures(100*c.Sample))
	}
	return c.Policy
}

// staircase returns the corners of a step function between two capacities,
// less those too close together to see.
func staircase(steps []mrc.Point, from, to int64) []mrc.Point {
	corners := []mrc.Point{{Capacity: from}}
	for _, step := range steps {
		last := &corners[len(corners)-1]
		switch {
		case step.Capacity > to:
		case step.Capacity-last.Capacity <= last.Capacity/1000:
			last.HitRatio, last.ByteHitRatio = step.HitRatio, step.ByteHitRatio
		default:
			corners = append(corners, mrc.Point{Capacity: step.Capacity, HitRatio: last.HitRatio, ByteHitRatio: last.ByteHitRatio}, step)
		}
	}
	end := corners[len(corners)-1]
	end.Capacity = to
	return append(corners, end)
}
