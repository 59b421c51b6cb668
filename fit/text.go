package fit

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

// A modelPage collects a model as text: headings, wrapped sentences and tables.
type modelPage struct{ bytes.Buffer }

func (p *modelPage) heading(title string) {
	if p.Len() > 0 {
		p.WriteByte('\n')
	}
	fmt.Fprintf(p, "%s\n%s\n", title, strings.Repeat("-", len(title)))
}

func (p *modelPage) say(format string, args ...any) {
	const lineWidth = 100
	p.WriteString(text.Wrap(fmt.Sprintf(format, args...), "", lineWidth))
}

func (p *modelPage) table(t *table.Table) {
	p.WriteByte('\n')
	_ = t.Write(p) // a buffer cannot fail
}

// WriteText prints what a fit found, as "wlab fit" does. It leaves out an estimate that
// the data do not fix to an order of magnitude, and any part that was not fitted to data.
func WriteText(w io.Writer, m *model.Model) error {
	var page modelPage
	if p := m.Popularity; p != nil && p.Observed != nil && len(p.Ranking) > 0 {
		page.popularity(p)
		page.multiSelection(p.MultiSelectionZipf)
	}
	if m.LifeCycle != nil && m.LifeCycle.Sample != nil {
		page.lifeCycle(m.LifeCycle)
	}
	if m.Rhythm != nil {
		page.heading("Rhythm")
		page.say("%s", m.Rhythm.Summary)
	}
	if m.Sizes != nil {
		page.heading("Sizes")
		page.say("%s", m.Sizes.Summary)
	}
	if m.Streams != nil {
		page.streams(m.Streams)
	}
	if len(m.NotFitted) > 0 {
		page.heading("Not fitted")
		for _, key := range slices.Sorted(maps.Keys(m.NotFitted)) {
			page.say("%s: %s.", strings.ReplaceAll(key[strings.LastIndex(key, ".")+1:], "_", " "), m.NotFitted[key])
		}
	}
	_, err := page.WriteTo(w)
	return err
}

// notFixed stands in a table for an estimate that is withheld.
const notFixed = "not fixed by the log"

func formatInterval(interval *model.Interval, format func(float64) string) string {
	if interval == nil {
		return ""
	}
	return format(interval.Low) + " to " + format(interval.High)
}

func withDecimals(decimals int) func(float64) string {
	return func(x float64) string { return strconv.FormatFloat(x, 'f', decimals, 64) }
}

func formatWhole(x float64) string { return units.Count(int64(x + 0.5)) }

func formatDays(days float64) string { return units.Seconds(days * 86400) }

func formatPValue(p float64) string {
	if p < 0.001 {
		return "<0.001"
	}
	return withDecimals(3)(p)
}

func (p *modelPage) streams(s *model.Streams) {
	p.heading("Streams")
	p.say("%s", s.Summary)
	if w := s.Watching; w != nil {
		p.say("Of the others, %s stop within %s, after an exponential time with mean %s.",
			units.Percent(w.Early), units.Seconds(w.CutoffSeconds), units.Seconds(w.EarlyMeanSeconds))
	}
	lengths := table.New("mean length", "sd", "share of objects", "played to the end")
	for _, class := range s.Durations {
		row := []string{units.Seconds(class.MeanSeconds), units.Seconds(class.SDSeconds), units.Percent(class.Share)}
		if class.Complete != nil {
			row = append(row, units.Percent(*class.Complete))
		}
		lengths.Row(row...)
	}
	p.table(lengths)
	if len(s.BitRates) > 0 {
		rates := table.New("kbit/s", "share of objects")
		for _, rate := range s.BitRates {
			rates.Row(formatWhole(rate.BitsPerSecond/1000), units.Percent(rate.Share))
		}
		p.table(rates)
	}
}
