package charts

import (
	"math"
	"time"

	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/traces"
)

// mostPeriods is how many points of a time line a reader can still tell apart.
const mostPeriods = 600

var periods = []struct {
	length time.Duration
	name   string
}{
	{time.Millisecond, "millisecond"}, {time.Second, "second"}, {10 * time.Second, "10 seconds"},
	{time.Minute, "minute"}, {10 * time.Minute, "10 minutes"}, {time.Hour, "hour"}, {3 * time.Hour, "3 hours"},
	{24 * time.Hour, "day"}, {7 * 24 * time.Hour, "week"}, {365 * 24 * time.Hour, "365 days"},
}

// Traffic draws "requests-over-time", or nothing for a trace without times.
func Traffic(t *traces.Trace) []Figure {
	first, last := t.Span()
	if first == last {
		return nil
	}
	period := periods[len(periods)-1]
	for _, p := range periods {
		// Periods shorter than a log's clock tick would draw a comb.
		if step := p.length.Microseconds(); (last-first)/step < mostPeriods && (step >= 1e6 || first%1e6 != 0 || last%1e6 != 0) {
			period = p
			break
		}
	}
	step := period.length.Microseconds()
	all, cacheable := countByPeriod(t, step)
	times := make([]float64, len(all))
	for i := range times {
		times[i] = (float64(first) + float64(i)*float64(step)) / 1e6
	}
	chart := plots.Chart{
		Title:  "Requests over time",
		X:      plots.Axis{Label: "Time", Unit: plots.Time},
		Y:      plots.Axis{Label: "Requests per " + period.name, FromZero: true},
		Series: []plots.Series{{X: times, Y: all, Style: plots.Line}},
	}
	if cacheable != nil {
		chart.Series[0].Name = "all"
		chart.Series = append(chart.Series, plots.Series{Name: "cacheable", X: times, Y: cacheable, Style: plots.Line})
	}
	return []Figure{{"requests-over-time", "Peaks are what a cache must absorb; a stretch at zero is usually a missing part of the log.", chart}}
}

// countByPeriod counts from the first request on. It returns no cacheable counts
// when they equal the others.
func countByPeriod(t *traces.Trace, step int64) (all, cacheable []float64) {
	first, last := t.Span()
	all, cacheable = make([]float64, (last-first)/step+1), make([]float64, (last-first)/step+1)
	isCacheable, differ := t.IsCacheable(), false
	for _, b := range t.Batches() {
		for row, now := range b.Time {
			i := (now - first) / step
			if all[i]++; isCacheable(&b, row) {
				cacheable[i]++
			} else {
				differ = true
			}
		}
	}
	// A last period that the log only partly covers would look like a collapse.
	if end := len(all) - 1; end > 10 {
		all[end], cacheable[end] = math.NaN(), math.NaN()
	}
	if !differ {
		return all, nil
	}
	return all, cacheable
}
