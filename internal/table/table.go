// Package table prints aligned text tables: words to the left, numbers to the
// right, and nothing in a cell that a terminal would obey.
package table

import (
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/text"
)

// quantity matches a number with an optional unit, and the dash for "none".
var quantity = regexp.MustCompile(`^(|-|[-+<>]?[\d.,]+(e[-+]?\d+)? ?[%a-zA-Zµ/]{0,7})$`)

// Table collects rows until Write knows how wide each column is.
type Table struct {
	rows   [][]string
	headed bool
}

// New starts a table. With no header, every column is set to the left, which
// suits a list of labels and values.
func New(header ...string) *Table {
	t := &Table{headed: len(header) > 0}
	if t.headed {
		t.Row(header...)
	}
	return t
}

// WithoutEmptyColumns returns a table of the columns that have a value in some row.
func WithoutEmptyColumns(header []string, rows [][]string) *Table {
	var kept []int
	for column := range header {
		if slices.ContainsFunc(rows, func(row []string) bool { return row[column] != "" }) {
			kept = append(kept, column)
		}
	}
	t := &Table{headed: true}
	for _, row := range append([][]string{header}, rows...) {
		cells := make([]string, len(kept))
		for i, column := range kept {
			cells[i] = row[column]
		}
		t.Row(cells...)
	}
	return t
}

// Row adds a row, which may be shorter than the others.
func (t *Table) Row(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = text.Printable(cell)
	}
	t.rows = append(t.rows, row)
}

type column struct {
	width   int
	numeric bool
}

func (t *Table) columns() []column {
	var columns []column
	for r, row := range t.rows {
		for i, cell := range row {
			if i == len(columns) {
				columns = append(columns, column{numeric: t.headed})
			}
			columns[i].width = max(columns[i].width, utf8.RuneCountInString(cell))
			if r > 0 && !quantity.MatchString(cell) {
				columns[i].numeric = false
			}
		}
	}
	return columns
}

// Write prints the table.
func (t *Table) Write(w io.Writer) error {
	columns := t.columns()
	var out strings.Builder
	for _, row := range t.rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			padding := strings.Repeat(" ", columns[i].width-utf8.RuneCountInString(cell))
			if columns[i].numeric {
				cells[i] = padding + cell
			} else {
				cells[i] = cell + padding
			}
		}
		out.WriteString(strings.TrimRight(strings.Join(cells, "  "), " ") + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// Cell is one cell with what decides its look.
type Cell struct {
	Text            string
	Header, Numeric bool
}

// Cells returns the table row by row, for showing it in another medium.
func (t *Table) Cells() [][]Cell {
	columns := t.columns()
	cells := make([][]Cell, len(t.rows))
	for r, row := range t.rows {
		for i, cell := range row {
			cells[r] = append(cells[r], Cell{cell, t.headed && r == 0, columns[i].numeric})
		}
	}
	return cells
}

// Captioned is a table with a line that says what it shows.
type Captioned struct {
	Caption string
	*Table
}

// Export returns tables that have headers in the form that other programs can use.
func Export(tables []Captioned) []catalog.Table {
	exported := make([]catalog.Table, len(tables))
	for i, t := range tables {
		exported[i] = catalog.Table{Caption: t.Caption, Rows: t.rows}
	}
	return exported
}

// Import undoes Export.
func Import(exported []catalog.Table) []Captioned {
	tables := make([]Captioned, len(exported))
	for i, t := range exported {
		tables[i] = Captioned{t.Caption, &Table{rows: t.Rows, headed: true}}
	}
	return tables
}
