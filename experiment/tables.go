package experiment

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay"
)

const (
	windowLength   = "window_length"
	sitesFile      = "sites_file"
	assignmentFile = "assignment_file"
)

var (
	windowColumns = []string{"first_request", "time", "start"}
	rankColumns   = []string{"rank", "requests", "share", "seed"}
)

// measuredPrefix sets apart a measure that has the name of a variable.
const measuredPrefix = "measured_"

// reservedColumns returns the names that a variable cannot have.
func reservedColumns() []string {
	replayed, _ := replay.Table([]replay.Result{{Routing: "any"}})
	return slices.Concat(replayed, []string{"grid", "workload", windowLength, sitesFile, assignmentFile}, windowColumns, rankColumns)
}

// A finished run is one with its outcome.
type finished struct {
	run
	store.Outcome
}

func (f finished) result() replay.Result {
	result := *f.Result
	if result.Routing != "" && result.Topology == "" {
		result.Topology = f.topology
	}
	return result
}

// labelColumns returns the columns that say which of the file's runs a row is.
func (p *plan) labelColumns() []string {
	some := func(has func(g grid) bool) bool { return slices.ContainsFunc(p.file.Grids, has) }
	columns := append([]string{"workload"}, p.variables...)
	if some(func(g grid) bool { return !g.Name.IsZero() }) {
		columns = slices.Insert(columns, 0, "grid")
	}
	if some(func(g grid) bool { return g.Sites.text != p.file.Grids[0].Sites.text }) {
		columns = append(columns, sitesFile)
	}
	if some(func(g grid) bool { return g.Assignment.text != p.file.Grids[0].Assignment.text }) {
		columns = append(columns, assignmentFile)
	}
	return columns
}

func (r run) labels(columns []string) []string {
	cells := make([]string, len(columns))
	for i, column := range columns {
		switch column {
		case "grid":
			cells[i] = r.grid
		case "workload":
			cells[i] = r.workload
		case sitesFile:
			cells[i] = r.sites
		case assignmentFile:
			cells[i] = r.assignment
		case windowLength:
			cells[i] = string(r.Setup.Window)
		default:
			cells[i] = r.bound[column].text
		}
	}
	return cells
}

// tables returns the tables of the runs by name. Only that of results is there
// when it has no rows.
func (p *plan) tables(runs []finished) map[string]*charts.Table {
	tables := map[string]*charts.Table{tableWindows: p.windowsTable(runs), tableRanks: p.ranksTable(runs), tableLives: p.livesTable(runs)}
	for name := range detailWriters {
		tables[name] = p.detailTable(name, runs)
	}
	maps.DeleteFunc(tables, func(_ string, t *charts.Table) bool { return len(t.Rows) == 0 })
	tables[tableResults] = p.resultsTable(runs)
	return tables
}

func (p *plan) resultsTable(runs []finished) *charts.Table {
	columns := p.labelColumns()
	var labels [][]string
	var all []replay.Result
	for _, r := range runs {
		if r.Result != nil {
			labels, all = append(labels, r.labels(columns)), append(all, r.result())
		}
	}
	header, rows := replay.Table(all)
	return labelled(columns, labels, header, rows)
}

func labelled(columns []string, labels [][]string, header []string, rows [][]string) *charts.Table {
	for i := range rows {
		rows[i] = append(labels[i], rows[i]...)
	}
	for i, name := range header {
		if slices.Contains(columns, name) {
			header[i] = measuredPrefix + name
		}
	}
	return &charts.Table{Header: append(columns, header...), Rows: rows}
}

func (p *plan) windowsTable(runs []finished) *charts.Table {
	columns := append(p.labelColumns(), windowLength)
	var labels [][]string
	var times []string
	var all []replay.Result
	for _, r := range runs {
		if r.Result == nil || len(r.Result.Windows) == 0 {
			continue
		}
		all = append(all, r.result())
		for _, window := range r.Result.Windows {
			var seconds string
			if !window.Start.IsZero() {
				seconds = formatFloat(float64(window.Start.UnixMicro()-r.Result.Windows[0].Start.UnixMicro()) / 1e6)
			}
			labels, times = append(labels, r.labels(columns)), append(times, seconds)
		}
	}
	header, rows := replay.WindowTable(all)
	at := slices.Index(header, "start")
	for i := range rows {
		rows[i] = slices.Insert(rows[i], at, times[i])
	}
	return labelled(columns, labels, slices.Insert(header, at, "time"), rows)
}

func formatFloat(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

func writeCSV(w io.Writer, t *charts.Table) error {
	guarded := make([][]string, 0, len(t.Rows)+1)
	for _, row := range slices.Concat([][]string{t.Header}, t.Rows) {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = text.GuardCell(cell)
		}
		guarded = append(guarded, cells)
	}
	return csv.NewWriter(w).WriteAll(guarded)
}

// list returns the runs as the file writes them.
func (p *plan) list(runs []run) *charts.Table {
	columns := p.labelColumns()
	t := &charts.Table{Header: slices.Concat(columns, []string{"policy", "topology", "routing", "unit", "size", "warmup", windowLength, "seed"})}
	for _, r := range runs {
		s := r.Setup
		if r.Count != "" {
			s.Policy = "(" + r.Count + ")"
		}
		t.Rows = append(t.Rows, append(r.labels(columns), s.Policy, r.topology, s.Routing, string(s.Unit), string(s.Size),
			string(s.Warmup), string(s.Window), strconv.FormatUint(s.Seed, 10)))
	}
	return t
}
