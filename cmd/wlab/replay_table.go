package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

// resultColumn is shown if it has a cell for any result.
type resultColumn struct {
	header string
	cell   func(r replay.Result) string
}

func inBytes(format func(r replay.Result) string) func(replay.Result) string {
	return func(r replay.Result) string {
		if r.Unit != replay.Bytes {
			return ""
		}
		return format(r)
	}
}

// measureColumn shows a measure in the unit that it is declared with.
func measureColumn(header, name string) resultColumn {
	declared, _ := replay.Column(name)
	return resultColumn{header, func(r replay.Result) string {
		switch value, ok := r.Measure(name); {
		case !ok || math.IsNaN(value):
			return ""
		case declared.Unit == catalog.Share:
			return finePercent(value)
		case declared.Unit == catalog.Bytes, declared.Unit == catalog.Volume:
			return formatCapacity(int64(value), declared.Unit == catalog.Volume && r.Unit == replay.Objects)
		case declared.Unit == catalog.Number && value < 100:
			return twoDecimals(value)
		default:
			return units.Figures(value)
		}
	}}
}

func schemeColumn(name string) resultColumn {
	return measureColumn(strings.ReplaceAll(name, "_", " "), name)
}

// rareColumn is a measureColumn that leaves out zeros.
func rareColumn(header, name string) resultColumn {
	column := measureColumn(header, name)
	return resultColumn{header, func(r replay.Result) string {
		if value, _ := r.Measure(name); value == 0 {
			return ""
		}
		return column.cell(r)
	}}
}

// finePercent keeps two decimals, since good policies differ by little.
func finePercent(share float64) string { return fmt.Sprintf("%.2f%%", 100*share) }

func twoDecimals(x float64) string { return fmt.Sprintf("%.2f", x) }

func formatCapacity(capacity int64, objects bool) string {
	if objects {
		return units.Count(capacity)
	}
	return units.Bytes(capacity)
}

var (
	shareColumn = resultColumn{"size", func(r replay.Result) string {
		if !strings.Contains(string(r.Size), "%") {
			return ""
		}
		return string(r.Size)
	}}
	capacityColumn = resultColumn{"capacity", func(r replay.Result) string { return formatCapacity(r.Capacity, r.Unit == replay.Objects) }}
	hitRatioColumn = resultColumn{"hit ratio", func(r replay.Result) string { return finePercent(r.HitRatio()) }}
	byteHitColumn  = resultColumn{"byte hit ratio", inBytes(func(r replay.Result) string { return finePercent(r.ByteHitRatio()) })}
	originColumn   = resultColumn{"from origin", inBytes(func(r replay.Result) string { return units.Bytes(r.OriginBytes) })}

	cacheColumns = []resultColumn{
		{"requests", func(r replay.Result) string { return units.Count(r.Requests) }},
		{"misses", func(r replay.Result) string { return units.Count(r.Misses) }},
		hitRatioColumn, byteHitColumn, originColumn,
		{"written", func(r replay.Result) string { return formatCapacity(r.WrittenBytes, r.Unit == replay.Objects) }},
	}
	networkColumns = []resultColumn{
		hitRatioColumn, measureColumn("local", "local_hit_ratio"), byteHitColumn, originColumn,
		measureColumn("hops", "mean_hops"),
		measureColumn("mean ms", "response_ms"),
		measureColumn("p95 ms", "response_p95_ms"),
		rareColumn("messages", "messages_per_request"),
		rareColumn("blocked", "blocked_ratio"),
		measureColumn("imbalance", "load_imbalance"),
	}
)

// writeResults prints one row a run, with the runs of one size together.
func writeResults(w io.Writer, results []replay.Result) error {
	results = slices.SortedStableFunc(slices.Values(results), func(a, b replay.Result) int { return cmp.Compare(a.Capacity, b.Capacity) })
	names, shared := replay.Names(results)
	columns := []resultColumn{shareColumn, capacityColumn}
	if results[0].Routing != "" {
		fmt.Fprintf(w, "%s\n\n", text.Printable(strings.TrimSuffix(units.Plural(results[0].Requests, "request")+", "+shared, ", ")))
		if slices.ContainsFunc(results, func(r replay.Result) bool { return r.Policy != results[0].Policy }) {
			columns = slices.Insert(columns, 0, resultColumn{"policy", func(r replay.Result) string { return r.Policy }})
			for i, r := range results {
				names[i] = strings.Replace(names[i], " with "+r.Policy, "", 1)
			}
		}
		return writeRuns(w, "routing", names, results, append(columns, networkColumns...))
	}
	const mostExtraColumns = 2
	measures := measureNames(results)
	columns = append(columns, cacheColumns...)
	if len(measures) <= mostExtraColumns {
		for _, name := range measures {
			columns = append(columns, schemeColumn(name))
		}
		return writeRuns(w, "policy", names, results, columns)
	}
	if err := writeRuns(w, "policy", names, results, columns); err != nil {
		return err
	}
	return writeMeasures(w, results)
}

func writeRuns(w io.Writer, kind string, names []string, results []replay.Result, columns []resultColumn) error {
	header, rows := []string{kind}, make([][]string, len(results))
	for i, name := range names {
		rows[i] = []string{name}
	}
	for _, column := range columns {
		header = append(header, column.header)
		for i, r := range results {
			rows[i] = append(rows[i], column.cell(r))
		}
	}
	return table.WithoutEmptyColumns(header, rows).Write(w)
}

func measureNames(results []replay.Result) []string {
	var names []string
	for _, r := range results {
		for _, m := range r.Measures {
			if !slices.Contains(names, m.Name) {
				names = append(names, m.Name)
			}
		}
	}
	return names
}

// writeMeasures prints a table for each policy that has measures of its own.
func writeMeasures(w io.Writer, results []replay.Result) error {
	var done []string
	for _, first := range results {
		if len(first.Measures) == 0 || slices.Contains(done, first.Policy) {
			continue
		}
		done = append(done, first.Policy)
		runs := slices.DeleteFunc(slices.Clone(results), func(r replay.Result) bool { return r.Policy != first.Policy })
		across := func(label string, column resultColumn) []string {
			cells := []string{label}
			for _, r := range runs {
				cells = append(cells, column.cell(r))
			}
			return cells
		}
		out := table.New(across(first.Policy, capacityColumn)...)
		for _, name := range measureNames(runs) {
			column := schemeColumn(name)
			out.Row(across(column.header, column)...)
		}
		fmt.Fprintln(w)
		if err := out.Write(w); err != nil {
			return err
		}
	}
	return nil
}

// writeWindows prints one row for each window of each run, if there are any.
func writeWindows(w io.Writer, results []replay.Result) error {
	runNames, _ := replay.Names(results)
	var names []string
	var windows []replay.Result
	for i, r := range results {
		for window := range r.Windows {
			names, windows = append(names, runNames[i]), append(windows, r.During(window))
		}
	}
	if len(windows) == 0 {
		return nil
	}
	start := resultColumn{"window from (UTC)", func(r replay.Result) string { return r.Windows[0].Start.Format(time.DateTime + ".999999") }}
	if windows[0].Windows[0].Start.IsZero() {
		start = resultColumn{"window after request", func(r replay.Result) string { return units.Count(r.Windows[0].First) }}
	}
	fmt.Fprintln(w)
	return writeRuns(w, "run", names, windows, append([]resultColumn{capacityColumn, start}, cacheColumns...))
}
