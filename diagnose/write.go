package diagnose

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

const (
	lineWidth    = 100
	longestClass = 40
)

// Write prints the summary and the tables.
func (r *Result) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, sentence := range r.Summary {
		fmt.Fprint(out, text.Wrap(text.Printable(sentence), "", lineWidth))
	}
	for _, t := range r.tables() {
		fmt.Fprintf(out, "\n%s\n", t.Caption)
		_ = t.Write(out) // Flush reports a failure.
	}
	for i, a := range r.Advice {
		note := fmt.Sprintf("%d. %s", i+1, a.Condition)
		if a.Caveat != "" {
			note += " Note that " + a.Caveat + "."
		}
		fmt.Fprint(out, strings.Repeat("\n", int(count(i == 0))), text.Wrap(text.Printable(note), "", lineWidth))
	}
	return out.Flush()
}

// Tables returns the ratios, the misses by class, any sites, and any advice
// without its conditions.
func (r *Result) Tables() []catalog.Table { return table.Export(r.tables()) }

func (r *Result) tables() []table.Captioned {
	tables := []table.Captioned{r.ratioTable(), r.classTable()}
	if len(r.Sites) > 0 {
		t := table.Captioned{Caption: "Sites", Table: table.New("site", "requests", "hit ratio", "agreement", "capacity")}
		for _, s := range r.Sites {
			capacity := "never full"
			if s.Capacity != nil {
				capacity = r.amount(*s.Capacity)
			}
			t.Row(s.Name, units.Count(s.Requests), units.Percent(s.HitRatio), units.Percent(s.Agreement), capacity)
		}
		tables = append(tables, t)
	}
	if len(r.Advice) > 0 {
		t := table.Captioned{Caption: "Advice, by origin traffic saved", Table: table.New("change", "hit ratio", "byte hit ratio", "saves")}
		for i, a := range r.Advice {
			t.Row(fmt.Sprintf("%d. %s", i+1, text.Shorten(a.Change, 60)), units.Percent(a.HitRatio), units.Percent(a.ByteHitRatio), r.amount(a.SavedBytes))
		}
		tables = append(tables, t)
	}
	return tables
}

func (r *Result) ratioTable() table.Captioned {
	t := table.Captioned{
		Caption: "Over the viewers' " + units.Plural(r.Requests, "GET request"),
		Table:   table.New("cache", "hit ratio", "byte hit ratio", "from the origin"),
	}
	row := func(name string, ratios Ratios) {
		t.Row(name, units.Percent(ratios.HitRatio), units.Percent(ratios.ByteHitRatio), r.amount(ratios.OriginBytes))
	}
	row("logged", r.Logged)
	row("calibrated", r.Calibrated.Ratios)
	if r.Predicted != nil {
		row("predicted", r.Predicted.Ratios)
	}
	return t
}

func (r *Result) classTable() table.Captioned {
	t := table.Captioned{Caption: "Misses by class and cause", Table: table.New(append([]string{"class", "lifetime", "hit ratio"}, causeNames[:]...)...)}
	row := func(m Misses, cells ...string) {
		_, counts := m.Counts()
		for _, n := range counts {
			cells = append(cells, units.Count(n))
		}
		t.Row(cells...)
	}
	for _, c := range r.Classes {
		row(c.Misses, text.Shorten(c.Name, longestClass), c.lifetimeText(), units.Percent(c.HitRatio))
	}
	row(r.Misses, "all", "", units.Percent(r.Logged.HitRatio))
	return t
}

func (c Class) lifetimeText() string {
	switch {
	case c.Uncacheable:
		return "uncacheable"
	case c.Lifetime != nil:
		return duration(int64(*c.Lifetime * second))
	case c.OldestHit > 0:
		return "over " + duration(int64(c.OldestHit*second))
	}
	return "unknown"
}

func (r *Result) amount(n int64) string {
	if r.source == nil { // It was read from JSON.
		return units.Bytes(n)
	}
	return r.source.amount(n)
}
