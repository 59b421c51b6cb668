package experiment

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/filename"
)

func (c chart) table() string { return cmp.Or(c.Data.text, tableResults) }

func (c chart) plot() charts.Plot {
	p := charts.Plot{
		Name: c.Name.text, Title: c.Title.text, Subtitle: c.Subtitle.text, XLabel: c.XLabel.text, YLabel: c.YLabel.text,
		X: c.X.text, Y: texts(c.Y), By: texts(c.By), Each: texts(c.Each), Kind: c.Kind.text, Log: texts(c.Log),
		Where: conditions(c.Where), Baseline: conditions(c.Baseline), Relative: c.Relative.text, FromZero: c.FromZero,
		Labels: map[string]string{},
	}
	for _, e := range c.Labels {
		p.Labels[e.key.text] = e.value.text
	}
	return p
}

func conditions(m mapping[[]value]) []charts.Condition {
	var all []charts.Condition
	for _, e := range m {
		all = append(all, charts.Condition{Column: e.key.text, Values: texts(e.value)})
	}
	return all
}

// Beyond these, default charts are not split, and lines are hard to follow.
const (
	mostDefaultCharts = 40
	mostLines         = 12
)

// defaultCharts are those of a file that names none.
func (p *plan) defaultCharts(tables map[string]*charts.Table) []chart {
	workloads, sizes, designs := map[string]bool{}, map[[2]string]bool{}, map[[2]string]bool{}
	for _, r := range p.runs {
		workloads[r.workload], sizes[[2]string{r.workload, string(r.Setup.Size)}] = true, true
		designs[[2]string{r.Setup.Policy, r.Setup.Routing}] = true
	}
	var each, eachSize []value
	if len(workloads) <= mostDefaultCharts {
		each = []value{{text: "workload"}}
	}
	if len(sizes) <= mostDefaultCharts {
		eachSize = []value{{text: "workload"}, {text: "size"}}
	}
	all := []chart{
		{Name: value{text: "hit-ratio"}, Each: each},
		{Name: value{text: "byte-hit-ratio"}, Y: []value{{text: "byte_hit_ratio"}}, Each: each},
		{Name: value{text: "hit-ratio-over-time"}, Data: value{text: tableWindows}, Each: eachSize},
		{Name: value{text: "popularity"}, Data: value{text: tableRanks}},
		{Name: value{text: "life-cycle"}, Data: value{text: tableLives}, Where: mapping[[]value]{{value{text: "object"}, []value{{text: allObjects}}}}},
	}
	if len(designs) > mostLines {
		all = append(all, chart{Name: value{text: "ranking"}, Kind: value{text: "heatmap"}, X: value{text: "size"}, Each: each})
	}
	return slices.DeleteFunc(all, func(c chart) bool { return tables[c.table()] == nil || len(tables[c.table()].Rows) == 0 })
}

// figures draws the charts that it can, and says why not the others.
func (p *plan) figures(tables map[string]*charts.Table) ([]charts.Figure, error) {
	wanted := p.file.Charts
	if len(wanted) == 0 {
		wanted = p.defaultCharts(tables)
	}
	var figures []charts.Figure
	var problems []error
	taken := filename.Set{}
	for _, c := range wanted {
		drawn, err := c.draw(tables[c.table()])
		if err != nil {
			problems = append(problems, p.file.errorAt(c.line, fmt.Errorf("cannot draw the chart: %w", err)))
		}
		for _, figure := range drawn {
			if figure.Name = taken.Take(figure.Name); p.file.NoTitles {
				figure = figure.Untitled()
			}
			figures = append(figures, figure)
		}
	}
	return figures, errors.Join(problems...)
}

func (c chart) draw(t *charts.Table) ([]charts.Figure, error) {
	if t == nil || len(t.Rows) == 0 {
		return nil, fmt.Errorf("no run gave %s", c.table())
	}
	return c.plot().Figures(t)
}

// columns returns every column that the chart names.
func (c chart) columns() []value {
	all := slices.Concat([]value{c.X}, c.Y, c.By, c.Each)
	for _, e := range slices.Concat(c.Where, c.Baseline) {
		all = append(all, e.key)
	}
	return slices.DeleteFunc(all, value.IsZero)
}
