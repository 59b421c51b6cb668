package experiment

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/wlab/wlab/charts/results"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// ChartFormats are the values of a file's formats.
var ChartFormats = []string{string(plots.PNG), string(plots.SVG), string(plots.PDF)}

// NewPlan checks the file and lists its runs. It reads model and GraphML files,
// but no log.
func NewPlan(ctx context.Context, f *File) (*Plan, error) {
	p, err := expand(f)
	if err != nil {
		return nil, err
	}
	for _, format := range f.Formats {
		if !slices.Contains(ChartFormats, format.text) {
			return nil, f.errorAt(format.line, spec.Unknown("chart format", format.text, ChartFormats))
		}
		if !slices.Contains(p.formats, plots.Format(format.text)) {
			p.formats = append(p.formats, plots.Format(format.text))
		}
	}
	return p, p.checkCharts(ctx)
}

// Inputs returns the files and folders that the plan reads.
func (p *Plan) Inputs() []string {
	paths := slices.Collect(maps.Keys(p.graphs))
	if !p.file.builtin {
		paths = append(paths, p.file.path)
	}
	for _, from := range p.sources {
		paths = append(paths, from.paths()...)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// checkCharts tries the charts' names on tables that have the plan's settings
// and no figures, so that a slip does not wait for the last run to show.
func (p *Plan) checkCharts(ctx context.Context) error {
	if len(p.file.Charts) == 0 {
		return nil
	}
	tables := p.tables(p.blankRuns())
	sure := p.addMeasures(ctx, tables[tableResults])
	for _, c := range p.file.Charts {
		t := tables[c.table()]
		if t == nil || len(t.Rows) == 0 {
			needs := map[string]string{tableResults: "that replays", tableWindows: "with a window", tableRanks: "of kind: ranks"}
			return p.file.errorAt(c.line, fmt.Errorf("a chart of %s needs a grid %s", c.table(), needs[c.table()]))
		}
		if err := p.checkChart(c, t, sure || c.table() != tableResults); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (p *Plan) checkChart(c chart, t *results.Table, sure bool) error {
	for _, column := range c.columns() {
		if err := t.CheckColumn(column.text); err != nil && sure {
			return p.file.errorAt(column.line, err)
		}
	}
	for _, e := range slices.Concat(c.Where, c.Baseline) {
		for _, v := range e.value {
			if err := t.CheckValue(e.key.text, v.text); err != nil && t.IsPlanned(e.key.text) {
				return p.file.errorAt(v.line, err)
			}
		}
	}
	if !c.Relative.IsZero() && len(c.Baseline) == 0 {
		return p.file.errorAt(c.Relative.line, errors.New("relative needs a baseline, such as baseline: {policy: lru}"))
	}
	return nil
}

// blankRuns returns the runs as if each had ended without counting anything.
func (p *Plan) blankRuns() []finished {
	runs := make([]finished, len(p.runs))
	named := map[replay.Setup]replay.Setup{}
	for i, r := range p.runs {
		if runs[i].run = r; r.Ranks {
			runs[i].Ranking = &ranking{Total: 1, Ranks: []int{1}, Requests: []int64{1}}
			continue
		}
		design := replay.Setup{Policy: r.Setup.Policy, Topology: r.topology, Routing: r.Setup.Routing}
		if _, known := named[design]; !known {
			named[design] = canonical(design)
		}
		s := named[design]
		runs[i].Result = &replay.Result{Policy: s.Policy, Topology: s.Topology, Routing: s.Routing, Size: r.Setup.Size, Seed: r.Setup.Seed}
		if r.Setup.Window != "" {
			runs[i].Result.Windows = []replay.Window{{}}
		}
	}
	return runs
}
