package charts

import (
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/spec"
)

// A Condition holds for the rows whose Column has one of the Values. A policy,
// scheme or topology matches whatever further parameters it has.
type Condition struct {
	Column string
	Values []string
}

// matches reports whether a cell has the wanted value: the same text or number,
// or for a choice the same name and at least the wanted parameters.
func matches(column, cell, wanted string) bool {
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

// checkValue reports whether any row has the value in the column.
func (t *Table) checkValue(column, value string) error {
	known := distinct(t.cells(column))
	if slices.ContainsFunc(known, func(cell string) bool { return matches(column, cell, value) }) {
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
			return !slices.ContainsFunc(c.Values, func(value string) bool { return matches(c.Column, cells[row], value) })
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
