package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/wlab/wlab/internal/units"
)

// WithoutEmptyColumns returns the columns that have a value in some row.
func (t *Table) WithoutEmptyColumns() *Table {
	kept := &Table{Rows: make([][]string, len(t.Rows))}
	for column, name := range t.Header {
		if len(t.Rows) > 0 && !slices.ContainsFunc(t.Rows, func(row []string) bool { return row[column] != "" }) {
			continue
		}
		kept.Header = append(kept.Header, name)
		for i, row := range t.Rows {
			kept.Rows[i] = append(kept.Rows[i], row[column])
		}
	}
	return kept
}

// Overview returns, for a terminal, the settings that vary and the two hit
// ratios as means over the seeds.
func (t *Table) Overview() *Table {
	rows := t.selectRows(nil)
	overview := &Table{}
	for _, name := range t.Header {
		// As a number of requests the warm-up may differ by seed, so only a clash shows it.
		switch cells := t.cells(name); {
		case name == "warmup":
			settings := t.columns(append(slices.Clip(overview.Header), "seed"))
			if slices.ContainsFunc(groupBy(rows, settings...), func(group []int) bool { return varies(cells, group) }) {
				overview.Header = append(overview.Header, name)
			}
		case name == "workload", name == "policy", name == "size", slices.Contains(t.settings(), name) && varies(cells, rows):
			overview.Header = append(overview.Header, name)
		}
	}
	settings, seeds := t.columns(overview.Header), t.cells("seed")
	hits, _ := t.numbers("hit_ratio") // as wlab wrote them
	byteHits, _ := t.numbers("byte_hit_ratio")
	for _, group := range groupBy(rows, settings...) {
		var row []string
		for _, cells := range settings {
			row = append(row, cells[group[0]])
		}
		hit, byteHit := estimateOf(hits, seeds, group), estimateOf(byteHits, seeds, group)
		overview.Rows = append(overview.Rows, append(row, strconv.Itoa(hit.repeats), units.Percent(hit.mean), units.Percent(byteHit.mean)))
	}
	overview.Header = append(overview.Header, "runs", "hit ratio", "byte hit ratio")
	return overview
}

// MarshalJSON writes an object for each row, without its empty cells. Settings
// are text, as in an experiment's file; the other numbers are numbers.
func (t *Table) MarshalJSON() ([]byte, error) {
	firstNumber := slices.IndexFunc(t.Header, func(name string) bool { return name == "capacity" || name == "seed" })
	objects := make([][]byte, len(t.Rows))
	for i, row := range t.Rows {
		var pairs [][]byte
		for column, cell := range row {
			key, _ := json.Marshal(t.Header[column]) // a string always encodes
			value, err := json.Marshal(json.Number(cell))
			if err != nil || column < firstNumber {
				value, _ = json.Marshal(cell)
			}
			if cell != "" {
				pairs = append(pairs, fmt.Appendf(nil, "%s:%s", key, value))
			}
		}
		objects[i] = fmt.Appendf(nil, "{%s}", bytes.Join(pairs, []byte(",")))
	}
	return fmt.Appendf(nil, "[%s]", bytes.Join(objects, []byte(","))), nil
}
