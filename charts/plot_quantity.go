package charts

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// A quantity says how to show a column's numbers.
type quantity struct {
	label  string
	unit   plots.Unit
	factor float64 // from the column's unit to the axis's
	better catalog.Direction
}

// ownColumns describes the columns that are not replay's: the quotients, and
// those that experiments add.
var ownColumns = []catalog.Measure{
	{Name: "miss_ratio", Title: "Miss ratio", Unit: catalog.Share, Better: catalog.Lower},
	{Name: "byte_miss_ratio", Title: "Byte miss ratio", Unit: catalog.Share, Better: catalog.Lower},
	{Name: "hops_per_request", Title: "Hops per request", Unit: catalog.Number, Better: catalog.Lower},
	{Name: "time", Title: "Time from the start", Unit: catalog.Seconds},
	{Name: "age_seconds", Title: "Age", Unit: catalog.Seconds},
	{Name: "share", Title: "Share of requests", Unit: catalog.Share},
}

// quantityOf follows the column's declaration. One without any is a plain
// number under its own name. objects says whether capacities count objects.
func quantityOf(column string, objects bool) quantity {
	if column == "size" {
		column = "capacity"
	}
	m, declared := catalog.FindMeasure(ownColumns, column)
	if !declared {
		// An experiment adds the prefix where a variable has the measure's name.
		m, declared = replay.Column(strings.TrimPrefix(column, "measured_"))
	}
	if !declared {
		m.Title = capitalised(strings.NewReplacer("_", " ", ".", " ").Replace(column))
	}
	q := quantity{label: m.Title, factor: 1, better: m.Better}
	switch {
	case m.Unit == catalog.Share:
		q.unit = plots.Percent
	case m.Unit == catalog.Milliseconds:
		q.unit, q.factor = plots.Seconds, 1e-3
	case m.Unit == catalog.Seconds:
		q.unit = plots.Seconds
	case m.Unit == catalog.Volume && objects:
		q.label += " (objects)"
	case m.Unit == catalog.Volume, m.Unit == catalog.Bytes:
		q.unit = plots.Bytes
	}
	return q
}

func capacityAxis(objects bool) plots.Axis {
	q := quantityOf("capacity", objects)
	return plots.Axis{Label: q.label, Unit: q.unit, Log: true}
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
