package results

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/spec"
)

// A Plot asks for a chart of a table. Every field has a default.
type Plot struct {
	Name                            string // the stem of the file's name
	Title, Subtitle, XLabel, YLabel string
	X                               string
	Y, By, Each                     []string
	Where, Baseline                 []Condition
	Relative                        string   // one of Relations
	Kind                            string   // one of Kinds
	Log                             []string // of LogAxes
	Labels                          map[string]string
}

// The choices of a Plot.
var (
	Kinds   = []string{"lines", "points", "bars", "heatmap"}
	LogAxes = []string{"x", "y", "none"}
)

// mostCharts bounds the charts that one Plot's Each can give.
const mostCharts = 200

// Check reports a choice, column or value of the plot that the table lacks.
func (p Plot) Check(t *Table) error {
	problems := []error{checkChoice("kind", p.Kind, Kinds), checkChoice("relation", p.Relative, Relations)}
	for _, axis := range p.Log {
		problems = append(problems, checkChoice("axis", axis, LogAxes))
	}
	if p.Relative != "" && len(p.Baseline) == 0 {
		problems = append(problems, errors.New("relative needs a baseline"))
	}
	for _, name := range slices.Concat([]string{p.X}, p.ys(t), p.By, p.Each) {
		if name != "" {
			problems = append(problems, t.CheckColumn(name))
		}
	}
	for _, c := range slices.Concat(p.Where, p.Baseline) {
		problems = append(problems, t.CheckColumn(c.Column))
		for _, value := range c.Values {
			problems = append(problems, t.CheckValue(c.Column, value))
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
	case t.has("rank"):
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

// Figures draws the plot, which has passed Check: one figure, or one for each
// value of p.Each.
func (p Plot) Figures(t *Table) ([]charts.Figure, error) {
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
	var figures []charts.Figure
	palette := map[string]int{}
	for _, group := range groups {
		name := cmp.Or(p.Name, FileStem(p.Y[0]+"-by-"+p.X))
		for _, cells := range each {
			if len(groups) > 1 {
				name += "-" + FileStem(cmp.Or(cells[group[0]], "none"))
			}
		}
		v, err := newView(t, p, group, values)
		if err != nil {
			return nil, err
		}
		figures = append(figures, charts.Figure{Name: name, Drawing: v.drawing(palette)})
	}
	return Renamed(figures), nil
}

var unsafeInNames = regexp.MustCompile(`[^\pL\pN.]+`)

// FileStem makes s safe as part of a file's name on any system.
func FileStem(s string) string {
	s = strings.Trim(unsafeInNames.ReplaceAllString(strings.ReplaceAll(s, "%", "pct"), "-"), "-.")
	return cmp.Or(strings.ToValidUTF8(s[:min(len(s), 60)], ""), "chart")
}

// Renamed numbers the figures whose names would make one file, also where the
// file system ignores case.
func Renamed(figures []charts.Figure) []charts.Figure {
	taken := map[string]bool{}
	for i, figure := range figures {
		for n := 2; taken[strings.ToLower(figures[i].Name)]; n++ {
			figures[i].Name = fmt.Sprintf("%s-%d", figure.Name, n)
		}
		taken[strings.ToLower(figures[i].Name)] = true
	}
	return figures
}
