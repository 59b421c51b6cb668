package replay

import (
	"encoding/csv"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/text"
)

// formatFloat writes x exactly, or nothing if it is not finite.
func formatFloat(x float64) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return ""
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// Table returns the header and rows of results.csv, one row a run that did not
// fail. The columns are the JSON keys that hold a single value; a cell is empty
// where a run lacks the measure. Cells are not yet guarded against spreadsheets.
func Table(results []Result) (header []string, rows [][]string) {
	results = succeeded(results)
	columns := inUse(slices.Concat(setupColumns, countColumns, pathColumns, measureColumns(results), closingColumns), results)
	for i := range results {
		rows = append(rows, cells(columns, &results[i]))
	}
	return names(columns), rows
}

// WindowTable returns the header and rows of windows.csv, one row for each
// window of each run, in order. It is otherwise like [Table].
func WindowTable(results []Result) (header []string, rows [][]string) {
	results = succeeded(results)
	var windows []Result
	for _, r := range results {
		for i := range r.Windows {
			windows = append(windows, r.During(i))
		}
	}
	columns := inUse(slices.Concat(setupColumns, windowColumns, countColumns, pathColumns, measureColumns(windows), closingColumns), results)
	for i := range windows {
		rows = append(rows, cells(columns, &windows[i]))
	}
	return names(columns), rows
}

// WriteCSV writes the results' [Table].
func WriteCSV(w io.Writer, results []Result) error {
	header, rows := Table(results)
	return writeTable(w, header, slices.Values(rows))
}

// WriteWindowsCSV writes the results' [WindowTable].
func WriteWindowsCSV(w io.Writer, results []Result) error {
	header, rows := WindowTable(results)
	return writeTable(w, header, slices.Values(rows))
}

func writeTable(w io.Writer, header []string, rows iter.Seq[[]string]) error {
	out := csv.NewWriter(w)
	writeRow(out, header)
	for row := range rows {
		writeRow(out, row)
	}
	out.Flush()
	return out.Error()
}

func formatTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339Nano)
}

// writeRow leaves a failure for out.Error.
func writeRow(out *csv.Writer, row []string) {
	for i, cell := range row {
		if _, err := strconv.ParseFloat(cell, 64); err != nil {
			row[i] = text.GuardCell(cell)
		}
	}
	_ = out.Write(row)
}

func succeeded(results []Result) []Result {
	return slices.DeleteFunc(slices.Clone(results), func(r Result) bool { return r.Err != nil })
}

func inUse(columns []column, results []Result) []column {
	if slices.ContainsFunc(results, func(r Result) bool { return r.Routing != "" }) {
		return columns
	}
	return slices.DeleteFunc(columns, func(c column) bool { return c.network })
}

// measureColumns returns a column for each measure, in order of first use.
func measureColumns(results []Result) []column {
	var columns []column
	seen := map[string]bool{}
	for _, result := range results {
		for _, m := range result.Measures {
			if seen[m.Name] {
				continue
			}
			seen[m.Name] = true
			columns = append(columns, column{Measure: catalog.Measure{Name: m.Name}, cell: func(r *Result) string {
				if value, ok := r.Measure(m.Name); ok {
					return formatFloat(value)
				}
				return ""
			}})
		}
	}
	return columns
}

func names(columns []column) []string {
	header := make([]string, len(columns))
	for i, c := range columns {
		header[i] = c.Name
	}
	return header
}

func cells(columns []column, r *Result) []string {
	row := make([]string, len(columns))
	for i, c := range columns {
		row[i] = c.cell(r)
	}
	return row
}
