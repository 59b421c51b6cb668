package charts

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
)

const secondsPerDay = 86400

var kindLooks = map[string]int{model.KindLognormal: 0, model.KindPareto: 1, model.KindExponential: 2, model.KindSteady: 3, model.KindEmpirical: 4}

func lifeFigures(cycle *model.LifeCycle) []Figure {
	if cycle.Sample == nil {
		return nil
	}
	chart := plots.Chart{
		Title: "Life cycle: request rate by age",
		Subtitle: fmt.Sprintf("%s with at least %d requests; points observed, lines fitted",
			units.Plural(int64(cycle.Sample.Objects), "object"), cycle.Sample.MinRequests),
		X:       plots.Axis{Label: "Age (for steady objects, time since the log began)", Log: true, Unit: plots.Seconds},
		Y:       plots.Axis{Label: "Request rate, against the class's peak", Log: true, Unit: plots.Percent},
		Palette: kindLooks,
	}
	for _, class := range cycle.Classes {
		chart.Series = append(chart.Series, classSeries(class, cycle.Sample.Days)...)
	}
	var figures []Figure
	if len(chart.Series) > 0 {
		figures = append(figures, Figure{Name: "life-cycle", Caption: "A falling curve is content that ages; a level one is steady.", Drawing: chart})
	}
	if cycle.Births != nil && len(cycle.Births.Seen) > 0 {
		figures = append(figures, birthFigure(cycle.Births))
	}
	return figures
}

// classSeries draws a class's rate by age, as a share of its peak. A class to which no
// object clearly belongs has no points, and is drawn by its typical life.
func classSeries(class model.LifeClass, days float64) []plots.Series {
	curve := class.Curve
	if curve == nil || len(curve.Observed) == 0 {
		curve = &model.AgeCurve{AgeDays: floats.LogSpan(make([]float64, 40), days/1000, days)}
		for _, age := range curve.AgeDays {
			rate := 1.0
			if life := class.Typical(); class.Kind != model.KindSteady {
				rate = (life.CDF(1.05*age) - life.CDF(0.95*age)) / age
			}
			curve.Fitted = append(curve.Fitted, rate)
		}
	}
	peak := floats.Max(slices.Concat(curve.Observed, curve.Fitted))
	ofPeak := func(rates []float64) (shares []float64) {
		for _, rate := range rates {
			shares = append(shares, within(rate/peak, 1e-4, 1))
		}
		return shares
	}
	ages := floats.ScaleTo(make([]float64, len(curve.AgeDays)), secondsPerDay, curve.AgeDays)
	name := fmt.Sprintf("%s (%s)", model.KindTitle(class.Kind), units.Plural(int64(class.Objects), "object"))
	series := []plots.Series{{Name: name, Key: class.Kind, X: ages, Y: ofPeak(curve.Fitted), Style: plots.Line}}
	if len(curve.Observed) > 0 {
		series = append(series, plots.Series{Key: class.Kind, X: ages, Y: ofPeak(curve.Observed), Style: plots.Points})
	}
	return series
}

func birthFigure(b *model.Births) Figure {
	unit, perDay := "Days", 1.0
	if b.BinDays*float64(len(b.Seen)) <= 2 {
		unit, perDay = "Hours", 24
	}
	times := make([]float64, len(b.Seen))
	for bin := range times {
		times[bin] = (float64(bin) + 0.5) * b.BinDays * perDay
	}
	rate, subtitle := b.SeenPerDay*b.BinDays, units.Figures(b.SeenPerDay)+" a day"
	if b.Dispersion > 0 {
		subtitle += fmt.Sprintf("; dispersion %.1f (1 for a Poisson process)", b.Dispersion)
	}
	return Figure{
		Name:    "births",
		Caption: "Births of objects that age; the last bars are low because young objects have had few requests yet.",
		Drawing: plots.Chart{
			Title: "Births of new objects", Subtitle: subtitle,
			X: plots.Axis{Label: unit + " since the log began"}, Y: plots.Axis{Label: "Births in " + units.Seconds(b.BinDays*secondsPerDay)},
			Series: []plots.Series{
				{Name: "seen", X: times, Y: b.Seen, Style: plots.Bars},
				{Name: "mean", X: []float64{0, times[len(times)-1]}, Y: []float64{rate, rate}, Style: plots.Line},
			},
		},
	}
}

func rhythmFigures(r *model.Rhythm) []Figure {
	profile := func(name, title, caption string, x plots.Axis, rates []float64) Figure {
		return Figure{Name: name, Caption: caption, Drawing: plots.Chart{
			Title: title, X: x, Y: plots.Axis{Label: "Request rate (mean = 1)"}, Series: []plots.Series{{Y: rates, Style: plots.Bars}},
		}}
	}
	var figures []Figure
	if len(r.Hourly) > 0 {
		hours := make([]string, len(r.Hourly))
		for hour := range hours {
			hours[hour] = fmt.Sprint(hour)
		}
		figures = append(figures, profile("daily-profile", "Daily profile", "The request rate in each hour, relative to its day's mean.",
			plots.Axis{Label: "Hour of the day (UTC)", Categories: hours}, r.Hourly))
	}
	if len(r.Weekday) > 0 {
		figures = append(figures, profile("weekly-profile", "Weekly profile", "The request rate on each day, relative to the week around it.",
			plots.Axis{Label: "Day of the week (UTC)", Categories: []string{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"}}, r.Weekday))
	}
	return figures
}

func sizeFigure(s *model.Sizes) Figure {
	objects, requests := plots.Series{Name: "objects", Style: plots.Line}, plots.Series{Name: "requests", Style: plots.Line}
	for _, point := range s.Quantiles {
		objects.X, objects.Y = append(objects.X, float64(point.Bytes)), append(objects.Y, point.Share)
		requests.X, requests.Y = objects.X, append(requests.Y, point.RequestShare)
	}
	lognormal := plots.Series{Name: "lognormal fit", Key: "objects", Style: plots.Line, Dashed: true}
	lognormal.X = floats.LogSpan(make([]float64, 100), objects.X[0], objects.X[len(objects.X)-1])
	for _, size := range lognormal.X {
		lognormal.Y = append(lognormal.Y, math.Erfc(math.Log(s.Median/size)/(s.Sigma*math.Sqrt2))/2)
	}
	return Figure{
		Name:    "sizes",
		Caption: "The share of objects, and of requests, up to each size; where requests lie above objects, small objects are the popular ones.",
		Drawing: plots.Chart{
			Title: "Object sizes", Subtitle: fmt.Sprintf("median %s, mean %s", units.Bytes(int64(s.Median)), units.Bytes(int64(s.Mean))),
			X: plots.Axis{Label: "Size", Log: true, Unit: plots.Bytes}, Y: plots.Axis{Label: "Share at or below the size", Unit: plots.Percent},
			Series: []plots.Series{objects, requests, lognormal},
		},
	}
}

func watchingFigure(w *model.Watching) Figure {
	parts := make([]float64, len(w.Reached))
	for i := range parts {
		parts[i] = float64(i) / 10
	}
	return Figure{
		Name:    "watching",
		Caption: "How far into a stream sessions get; a steep start means that caching prefixes pays.",
		Drawing: plots.Chart{
			Title: "How much of a stream is watched", Subtitle: units.Percent(w.Complete) + " of sessions play to the end",
			X:      plots.Axis{Label: "Part of the stream", Unit: plots.Percent},
			Y:      plots.Axis{Label: "Sessions that get this far", Unit: plots.Percent, FromZero: true},
			Series: []plots.Series{{X: parts, Y: w.Reached}},
		},
	}
}
