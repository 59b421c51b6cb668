package experiment

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/topology"
)

// chartFormats are the values of a file's formats.
var chartFormats = []string{string(plots.PNG), string(plots.SVG), string(plots.PDF)}

// newPlan checks the file and lists its runs. It reads model and graph files,
// but no log.
func newPlan(f *file, own ...cache.Policy) (*plan, error) {
	p, err := expand(f, own)
	if err != nil {
		return nil, err
	}
	for _, format := range f.Formats {
		if !slices.Contains(chartFormats, format.text) {
			return nil, f.errorAt(format.line, spec.Unknown("chart format", format.text, chartFormats))
		}
		if !slices.Contains(p.formats, plots.Format(format.text)) {
			p.formats = append(p.formats, plots.Format(format.text))
		}
	}
	return p, p.checkCharts()
}

// inputPaths returns the files and folders that the plan reads.
func (p *plan) inputPaths() []string {
	paths := slices.Collect(maps.Keys(p.networkFiles))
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
func (p *plan) checkCharts() error {
	if len(p.file.Charts) == 0 {
		return nil
	}
	tables := p.tables(p.blankRuns())
	for _, c := range p.file.Charts {
		t := tables[c.table()]
		if t == nil || len(t.Rows) == 0 {
			needs := map[string]string{tableResults: "that replays", tableWindows: "with a window", tableRanks: "of kind: ranks", tableLives: "of kind: lives"}
			return p.file.errorAt(c.line, fmt.Errorf("a chart of %s needs a grid %s", c.table(), needs[c.table()]))
		}
		if err := p.checkChart(c, t); err != nil {
			return err
		}
	}
	return nil
}

func (p *plan) checkChart(c chart, t *charts.Table) error {
	for _, column := range c.columns() {
		if err := (charts.Plot{Y: []string{column.text}}).Check(t); err != nil {
			return p.file.errorAt(column.line, err)
		}
	}
	// These are the columns whose values are known before anything is run.
	planned := append(p.labelColumns(), windowLength, "policy", "topology", "routing", "size", "seed")
	for _, e := range slices.Concat(c.Where, c.Baseline) {
		whole, _, _ := strings.Cut(e.key.text, ".")
		for _, v := range e.value {
			err := charts.Plot{Where: []charts.Condition{{Column: e.key.text, Values: []string{v.text}}}}.Check(t)
			if err != nil && (slices.Contains(planned, whole) || slices.Contains(planned, e.key.text)) {
				return p.file.errorAt(v.line, err)
			}
		}
	}
	return nil
}

// blankRuns returns the runs as if each had ended without counting anything.
func (p *plan) blankRuns() []finished {
	runs := make([]finished, len(p.runs))
	designs := map[replay.Setup]replay.Result{}
	for i, r := range p.runs {
		if runs[i].run = r; r.Count == kindRanks {
			runs[i].Ranking = &store.Ranking{Total: 1, Ranks: []int{1}, Requests: []int64{1}}
			continue
		} else if r.Count == kindLives {
			runs[i].Lives = []store.Life{{Total: 1, Requests: []int64{1}}}
			continue
		}
		design := replay.Setup{Policy: r.Setup.Policy, Topology: r.topology, Routing: r.Setup.Routing}
		if _, known := designs[design]; !known {
			designs[design] = p.blankResult(design)
		}
		result := designs[design]
		if result.Size, result.Seed = r.Setup.Size, r.Setup.Seed; r.Setup.Window != "" {
			result.Windows = []replay.Window{{}}
			if result.Routing != "" {
				result.NetworkWindows = []replay.NetworkWindow{{Measures: result.Measures}}
			}
		}
		runs[i].Result = &result
	}
	return runs
}

// blankResult has a setup's names as results have them, with the defaults
// filled in and no aliases, and the measures that it declares.
func (p *plan) blankResult(s replay.Setup) replay.Result {
	r := replay.Result{Policy: withMainName(s.Policy, replay.Policies())}
	if s.Topology != "" || s.Routing != "" {
		r.Topology = withMainName(cmp.Or(s.Topology, "cdn"), topology.Kinds())
		r.Routing = withMainName(cmp.Or(s.Routing, "lce"), replay.Schemes())
	}
	declared := s.Columns()
	var names []string
	for _, m := range declared {
		names = append(names, m.Name)
	}
	// Of a numbered family, such as disk_#_failure_ratio, the charts name members.
	for _, c := range p.file.Charts {
		names = append(names, texts(c.columns())...)
	}
	reserved := reservedColumns()
	for _, name := range names {
		if _, ok := catalog.FindMeasure(declared, name); ok && !slices.Contains(reserved, name) {
			r.Measures = append(r.Measures, replay.Measure{Name: name})
		}
	}
	return r
}

func withMainName(choice string, entries []catalog.Entry) string {
	name, _, _ := strings.Cut(choice, ":")
	for _, e := range entries {
		if lower := strings.ToLower(name); lower == e.Name || slices.Contains(e.Aliases, lower) {
			return e.Name + choice[len(name):]
		}
	}
	return choice
}
