package results

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
)

// A quantity says how to show a column's numbers.
type quantity struct {
	label  string
	unit   plots.Unit
	factor float64 // from the column's unit to the axis's
}

var columnLabels = map[string]string{
	"capacity": "Cache size", "size": "Cache size", "first_request": "Requests replayed", "start": "Time",
	"time": "Time from the start", "share": "Share of requests", "routing": "Scheme", "warmup": "Warm-up",
}

// quantityOf goes by the column's name. In a run that counts objects, so do the
// columns of bytes.
func quantityOf(column string, objects bool) quantity {
	q := quantity{label: columnLabels[column], factor: 1}
	words := strings.FieldsFunc(column, func(r rune) bool { return r == '_' || r == '.' })
	switch has := func(word string) bool { return slices.Contains(words, word) }; {
	case has("ratio"), has("share"):
		q.unit = plots.Percent
	case has("ms"):
		q.unit, q.factor = plots.Seconds, 1e-3
	case has("seconds"), column == "time":
		q.unit = plots.Seconds
	case !has("bytes") && column != "capacity" && column != "size":
	case !objects:
		q.unit = plots.Bytes
	case q.label != "":
		q.label += " (objects)"
	}
	if q.label == "" {
		words = slices.DeleteFunc(words, func(word string) bool { return word == "ms" || word == "seconds" })
		q.label = capitalised(strings.Join(words, " "))
	}
	return q
}

// capitalised leaves a lone letter as it is, since k is not K.
func capitalised(s string) string {
	if len(s) > 1 && s[0] >= 'a' && s[0] <= 'z' {
		return strings.ToUpper(s[:1]) + s[1:]
	}
	return s
}

// lowered undoes capitalised, but leaves a user's own label as it is.
func lowered(label string, own bool) string {
	if own || label == "" || label[0] < 'A' || label[0] > 'Z' {
		return label
	}
	return strings.ToLower(label[:1]) + label[1:]
}

// A notation is a way in which settings write numbers.
type notation struct {
	unit  plots.Unit // Number leaves the column's own unit
	parse func(cell string) (float64, bool)
}

var notations = []notation{
	{plots.Number, func(cell string) (float64, bool) {
		v, err := strconv.ParseFloat(cell, 64)
		return v, err == nil
	}},
	{plots.Percent, func(cell string) (float64, bool) {
		v, err := units.ParseNumber(cell)
		return v, err == nil && (v == 0 || strings.HasSuffix(cell, "%"))
	}},
	{plots.Seconds, func(cell string) (float64, bool) {
		v, err := units.ParseDuration(cell)
		return v.Seconds(), err == nil
	}},
	{plots.Number, func(cell string) (float64, bool) {
		v, err := units.ParseCount(cell)
		return float64(v), err == nil
	}},
	{plots.Bytes, func(cell string) (float64, bool) {
		v, err := units.ParseBytes(cell)
		return float64(v), err == nil
	}},
	{plots.Time, func(cell string) (float64, bool) {
		v, err := time.Parse(time.RFC3339, cell)
		return float64(v.UnixMicro()) / 1e6, err == nil
	}},
}

// parseAll reads the given rows of a column in the first notation that suits
// them all. It returns nil if there is none, so the column is text.
func parseAll(cells []string, rows []int) ([]float64, plots.Unit) {
	values := make([]float64, len(cells))
	for _, n := range notations {
		suits := true
		for _, row := range rows {
			if values[row] = math.NaN(); cells[row] == "" {
				continue
			}
			if values[row], suits = n.parse(cells[row]); !suits {
				break
			}
		}
		if suits {
			return values, n.unit
		}
	}
	return nil, plots.Number
}
