package experiment

import (
	"bytes"
	"encoding/csv"
	"io"
	"slices"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay"
)

// detailWriters write the tables of a network's parts, by name.
var detailWriters = map[string]func(io.Writer, []replay.Result) error{
	"nodes": replay.WriteNodesCSV, "links": replay.WriteLinksCSV, "copies": replay.WriteCopiesCSV,
}

// detailsOf returns a run's own part of each of those tables.
func detailsOf(result replay.Result) (map[string][]byte, error) {
	if result.Detail == nil {
		return nil, nil
	}
	details := map[string][]byte{}
	for name, write := range detailWriters {
		var file bytes.Buffer
		if err := write(&file, []replay.Result{result}); err != nil {
			return nil, err
		}
		details[name] = file.Bytes()
	}
	return details, nil
}

// detailTable joins the runs' parts of one table.
func (p *plan) detailTable(name string, runs []finished) *charts.Table {
	columns := p.labelColumns()
	var header []string
	var labels, rows [][]string
	for _, r := range runs {
		records, _ := csv.NewReader(bytes.NewReader(r.Details[name])).ReadAll() // as wlab wrote them
		if len(records) == 0 {
			continue
		}
		header = records[0]
		for _, row := range records[1:] {
			for i, cell := range row {
				row[i] = text.UnguardCell(cell)
			}
			row[slices.Index(header, "topology")] = r.result().Topology
			labels, rows = append(labels, r.labels(columns)), append(rows, row)
		}
	}
	return labelled(columns, labels, header, rows)
}
