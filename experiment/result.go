package experiment

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/units"
)

// Result is what [Run] did.
type Result struct {
	// Runs is results.csv, from which a [charts.Plot] can draw. For a dry run or
	// a shard it has only the settings.
	Runs *charts.Table
	// Means sums up Runs for a reader: the settings that vary, and the two hit
	// ratios as means over the seeds.
	Means *charts.Table
	// Files are the names of the outputs in the folder Dir.
	Dir   string
	Files []string
	// The mode [Print] gives only these: the file as it was written, and with
	// its defaults filled in.
	Text     []byte
	Resolved json.RawMessage
}

// MarshalJSON writes an object for each run, without its empty cells, or else
// the resolved file. Settings are text, as in the file; the other numbers are numbers.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.Runs == nil {
		return r.Resolved.MarshalJSON()
	}
	header := r.Runs.Header
	firstNumber := slices.IndexFunc(header, func(name string) bool { return name == "capacity" || name == "seed" })
	objects := make([][]byte, len(r.Runs.Rows))
	for i, row := range r.Runs.Rows {
		var pairs [][]byte
		for column, cell := range row {
			key, _ := json.Marshal(header[column]) // a string always encodes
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

// means returns Result.Means.
func (p *plan) means(done []finished) *charts.Table {
	done = slices.DeleteFunc(slices.Clone(done), func(r finished) bool { return r.Result == nil })
	runs := make([]run, len(done))
	for i, r := range done {
		runs[i] = r.run
	}
	listed, means := p.list(runs), &charts.Table{}
	var shown []int
	for column, name := range listed.Header {
		varies := slices.ContainsFunc(listed.Rows, func(row []string) bool { return row[column] != listed.Rows[0][column] })
		if name == "workload" || name == "policy" || name == "size" || varies && name != "grid" && name != "seed" && name != windowLength {
			shown, means.Header = append(shown, column), append(means.Header, name)
		}
	}
	means.Header = append(means.Header, "runs", "hit ratio", "byte hit ratio")
	var groups [][]finished
	indexes := map[string]int{}
	for i, r := range done {
		listed.Rows[i][slices.Index(listed.Header, "policy")] = r.Result.Policy // a scheme may bring its own
		var settings []string
		for _, column := range shown {
			settings = append(settings, listed.Rows[i][column])
		}
		key := strings.Join(settings, "\x00")
		if _, known := indexes[key]; !known {
			indexes[key], groups, means.Rows = len(groups), append(groups, nil), append(means.Rows, settings)
		}
		// A run that stands in several grids counts once.
		if group := &groups[indexes[key]]; !slices.ContainsFunc(*group, func(other finished) bool { return other.Setup.Seed == r.Setup.Seed }) {
			*group = append(*group, r)
		}
	}
	for i, group := range groups {
		var hits, byteHits float64
		for _, r := range group {
			hits, byteHits = hits+r.Result.HitRatio(), byteHits+r.Result.ByteHitRatio()
		}
		n := float64(len(group))
		means.Rows[i] = append(means.Rows[i], strconv.Itoa(len(group)), units.Percent(hits/n), units.Percent(byteHits/n))
	}
	return means
}
