package charts

import (
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
)

// Fit draws each part that a fitted model holds, rank-frequency first.
func Fit(m *model.Model) []Figure {
	var figures []Figure
	if p := m.Popularity; p != nil && p.Observed != nil && len(p.Ranking) > 0 && p.Zipf != nil {
		figures = append(figures, rankFrequency(p), rankResiduals(p), countTail(p))
	}
	if m.LifeCycle != nil {
		figures = append(figures, lifeFigures(m.LifeCycle)...)
	}
	if m.Rhythm != nil {
		figures = append(figures, rhythmFigures(m.Rhythm)...)
	}
	if m.Sizes != nil && len(m.Sizes.Quantiles) > 0 {
		figures = append(figures, sizeFigure(m.Sizes))
	}
	if m.Streams != nil && m.Streams.Watching != nil && len(m.Streams.Watching.Reached) > 0 {
		figures = append(figures, watchingFigure(m.Streams.Watching))
	}
	return figures
}

// observedKey is the look of the data in every chart of a fit.
const observedKey = "observed"

var lawLooks = map[string]int{
	observedKey: 7, model.LawZipf: 0, model.LawPowerLawTail: 1, model.LawGeneralizedZipf: 1, model.LawZipfMandelbrot: 2,
	model.LawMultiSelectionZipf: 3, model.LawStretchedExponential: 4, model.LawExponential: 5, model.LawPiecewiseZipf: 6,
}

func asFloats[T int | int64](values []T) []float64 {
	converted := make([]float64, len(values))
	for i, value := range values {
		converted[i] = float64(value)
	}
	return converted
}

// lawSeries returns a line for each law, best first, through show of each expected count.
func lawSeries(p *model.Popularity, show func(point int, expected float64) float64) []plots.Series {
	line := func(name, key string, expected []float64) plots.Series {
		s := plots.Series{Name: name, Key: key, X: asFloats(p.Observed.Ranks), Style: plots.Line}
		for point := range min(len(expected), len(p.Observed.Counts)) {
			s.Y = append(s.Y, show(point, expected[point]))
		}
		return s
	}
	var series []plots.Series
	for _, score := range p.Ranking {
		name, expected := model.LawTitle(score.Law), score.Expected
		if score.Law == model.LawZipf {
			name, expected = fmt.Sprintf("Zipf, α %.2f", p.Zipf.Alpha), p.Zipf.Expected
		}
		if score.Law == p.Ranking[0].Law {
			name += " (best)"
		}
		series = append(series, line(name, score.Law, expected))
	}
	if !p.Zipf.Matched || p.Zipf.PastHead == nil {
		return series
	}
	past := line(fmt.Sprintf("slope past rank %d, %.2f", p.Zipf.CensoredHead, p.Zipf.PastHead.Alpha), model.LawZipf, p.Zipf.PastHead.Expected)
	head, _ := slices.BinarySearch(p.Observed.Ranks, p.Zipf.CensoredHead)
	head = min(head, len(past.Y))
	past.X, past.Y, past.Dashed = past.X[head:], past.Y[head:], true
	return append(series, past)
}

// within hides a value outside a range, so that a hopeless law does not stretch the axis.
func within(value, low, high float64) float64 {
	if value < low || value > high {
		return math.NaN()
	}
	return value
}

func rankFrequency(p *model.Popularity) Figure {
	o := p.Observed
	counts := asFloats(o.Counts)
	observed := plots.Series{Name: observedKey, X: asFloats(o.Ranks), Y: counts, Style: plots.Points}
	low, high := slices.Min(counts)/3, slices.Max(counts)*10
	return Figure{
		Name:    "rank-frequency",
		Caption: "Objects from most to least requested; a law fits where its line follows the points. Equal counts share one point.",
		Drawing: plots.Chart{
			Title: "Popularity: requests by rank",
			Subtitle: fmt.Sprintf("%s for %s; best law: %s (fit: %s)", units.Plural(o.Requests, "request"),
				units.Plural(int64(o.Objects), "object"), model.LawTitle(p.Ranking[0].Law), p.Ranking[0].Fit),
			X: plots.Axis{Label: "Rank of the object", Log: true}, Y: plots.Axis{Label: "Requests", Log: true},
			Series:  append(lawSeries(p, func(_ int, expected float64) float64 { return within(expected, low, high) }), observed),
			Palette: lawLooks,
		},
	}
}

func rankResiduals(p *model.Popularity) Figure {
	ratio := func(point int, expected float64) float64 {
		return within(float64(p.Observed.Counts[point])/expected, 0.2, 5)
	}
	exact := plots.Series{Key: observedKey, X: []float64{1, float64(slices.Max(p.Observed.Ranks))}, Y: []float64{1, 1}, Style: plots.Line, Dashed: true}
	return Figure{
		Name:    "rank-residuals",
		Caption: "Observed over fitted requests at each rank; a law that fits stays near 1.",
		Drawing: plots.Chart{
			Title: "Popularity: residuals of each law", Subtitle: "ratios beyond a factor of 5 are not drawn",
			X: plots.Axis{Label: "Rank of the object", Log: true}, Y: plots.Axis{Label: "Observed / fitted requests", Log: true},
			Series: append([]plots.Series{exact}, lawSeries(p, ratio)...), Palette: lawLooks,
		},
	}
}

func countTail(p *model.Popularity) Figure {
	o := p.Observed
	chart := plots.Chart{
		Title: "Popularity: the tail of the request counts",
		X:     plots.Axis{Label: "Requests", Log: true}, Y: plots.Axis{Label: "Objects with at least as many", Log: true},
		Series:  []plots.Series{{Name: observedKey, X: asFloats(o.Thresholds), Y: asFloats(o.AtLeast), Style: plots.Points}},
		Palette: lawLooks,
	}
	if tail := p.PowerLawTail; tail != nil {
		chart.Subtitle = fmt.Sprintf("power law from %s: α %.2f, KS %.3f", units.Plural(tail.XMin, "request"), tail.Alpha, tail.KS)
		line := plots.Series{Name: "power law", Key: model.LawPowerLawTail, Style: plots.Line}
		for _, count := range o.Thresholds {
			if count >= tail.XMin {
				line.X = append(line.X, float64(count))
				line.Y = append(line.Y, within(float64(tail.Objects)*tail.Reaching(count), 0.1, math.Inf(1)))
			}
		}
		chart.Series = append(chart.Series, line)
	}
	return Figure{Name: "count-tail", Caption: "A power-law tail is a straight line here.", Drawing: chart}
}
