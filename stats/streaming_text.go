package stats

import (
	"fmt"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
)

// Summary gives the main figures in a few sentences.
func (s *Streaming) Summary() string {
	var out strings.Builder
	fmt.Fprintf(&out, "There are %s of %s", units.Plural(s.Viewings, "viewing"), units.Plural(int64(s.Titles), "title"))
	if s.LiveChannels > 0 {
		fmt.Fprintf(&out, " (%s live)", units.Count(int64(s.LiveChannels)))
	}
	if s.ByteShare > 0 && s.ByteShare < 0.99 {
		fmt.Fprintf(&out, ", with %s of the bytes", units.Percent(s.ByteShare))
	}
	if out.WriteString("."); s.Audience != nil {
		median := s.Stays[0].Seconds
		for _, stay := range s.Stays {
			if stay.Share >= 0.5 {
				median = stay.Seconds
			}
		}
		fmt.Fprintf(&out, " The median viewing lasts %s, and the peak is %s at once.", units.Seconds(median), units.Plural(int64(s.Audience.Peak), "viewer"))
	}
	if s.Retention != nil {
		fmt.Fprintf(&out, " %s of viewings take half of their title or more, and %s all of it.", units.Percent(s.Retention[50]), units.Percent(s.Retention[99]))
	}
	if n := len(s.Prefixes); n > 1 {
		// The longest prefix that needs at most a quarter of the room.
		start, whole := s.Prefixes[0], s.Prefixes[n-1]
		for _, p := range s.Prefixes {
			if 4*p.Size <= whole.Size {
				start = p
			}
		}
		fmt.Fprintf(&out, " Caching only the %s of each title needs %s and serves %s of the bytes on demand; whole titles need %s and serve %s.",
			start, units.Bytes(start.Size), units.Percent(start.ByteHitRatio), units.Bytes(whole.Size), units.Percent(whole.ByteHitRatio))
	}
	return out.String()
}

// String gives "first 30 s", "first 5%" or "whole".
func (p Prefix) String() string {
	switch {
	case p.Seconds > 0:
		return "first " + units.Seconds(p.Seconds)
	case p.Share < 1:
		return fmt.Sprintf("first %.0f%%", 100*p.Share)
	}
	return "whole"
}

// Tables returns the top titles, the renditions and the prefixes, as far as the trace shows them.
func (s *Streaming) Tables() []catalog.Table { return table.Export(s.tables()) }

func (s *Streaming) tables() []table.Captioned {
	known := func(value float64, format func(float64) string) string {
		if value == 0 {
			return "-"
		}
		return format(value)
	}
	bytes := func(n float64) string { return units.Bytes(int64(n)) }
	titles := table.Captioned{Caption: "Top titles", Table: table.New("title", "viewings", "sent", "time played", "length", "mean share played")}
	for _, t := range s.Top {
		length := known(t.Seconds, units.Seconds)
		if t.Live {
			length = "live"
		}
		titles.Row(t.Name, units.Count(t.Viewings), known(float64(t.Bytes), bytes), known(t.SecondsPlayed, units.Seconds), length, known(t.MeanShare, units.Percent))
	}
	renditions := table.Captioned{Caption: "Renditions", Table: table.New("rendition", "kbit/s", "share of time", "share of bytes")}
	for _, r := range s.Renditions {
		renditions.Row(r.Name, known(r.BitsPerSecond/1000, units.Figures), known(r.TimeShare, units.Percent), units.Percent(r.ByteShare))
	}
	prefixes := table.Captioned{Caption: "Caching only the start of each title", Table: table.New("part kept", "room needed", "byte hit ratio")}
	for _, p := range s.Prefixes {
		prefixes.Row(p.String(), units.Bytes(p.Size), units.Percent(p.ByteHitRatio))
	}
	tables := []table.Captioned{titles}
	if len(s.Renditions) > 1 {
		tables = append(tables, renditions)
	}
	if len(s.Prefixes) > 1 {
		tables = append(tables, prefixes)
	}
	return tables
}
