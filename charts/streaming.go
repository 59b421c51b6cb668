package charts

import (
	"strings"

	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/stats"
)

// Streaming draws "retention", "concurrent-viewers", "rendition-mix" and
// "prefix-caching", as far as s has them. s may be nil.
func Streaming(s *stats.Streaming) []Figure {
	if s == nil {
		return nil
	}
	var figures []Figure
	// Live channels have no end to measure against.
	if s.Retention != nil && 2*s.LiveChannels <= s.Titles {
		figures = append(figures, retentionByShare(s.Retention))
	} else if len(s.Stays) > 1 {
		figures = append(figures, retentionByTime(s.Stays))
	}
	if s.Audience != nil && len(s.Audience.Viewers) > 1 {
		figures = append(figures, concurrentViewers(s.Audience))
	}
	if len(s.Renditions) > 1 {
		figures = append(figures, renditionMix(s.Renditions))
	}
	if len(s.Prefixes) > 1 {
		figures = append(figures, prefixCaching(s.Prefixes))
	}
	return figures
}

func retention(caption string, x plots.Axis, line plots.Series) Figure {
	line.Style = plots.Line
	return Figure{"retention", caption, plots.Chart{
		Title: "Audience retention", X: x, Y: plots.Axis{Label: "Viewings that last so long", Unit: plots.Percent, FromZero: true}, Series: []plots.Series{line},
	}}
}

func retentionByShare(curve []float64) Figure {
	line := plots.Series{Y: curve}
	for percent := range curve {
		line.X = append(line.X, float64(percent)/100)
	}
	return retention("A steep start means that many leave early, which favours caching the start of each title.",
		plots.Axis{Label: "Share of the title", Unit: plots.Percent}, line)
}

func retentionByTime(stays []stats.Stay) Figure {
	var line plots.Series
	for _, stay := range stays {
		line.X, line.Y = append(line.X, stay.Seconds), append(line.Y, stay.Share)
	}
	return retention("How long viewers stay.", plots.Axis{Label: "Time played", Unit: plots.Seconds, Log: true}, line)
}

func concurrentViewers(a *stats.Audience) Figure {
	line := plots.Series{Style: plots.Line}
	for i, viewers := range a.Viewers {
		line.X, line.Y = append(line.X, float64(a.Start.UnixMicro())/1e6+float64(i)*a.StepSeconds), append(line.Y, float64(viewers))
	}
	return Figure{"concurrent-viewers", "The peak, times the bit rate, is the bandwidth to plan for.", plots.Chart{
		Title: "Concurrent viewers", X: plots.Axis{Label: "Time", Unit: plots.Time}, Y: plots.Axis{Label: "Most viewers at once", FromZero: true},
		Series: []plots.Series{line},
	}}
}

func renditionMix(mix []stats.Rendition) Figure {
	chart := plots.Chart{Title: "Rendition mix", X: plots.Axis{Label: "Rendition"}, Y: plots.Axis{Label: "Share", Unit: plots.Percent}}
	time, bytes, timed := plots.Series{Name: "of the time", Style: plots.Bars}, plots.Series{Name: "of the bytes", Style: plots.Bars}, false
	for _, r := range mix {
		chart.X.Categories, timed = append(chart.X.Categories, r.Name), timed || r.TimeShare > 0
		time.Y, bytes.Y = append(time.Y, r.TimeShare), append(bytes.Y, r.ByteShare)
	}
	if timed {
		chart.Series = append(chart.Series, time)
	}
	chart.Series = append(chart.Series, bytes)
	return Figure{"rendition-mix", "Each rendition is cached apart, so an even mix divides a title's hits.", chart}
}

func prefixCaching(prefixes []stats.Prefix) Figure {
	chart := plots.Chart{Title: "Caching only the start of each title", X: plots.Axis{Label: "Part of each title kept"}, Y: plots.Axis{Label: "Share", Unit: plots.Percent}}
	room, hits := plots.Series{Name: "room, against whole titles", Style: plots.Bars}, plots.Series{Name: "byte hit ratio", Style: plots.Bars}
	for _, p := range prefixes {
		chart.X.Categories = append(chart.X.Categories, strings.TrimPrefix(p.String(), "first "))
		room.Y, hits.Y = append(room.Y, float64(p.Size)/float64(prefixes[len(prefixes)-1].Size)), append(hits.Y, p.ByteHitRatio)
	}
	chart.Series = []plots.Series{room, hits}
	return Figure{"prefix-caching", "A start is worth keeping alone where it gives much of the whole titles' hit ratio in little of their room.", chart}
}
