package charts

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay"
)

// choiceColumns hold a name with parameters, such as semi-hash:local=0.2.
var choiceColumns = []string{"routing", "policy", "topology"}

// positionColumns place a row within its run, in tables of windows, ranks or lives.
var positionColumns = []string{"time", "start", "first_request", "rank", "age_seconds"}

// replayColumns returns the columns of any replay's results, without measures.
func replayColumns() []string {
	header, _ := replay.Table([]replay.Result{{Routing: "any"}})
	return header
}

func (t *Table) has(name string) bool { return slices.Contains(t.Header, name) }

// cells returns a column, or a part of one such as routing.local. A column that
// the table lacks is empty.
func (t *Table) cells(name string) []string {
	if t.derives(name) {
		return t.quotient(quotients[name])
	}
	index, part := slices.Index(t.Header, name), ""
	if whole := t.wholeOf(name); whole != name {
		index, part = slices.Index(t.Header, whole), name[len(whole)+1:]
	}
	cells := make([]string, len(t.Rows))
	for i, row := range t.Rows {
		switch {
		case index < 0:
		case part == "":
			cells[i] = row[index]
		default:
			cells[i] = partOf(row[index], part)
		}
	}
	return cells
}

// quotients are columns that need not be stored: one column over another.
var quotients = map[string][2]string{
	"miss_ratio":       {"misses", "requests"},
	"byte_miss_ratio":  {"missed_bytes", "bytes"},
	"hops_per_request": {"hops", "requests"},
}

func (t *Table) derives(name string) bool {
	operands, ok := quotients[name]
	return ok && !t.has(name) && t.has(operands[0]) && t.has(operands[1])
}

func (t *Table) quotient(operands [2]string) []string {
	cells, divisors := t.cells(operands[0]), t.cells(operands[1])
	for i := range cells {
		dividend, errDividend := strconv.ParseFloat(cells[i], 64)
		divisor, errDivisor := strconv.ParseFloat(divisors[i], 64)
		if cells[i] = ""; errDividend == nil && errDivisor == nil && divisor != 0 {
			cells[i] = strconv.FormatFloat(dividend/divisor, 'g', -1, 64)
		}
	}
	return cells
}

// wholeOf returns the column that name is a part of, or else name.
func (t *Table) wholeOf(name string) string {
	if whole, part, _ := strings.Cut(name, "."); part != "" && !t.has(name) && slices.Contains(choiceColumns, whole) {
		return whole
	}
	return name
}

func nameOf(choice string) string {
	name, _, _ := strings.Cut(choice, ":")
	return name
}

func parametersOf(choice string) []string { return strings.Split(choice, ":")[1:] }

func partOf(choice, part string) string {
	if part == "name" {
		return nameOf(choice)
	}
	for _, parameter := range parametersOf(choice) {
		if value, ok := strings.CutPrefix(parameter, part+"="); ok {
			return value
		}
	}
	return ""
}

// checkColumn reports whether name is a column of the table or a part of one.
func (t *Table) checkColumn(name string) error {
	if t.has(name) {
		return nil
	}
	parts := map[string]bool{}
	for derived := range quotients {
		if t.derives(derived) {
			parts[derived] = true
		}
	}
	if whole := t.wholeOf(name); whole != name && t.has(whole) {
		parts[whole+".name"] = true
		for _, choice := range t.cells(whole) {
			for _, parameter := range parametersOf(choice) {
				key, _, _ := strings.Cut(parameter, "=")
				parts[whole+"."+key] = true
			}
		}
	}
	if parts[name] {
		return nil
	}
	known := slices.Concat(t.Header, slices.Sorted(maps.Keys(parts)))
	for i := range known {
		known[i] = text.Shorten(known[i], 60)
	}
	return spec.Unknown("column", name, known)
}

// settings returns the columns that tell one point of a study from another, in
// the order in which they are best used to name a series.
func (t *Table) settings() []string {
	end := slices.IndexFunc(t.Header, func(name string) bool { return name == "capacity" || name == "rank" || name == "age_seconds" })
	if end < 0 {
		return nil
	}
	var names []string
	// A spreadsheet may have moved columns, so the known ones go by name.
	known := replayColumns()
	others := slices.DeleteFunc(slices.Clone(t.Header[:end]), func(name string) bool { return slices.Contains(known, name) })
	for _, name := range slices.Concat([]string{"routing", "policy", "workload"}, others, []string{"topology", "unit", "size", "warmup"}) {
		if t.has(name) && name != "grid" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// numbers returns a column's values, with NaN for an empty cell.
func (t *Table) numbers(name string) ([]float64, error) {
	numbers := make([]float64, len(t.Rows))
	for row, cell := range t.cells(name) {
		var err error
		if cell == "" || cell == "NA" {
			numbers[row] = math.NaN()
		} else if numbers[row], err = strconv.ParseFloat(cell, 64); err != nil {
			return nil, fmt.Errorf("%s: %s is %q, which is not a number", t.place(row), name, text.Shorten(cell, 40))
		}
	}
	return numbers, nil
}
