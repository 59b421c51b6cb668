package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/charts"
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

func measureColumn(header, name string, format func(float64) string) resultColumn {
	return resultColumn{header, func(r replay.Result) string {
		if value, ok := r.Measure(name); ok && !math.IsNaN(value) {
			return format(value)
		}
		return ""
	}}
}

func unlessZero(format func(float64) string) func(float64) string {
	return func(x float64) string {
		if x == 0 {
			return ""
		}
		return format(x)
	}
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
		hitRatioColumn, measureColumn("local", "local_hit_ratio", finePercent), byteHitColumn, originColumn,
		measureColumn("hops", "mean_hops", twoDecimals),
		measureColumn("mean ms", "response_ms", units.Figures),
		measureColumn("p95 ms", "response_p95_ms", units.Figures),
		measureColumn("messages", "messages_per_request", unlessZero(twoDecimals)),
		measureColumn("blocked", "blocked_ratio", unlessZero(finePercent)),
		measureColumn("imbalance", "load_imbalance", twoDecimals),
	}
)

// writeResults prints one row a run, with the runs of one size together.
func writeResults(w io.Writer, results []replay.Result) error {
	results = slices.SortedStableFunc(slices.Values(results), func(a, b replay.Result) int { return cmp.Compare(a.Capacity, b.Capacity) })
	names, shared := charts.RunNames(results)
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
	rows := make([][]string, len(results))
	for i, name := range names {
		rows[i] = []string{name}
	}
	header := []string{kind}
	for _, column := range columns {
		if !slices.ContainsFunc(results, func(r replay.Result) bool { return column.cell(r) != "" }) {
			continue
		}
		header = append(header, column.header)
		for i, r := range results {
			rows[i] = append(rows[i], column.cell(r))
		}
	}
	out := table.New(header...)
	for _, row := range rows {
		out.Row(row...)
	}
	return out.Write(w)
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

// schemeColumn shows a measure in the unit that its name ends with.
func schemeColumn(name string) resultColumn {
	header := strings.ReplaceAll(name, "_", " ")
	if strings.HasSuffix(name, "_ratio") || strings.HasSuffix(name, "_share") {
		return measureColumn(header, name, finePercent)
	}
	if !strings.HasSuffix(name, "_bytes") {
		return measureColumn(header, name, units.Figures)
	}
	return resultColumn{header, func(r replay.Result) string {
		return measureColumn(header, name, func(x float64) string { return formatCapacity(int64(x), r.Unit == replay.Objects) }).cell(r)
	}}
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
	runNames, _ := charts.RunNames(results)
	var names []string
	var windows []replay.Result
	for i, r := range results {
		for _, window := range r.Windows {
			r.Counts, r.Windows = window.Counts, []replay.Window{window}
			names, windows = append(names, runNames[i]), append(windows, r)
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
