package experiment

import (
	"slices"
	"strconv"
	"time"

	"github.com/wlab/wlab/charts/results"
	"github.com/wlab/wlab/replay"
)

const windowLength = "window_length"

var (
	windowColumns = []string{"first_request", "time", "start"}
	rankColumns   = []string{"rank", "requests", "share", "seed"}
)

// measuredPrefix sets apart a measure that has the name of a variable.
const measuredPrefix = "measured_"

// reservedColumns returns the names that a variable cannot have.
func reservedColumns() []string {
	return slices.Concat(results.ReplayColumns(), []string{"grid", "workload", windowLength}, windowColumns, rankColumns)
}

// A finished run is one with its outcome.
type finished struct {
	run
	outcome
}

func (f finished) result() replay.Result {
	result := *f.Result
	if result.Routing != "" && result.Topology == "" {
		result.Topology = f.topology
	}
	return result
}

// labelColumns returns the columns that say which of the file's runs a row is.
func (p *Plan) labelColumns() []string {
	if slices.ContainsFunc(p.file.Grids, func(g grid) bool { return !g.Name.IsZero() }) {
		return append([]string{"grid", "workload"}, p.variables...)
	}
	return append([]string{"workload"}, p.variables...)
}

func (r run) labels(columns []string) []string {
	cells := make([]string, len(columns))
	for i, column := range columns {
		switch column {
		case "grid":
			cells[i] = r.grid
		case "workload":
			cells[i] = r.workload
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
func (p *Plan) tables(runs []finished) map[string]*results.Table {
	tables := map[string]*results.Table{tableResults: p.resultsTable(runs)}
	for name, t := range map[string]*results.Table{tableWindows: p.windowsTable(runs), tableRanks: p.ranksTable(runs)} {
		if len(t.Rows) > 0 {
			tables[name] = t
		}
	}
	return tables
}

func (p *Plan) resultsTable(runs []finished) *results.Table {
	columns := p.labelColumns()
	var labels [][]string
	var all []replay.Result
	for _, r := range runs {
		if r.Result != nil {
			labels, all = append(labels, r.labels(columns)), append(all, r.result())
		}
	}
	return labelled(columns, labels, all)
}

func labelled(columns []string, labels [][]string, all []replay.Result) *results.Table {
	header, rows := replay.Table(all)
	for i := range rows {
		rows[i] = append(labels[i], rows[i]...)
	}
	for i, name := range header {
		if slices.Contains(columns, name) {
			header[i] = measuredPrefix + name
		}
	}
	return &results.Table{Header: append(columns, header...), Rows: rows}
}

func (p *Plan) windowsTable(runs []finished) *results.Table {
	columns := append(p.labelColumns(), windowLength)
	var labels, positions [][]string
	var all []replay.Result
	for _, r := range runs {
		if r.Result == nil {
			continue
		}
		whole := r.result()
		for _, window := range whole.Windows {
			part := whole
			part.Counts, part.Measures = window.Counts, nil
			position := []string{strconv.FormatInt(window.First, 10), "", ""}
			if !window.Start.IsZero() {
				position[1] = formatFloat(float64(window.Start.UnixMicro()-whole.Windows[0].Start.UnixMicro()) / 1e6)
				position[2] = window.Start.Format(time.RFC3339Nano)
			}
			labels, positions, all = append(labels, r.labels(columns)), append(positions, position), append(all, part)
		}
	}
	t := labelled(columns, labels, all)
	// A window has counts only: the path's sums are those of the whole run.
	for _, name := range []string{"hops", "round_trip_ms"} {
		if at := slices.Index(t.Header, name); at >= 0 {
			t.Header = slices.Delete(t.Header, at, at+1)
			for i := range t.Rows {
				t.Rows[i] = slices.Delete(t.Rows[i], at, at+1)
			}
		}
	}
	at := slices.Index(t.Header, "requests")
	t.Header = slices.Insert(t.Header, at, windowColumns...)
	for i := range t.Rows {
		t.Rows[i] = slices.Insert(t.Rows[i], at, positions[i]...)
	}
	return t
}

func (p *Plan) ranksTable(runs []finished) *results.Table {
	columns := p.labelColumns()
	t := &results.Table{Header: slices.Concat(columns, rankColumns)}
	for _, r := range runs {
		ranked := r.Ranking
		if ranked == nil {
			continue
		}
		for i, rank := range ranked.Ranks {
			t.Rows = append(t.Rows, append(r.labels(columns), strconv.Itoa(rank), strconv.FormatInt(ranked.Requests[i], 10),
				formatFloat(float64(ranked.Requests[i])/float64(ranked.Total)), strconv.FormatUint(r.Setup.Seed, 10)))
		}
	}
	return t
}

func formatFloat(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// Runs lists the runs, or those of a shard, as the file writes them.
func (p *Plan) Runs(shard *Shard) *results.Table {
	runs := p.runs
	if shard != nil {
		runs = p.runsOf(shard.of(p.cells()))
	}
	columns := p.labelColumns()
	t := &results.Table{Header: slices.Concat(columns, []string{"policy", "topology", "routing", "unit", "size", "warmup", windowLength, "seed"})}
	for _, r := range runs {
		s := r.Setup
		if r.Ranks {
			s.Policy = "(ranks)"
		}
		t.Rows = append(t.Rows, append(r.labels(columns), s.Policy, r.topology, s.Routing, string(s.Unit), string(s.Size),
			string(s.Warmup), string(s.Window), strconv.FormatUint(s.Seed, 10)))
	}
	return t
}
