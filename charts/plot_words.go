package charts

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/filename"
	"github.com/wlab/wlab/plots"
)

// longChoice is the length from which a name's constant parameters are not shown.
const longChoice = 24

func joinWords(parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), ", ")
}

func isShare(cell string) bool { return strings.HasSuffix(cell, "%") }

func (v *view) quantity(column string) quantity {
	objects := len(v.rows) > 0 && v.table.has("unit") && v.table.Rows[v.rows[0]][slices.Index(v.table.Header, "unit")] == "objects"
	q := quantityOf(column, objects)
	q.label = cmp.Or(v.Labels[column], q.label)
	return q
}

// columnName returns a column's label as it reads within a sentence.
func (v *view) columnName(column string) string {
	return lowered(v.quantity(column).label, v.Labels[column] != "")
}

// displayer returns the function that words a column's cells for a legend or an
// axis: by the plot's labels, or else as briefly as still tells them apart.
func (v *view) displayer(column string, cells []string) func(cell string) string {
	var brief, files map[string]string
	if slices.Contains(choiceColumns, column) {
		brief = withoutConstantParameters(cells, v.rows)
	}
	if column == "topology" {
		files = filename.WithoutFolders(distinct(cells))
	}
	return func(cell string) string {
		short := cmp.Or(brief[cell], cell)
		if label := cmp.Or(v.Labels[cell], v.Labels[short]); label != "" {
			return label
		}
		if label := v.Labels[nameOf(cell)]; label != "" {
			return joinWords(append([]string{label}, parametersOf(short)...)...)
		}
		whole := cmp.Or(files[cell], cell)
		if len(whole) < longChoice {
			return whole
		}
		return strings.TrimPrefix(short, strings.TrimSuffix(cell, whole))
	}
}

// withoutConstantParameters maps the choices in some rows to what is left when
// each parameter that never changes is dropped. It maps none if two would read alike.
func withoutConstantParameters(cells []string, rows []int) map[string]string {
	shorter := dropParameters(cells, rows, func(_ int, value, first string) bool { return value == first })
	brief, whole := map[string]string{}, map[string]string{}
	for _, row := range rows {
		if other, taken := whole[shorter[row]]; taken && other != cells[row] {
			return nil
		}
		brief[cells[row]], whole[shorter[row]] = shorter[row], cells[row]
	}
	return brief
}

// describer is like displayer, but names the column where a value alone says little.
func (v *view) describer(column string, cells []string) func(cell string) string {
	display := v.displayer(column, cells)
	return func(cell string) string {
		switch {
		case cell == "" || v.Labels[cell] != "" || cell[0] > '9' || slices.Contains(choiceColumns, column):
			return display(cell)
		case column == "size":
			return "size " + cell
		}
		return cmp.Or(v.Labels[column], column) + " = " + cell
	}
}

// seriesNames returns each series' name, and its key if it has a policy or
// scheme to take its colour from.
func (v *view) seriesNames(groups [][]int) (names, keys []string) {
	names, keys = make([]string, len(groups)), make([]string, len(groups))
	uses := map[string]int{}
	for at, s := range v.splits {
		describe := v.describer(s.column, s.cells)
		// A setting that was not asked for is named only where it tells series apart.
		firsts, needed := map[string]string{}, map[string]bool{}
		for i, rows := range groups {
			if _, seen := firsts[names[i]]; !seen {
				firsts[names[i]] = s.cells[rows[0]]
			}
			needed[names[i]] = needed[names[i]] || at < len(v.By) || firsts[names[i]] != s.cells[rows[0]]
		}
		for i, rows := range groups {
			cell := s.cells[rows[0]]
			if needed[names[i]] {
				names[i] = joinWords(names[i], describe(cell))
			}
			if whole := v.table.wholeOf(s.column); keys[i] == "" && (whole == "routing" || whole == "policy") {
				keys[i] = cell
				uses[cell] += len(v.Y)
			}
		}
	}
	for i := range groups {
		// Dashes tell only a few lines of one colour apart.
		if uses[keys[i]] > 3 || len(uses) == 1 && uses[keys[i]] > 1 {
			clear(keys)
		}
		if names[i] == "" && len(groups) > 1 {
			names[i] = "others"
		}
	}
	return names, keys
}

// sharedLabel names several y columns by the words that they have in common.
func (v *view) sharedLabel() string {
	words := strings.Fields(v.columnName(v.Y[0]))
	for _, column := range v.Y[1:] {
		others := strings.Fields(v.columnName(column))
		words = slices.DeleteFunc(words, func(word string) bool { return !slices.Contains(others, word) })
	}
	return cmp.Or(capitalised(strings.Join(words, " ")), "Value")
}

func (v *view) againstBaseline() string {
	if len(v.Baseline) == 0 {
		return ""
	}
	var parts []string
	for _, c := range v.Baseline {
		for _, value := range c.Values {
			parts = append(parts, v.describer(c.Column, v.table.cells(c.Column))(value))
		}
	}
	link := map[string]string{"reduction": " saved against ", "difference": " less that of "}[v.Relative]
	return cmp.Or(link, " relative to ") + joinWords(parts...)
}

func (v *view) title(chart plots.Chart) string {
	if v.Title != "" {
		return v.Title
	}
	x := strings.TrimSuffix(cmp.Or(v.XLabel, v.columnName(v.X)), " (objects)")
	if v.XLabel == "" && (v.X == "time" || v.X == "start") {
		return chart.Y.Label + " over time"
	}
	if v.categorical() || len(v.Baseline) > 0 {
		return chart.Y.Label + ", by " + x
	}
	return chart.Y.Label + " against " + x
}

// subtitle says what the chart's runs have in common, and what its bands mean.
func (v *view) subtitle(repeats int) string {
	columns := v.Each
	if v.Subtitle == "" {
		columns = distinct(slices.Concat([]string{"workload"}, v.Each, []string{"size"}))
	}
	parts := []string{v.Subtitle}
	for _, column := range columns {
		cells := v.table.cells(column)
		inLegend := slices.ContainsFunc(v.splits, func(s split) bool { return s.column == column })
		if len(v.rows) > 0 && !varies(cells, v.rows) && !inLegend && column != v.X {
			part := v.describer(column, cells)(cells[v.rows[0]])
			if column == "workload" && part != "" && part == cells[v.rows[0]] {
				part = "Workload " + part
			}
			parts = append(parts, part)
		}
	}
	var statistics string
	if repeats > 1 {
		statistics = fmt.Sprintf("means of %d runs", repeats)
		if v.Kind != "heatmap" {
			statistics += " with 95% confidence intervals"
		}
	}
	return strings.Trim(joinWords(parts...)+"; "+statistics, "; ")
}
