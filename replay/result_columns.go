package replay

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

// column is a column of results.csv or windows.csv.
type column struct {
	catalog.Measure
	network bool // present only when some run has a topology
	cell    func(r *Result) string
}

func newColumn(name, title string, unit catalog.Unit, better catalog.Direction, cell func(r *Result) string) column {
	return column{Measure: catalog.Measure{Name: name, Title: title, Unit: unit, Better: better}, cell: cell}
}

func textColumn(name, title string, cell func(r *Result) string) column {
	return newColumn(name, title, catalog.Text, "", cell)
}

func wholeColumn(name, title string, unit catalog.Unit, better catalog.Direction, value func(r *Result) int64) column {
	return newColumn(name, title, unit, better, func(r *Result) string { return formatInt(value(r)) })
}

func onNetwork(c column) column {
	return column{Measure: c.Measure, network: true, cell: func(r *Result) string {
		if r.Routing == "" {
			return ""
		}
		return c.cell(r)
	}}
}

var (
	setupColumns = []column{
		textColumn("policy", "Policy", func(r *Result) string { return r.Policy }),
		onNetwork(textColumn("topology", "Topology", func(r *Result) string { return r.Topology })),
		onNetwork(textColumn("routing", "Scheme", func(r *Result) string { return r.Routing })),
		textColumn("unit", "Unit", func(r *Result) string { return string(r.Unit) }),
		textColumn("size", "Cache size", func(r *Result) string { return string(r.Size) }),
		wholeColumn("capacity", "Cache size", catalog.Volume, "", func(r *Result) int64 { return r.Capacity }),
	}
	// windowColumns read the one window that their result is left with.
	windowColumns = []column{
		wholeColumn("first_request", "Requests replayed", catalog.Count, "", func(r *Result) int64 { return r.Windows[0].First }),
		newColumn("start", "Time", catalog.Time, "", func(r *Result) string { return formatTime(r.Windows[0].Start) }),
	}
	countColumns = []column{
		wholeColumn("requests", "Requests", catalog.Count, "", func(r *Result) int64 { return r.Requests }),
		wholeColumn("hits", "Hits", catalog.Count, catalog.Higher, func(r *Result) int64 { return r.Hits }),
		wholeColumn("misses", "Misses", catalog.Count, catalog.Lower, func(r *Result) int64 { return r.Misses }),
		wholeColumn("bytes", "Bytes requested", catalog.Volume, "", func(r *Result) int64 { return r.Bytes }),
		wholeColumn("hit_bytes", "Bytes hit", catalog.Volume, catalog.Higher, func(r *Result) int64 { return r.HitBytes }),
		wholeColumn("missed_bytes", "Bytes missed", catalog.Volume, catalog.Lower, func(r *Result) int64 { return r.MissedBytes }),
		wholeColumn("origin_bytes", "Origin traffic", catalog.Volume, catalog.Lower, func(r *Result) int64 { return r.OriginBytes }),
		wholeColumn("written_bytes", "Written to caches", catalog.Volume, catalog.Lower, func(r *Result) int64 { return r.WrittenBytes }),
		newColumn("hit_ratio", "Hit ratio", catalog.Share, catalog.Higher, func(r *Result) string { return formatFloat(r.HitRatio()) }),
		newColumn("byte_hit_ratio", "Byte hit ratio", catalog.Share, catalog.Higher, func(r *Result) string { return formatFloat(r.ByteHitRatio()) }),
	}
	pathColumns = []column{
		onNetwork(wholeColumn("hops", "Hops in all", catalog.Count, catalog.Lower, func(r *Result) int64 { return r.Hops })),
		onNetwork(newColumn("round_trip_ms", "Round trips in all", catalog.Milliseconds, catalog.Lower,
			func(r *Result) string { return formatFloat(r.RoundTripMs) })),
	}
	closingColumns = []column{
		wholeColumn("warmup", "Warm-up", catalog.Count, "", func(r *Result) int64 { return r.Warmup }),
		newColumn("seed", "Seed", catalog.Count, "", func(r *Result) string { return strconv.FormatUint(r.Seed, 10) }),
		wholeColumn("version", "Version", catalog.Count, "", func(*Result) int64 { return ResultVersion }),
	}
	resultColumns = slices.Concat(setupColumns, countColumns, pathColumns, closingColumns)
)

// Columns describes the columns that the setup's result can have, in the order
// of [Table], without running it or opening its topology. A few depend on the
// trace or on parameters, such as a period in seconds or else in requests; all
// are listed. Look a name up in them with [catalog.FindMeasure].
func (s Setup) Columns() []catalog.Measure {
	standard, own := slices.Concat(setupColumns, countColumns, pathColumns), s.cacheMeasures()
	if s.isNetwork() {
		own = slices.Concat(network.Common, measuresOf(Schemes(), cmp.Or(s.Routing, defaultRouting)), own)
	} else {
		standard = slices.DeleteFunc(standard, func(c column) bool { return c.network })
	}
	return slices.Concat(described(standard), measuresOf(Policies(), s.policy()), own, described(closingColumns))
}

// Column describes a column of results or of windows, whichever policy or scheme yields it.
func Column(name string) (catalog.Measure, bool) { return catalog.FindMeasure(allColumns(), name) }

var allColumns = sync.OnceValue(func() []catalog.Measure {
	all := slices.Concat(described(resultColumns), described(windowColumns), network.Common, allCacheMeasures, []catalog.Measure{sampleMeasure})
	for _, entry := range slices.Concat(Policies(), Schemes()) {
		all = append(all, entry.Measures...)
	}
	return all
})

func described(columns []column) []catalog.Measure {
	measures := make([]catalog.Measure, len(columns))
	for i, c := range columns {
		measures[i] = c.Measure
	}
	return measures
}

// measuresOf returns what the entry that a choice names declares.
func measuresOf(entries []catalog.Entry, choice string) []catalog.Measure {
	var table spec.Table[[]catalog.Measure]
	for _, entry := range entries {
		table.Rows = append(table.Rows, spec.Row[[]catalog.Measure]{Entry: entry, Value: entry.Measures})
	}
	name, _, _ := strings.Cut(choice, ":")
	measures, _, _ := table.Parse(name) // an unknown name declares nothing; Check reports it
	return measures
}
