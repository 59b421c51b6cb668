package charts

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/filename"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/spec"
)

// A Plot asks for a chart of a [Table]. Every field has a default. A column is
// one of the table's, or a parameter within one, such as "routing.local".
//
// Runs that differ only in their seed become a mean with a 95% confidence
// interval. A setting that By leaves out splits the series further.
type Plot struct {
	Name, Caption                   string // as in a [Figure]
	Title, Subtitle, XLabel, YLabel string
	// X is by default the capacity, or else a setting that varies.
	X string
	// Y is by default the hit ratio. There is a series for each column of Y and
	// each value of By, and a figure for each value of Each.
	Y, By, Each []string
	// Where keeps some of the rows. Baseline has each run compared with the one
	// that meets the conditions and is otherwise the same.
	Where, Baseline []Condition
	Relative        string   // to the baseline: "ratio", "reduction" or "difference"
	Kind            string   // "lines", "points", "bars" or "heatmap"
	Log             []string // the logarithmic axes: "x", "y" or "none"
	FromZero        bool     // the y axis includes zero
	// Labels gives other words for columns and for their values.
	Labels map[string]string
}

var (
	chartKinds = []string{"lines", "points", "bars", "heatmap"}
	logAxes    = []string{"x", "y", "none"}
)

// mostCharts bounds the charts that one Plot's Each can give.
const mostCharts = 200

// Check reports a choice, column or value of the plot that the table lacks.
// With a nil table it checks the choices alone.
func (p Plot) Check(t *Table) error {
	problems := []error{checkChoice("kind", p.Kind, chartKinds), checkChoice("relation", p.Relative, relations)}
	for _, axis := range p.Log {
		problems = append(problems, checkChoice("axis", axis, logAxes))
	}
	if p.Relative != "" && len(p.Baseline) == 0 {
		problems = append(problems, option.Errorf("%s needs %s",
			option.Name{Field: "Plot.Relative", Flag: "--relative"}, option.Name{Field: "Plot.Baseline", Flag: "--baseline"}))
	}
	if t == nil {
		return cmp.Or(problems...)
	}
	for _, name := range slices.Concat([]string{p.X}, p.ys(t), p.By, p.Each) {
		if name != "" {
			problems = append(problems, t.checkColumn(name))
		}
	}
	for _, c := range slices.Concat(p.Where, p.Baseline) {
		problems = append(problems, t.checkColumn(c.Column))
		for _, value := range c.Values {
			problems = append(problems, t.checkValue(c.Column, value))
		}
	}
	return cmp.Or(problems...)
}

func checkChoice(kind, got string, known []string) error {
	if got == "" || slices.Contains(known, got) {
		return nil
	}
	return spec.Unknown(kind, got, known)
}

func (p Plot) ys(t *Table) []string {
	switch {
	case len(p.Y) > 0:
		return p.Y
	case t.has("rank"), t.has("age_seconds"):
		return []string{"share"}
	}
	return []string{"hit_ratio"}
}

// defaultX returns the position within a run if rows have one, or the size if
// that varies, or else the first setting that does.
func (p Plot) defaultX(t *Table, rows []int) string {
	for _, name := range positionColumns {
		if varies(t.cells(name), rows) {
			return name
		}
	}
	groups := groupBy(rows, t.columns(p.Each)...)
	for _, name := range slices.Concat([]string{"size"}, t.settings()) {
		cells := t.cells(name)
		if !slices.Contains(p.By, name) && slices.ContainsFunc(groups, func(group []int) bool { return varies(cells, group) }) {
			if name == "size" && t.has("capacity") {
				break
			}
			return name
		}
	}
	if t.has("capacity") {
		return "capacity"
	}
	return t.Header[0]
}

// Figures draws the plot: one figure, or one for each value of p.Each.
func (p Plot) Figures(t *Table) ([]Figure, error) {
	// A value that no row has only selects less, as when one run of many failed.
	unfiltered := p
	unfiltered.Where = nil
	for _, c := range p.Where {
		unfiltered.Where = append(unfiltered.Where, Condition{Column: c.Column})
	}
	if slices.ContainsFunc(t.Rows, func(row []string) bool { return len(row) != len(t.Header) }) {
		return nil, errors.New("a row of the table is not as long as its header")
	}
	if err := unfiltered.Check(t); err != nil {
		return nil, err
	}
	rows := t.selectRows(p.Where)
	if len(rows) == 0 {
		return nil, errors.New("no row meets all the conditions")
	}
	p.Y = p.ys(t)
	if p.X == "" {
		p.X = p.defaultX(t, rows)
	}
	if p.X == "capacity" && !slices.Contains(p.Each, "unit") && varies(t.cells("unit"), rows) {
		p.Each = append(slices.Clip(p.Each), "unit") // bytes and objects cannot share an axis
	}
	values := make([][]float64, len(p.Y))
	for i, name := range p.Y {
		var err error
		if values[i], err = t.numbers(name); err == nil && len(p.Baseline) > 0 {
			values[i], err = t.relative(values[i], rows, p.Baseline, p.Relative)
		}
		if err != nil {
			return nil, err
		}
	}
	each := t.columns(p.Each)
	groups := groupBy(rows, each...)
	if len(groups) > mostCharts {
		return nil, fmt.Errorf("%s would give %d charts; the limit is %d", strings.Join(p.Each, " and "), len(groups), mostCharts)
	}
	var figures []Figure
	looks, taken := map[string]int{}, filename.Set{}
	for _, group := range groups {
		name := cmp.Or(p.Name, filename.Stem(p.Y[0]+"-by-"+p.X))
		for _, cells := range each {
			if len(groups) > 1 {
				name += "-" + filename.Stem(cmp.Or(cells[group[0]], "none"))
			}
		}
		v, err := newView(t, p, group, values)
		if err != nil {
			return nil, err
		}
		figures = append(figures, Figure{Name: taken.Take(name), Caption: p.Caption, Drawing: v.drawing(looks)})
	}
	return figures, nil
}
