package results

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

// positionColumns place a row within its run, in tables of windows or ranks.
var positionColumns = []string{"time", "start", "first_request", "rank"}

// ReplayColumns returns the columns of any replay's results, without measures.
func ReplayColumns() []string {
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

// CheckColumn reports whether name is a column of the table or a part of one.
func (t *Table) CheckColumn(name string) error {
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
	end := slices.IndexFunc(t.Header, func(name string) bool { return name == "capacity" || name == "rank" })
	if end < 0 {
		return nil
	}
	var names []string
	// A spreadsheet may have moved columns, so the known ones go by name.
	known := ReplayColumns()
	others := slices.DeleteFunc(slices.Clone(t.Header[:end]), func(name string) bool { return slices.Contains(known, name) })
	for _, name := range slices.Concat([]string{"routing", "policy", "workload"}, others, []string{"topology", "unit", "size", "warmup"}) {
		if t.has(name) && name != "grid" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// IsPlanned reports whether a column's values are known before anything is run.
func (t *Table) IsPlanned(name string) bool {
	name = t.wholeOf(name)
	return name == "grid" || name == "seed" || name != "unit" && name != "warmup" && slices.Contains(t.settings(), name)
}

// AddColumn adds an empty column.
func (t *Table) AddColumn(name string) {
	t.Header = append(t.Header, name)
	for i := range t.Rows {
		t.Rows[i] = append(t.Rows[i], "")
	}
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

// A Condition holds for the rows whose Column has one of the Values.
type Condition struct {
	Column string
	Values []string
}

// Matches reports whether a cell has the wanted value: the same text or number,
// or for a choice the same name and at least the wanted parameters.
func Matches(column, cell, wanted string) bool {
	if cell == wanted {
		return true
	}
	if slices.Contains(choiceColumns, column) {
		lacks := func(parameter string) bool { return !slices.Contains(parametersOf(cell), parameter) }
		return nameOf(cell) == nameOf(wanted) && !slices.ContainsFunc(parametersOf(wanted), lacks)
	}
	a, errA := strconv.ParseFloat(cell, 64)
	b, errB := strconv.ParseFloat(wanted, 64)
	return errA == nil && errB == nil && a == b
}

// CheckValue reports whether any row has the value in the column.
func (t *Table) CheckValue(column, value string) error {
	known := distinct(t.cells(column))
	if slices.ContainsFunc(known, func(cell string) bool { return Matches(column, cell, value) }) {
		return nil
	}
	return spec.Unknown(column, value, slices.DeleteFunc(known, func(cell string) bool { return cell == "" }))
}

// selectRows returns the rows that meet every condition.
func (t *Table) selectRows(conditions []Condition) []int {
	rows := make([]int, len(t.Rows))
	for i := range rows {
		rows[i] = i
	}
	for _, c := range conditions {
		cells := t.cells(c.Column)
		rows = slices.DeleteFunc(rows, func(row int) bool {
			return !slices.ContainsFunc(c.Values, func(value string) bool { return Matches(c.Column, cells[row], value) })
		})
	}
	return rows
}

func distinct(cells []string) []string {
	seen := map[string]bool{}
	var values []string
	for _, cell := range cells {
		if !seen[cell] {
			seen[cell] = true
			values = append(values, cell)
		}
	}
	return values
}

func varies(column []string, rows []int) bool {
	return slices.ContainsFunc(rows, func(row int) bool { return column[row] != column[rows[0]] })
}

func joined(row int, columns [][]string) string {
	var key strings.Builder
	for _, column := range columns {
		key.WriteString(column[row])
		key.WriteByte(0)
	}
	return key.String()
}

// groupBy sorts rows into groups that agree in every column, in order of first appearance.
func groupBy(rows []int, columns ...[]string) [][]int {
	var groups [][]int
	indexes := map[string]int{}
	for _, row := range rows {
		key := joined(row, columns)
		index, known := indexes[key]
		if !known {
			index, indexes[key] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[index] = append(groups[index], row)
	}
	return groups
}

func (t *Table) columns(names []string) [][]string {
	columns := make([][]string, len(names))
	for i, name := range names {
		columns[i] = t.cells(name)
	}
	return columns
}
