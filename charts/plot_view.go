package charts

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/plots"
)

// A view is the rows of one chart, sorted into series and points.
type view struct {
	Plot
	table  *Table
	rows   []int
	values [][]float64 // for each of Y, by row

	xs     []float64 // by row; nil if X is text
	xUnit  plots.Unit
	places []string // by row: the rows of a series that share one make a point
	axis   []spot   // the places of all series
	seeds  []string
	splits []split // what tells the series apart
}

// A split is a column whose values name series.
type split struct {
	column string
	cells  []string
}

func newView(t *Table, p Plot, rows []int, values [][]float64) (*view, error) {
	v := &view{Plot: p, table: t, values: values, seeds: t.cells("seed")}
	// A run that lacks the measure must not leave an empty series or category.
	v.rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool {
		return !slices.ContainsFunc(values, func(column []float64) bool { return !math.IsNaN(column[row]) })
	})
	v.places = v.simplified(p.X)
	v.xs, v.xUnit = parseAll(v.places, v.rows)
	settings := t.settings()
	given := slices.Contains(slices.Concat(settings, positionColumns, []string{"seed", "grid"}), t.wholeOf(p.X))
	switch {
	case len(settings) == 0, (t.has("first_request") || t.has("rank") || t.has("age_seconds")) && !slices.Contains(positionColumns, p.X):
		v.seeds = make([]string, len(t.Rows)) // every row at a place counts
	case !given:
		// A measured x, even a capacity, differs from seed to seed.
		if _, err := t.numbers(p.X); err != nil && slices.Contains(replayColumns(), p.X) {
			return nil, err
		}
		if v.xs != nil && t.has("size") {
			v.places = t.cells("size")
		}
	}
	for _, column := range p.By {
		v.splits = append(v.splits, split{column, v.simplified(column)})
	}
	for _, column := range settings {
		if cells := v.simplified(column); column != p.X && v.mustSplit(column, cells) {
			v.splits = append(v.splits, split{column, cells})
		}
	}
	return v, v.checkRepeats()
}

// checkRepeats refuses unlike runs that no setting tells apart, such as those of
// two logs in one file. It would be wrong both to average them and to drop one.
func (v *view) checkRepeats() error {
	for _, rows := range v.series() {
		for _, same := range groupBy(rows, v.places, v.seeds) {
			first := same[0]
			for _, row := range same {
				differs := func(y []float64) bool { return math.Float64bits(y[row]) != math.Float64bits(y[first]) }
				if v.seeds[row] != "" && slices.ContainsFunc(v.values, differs) {
					return fmt.Errorf("%s and %s have the same settings and seed but differ; group by a column that tells them apart",
						v.table.place(first), v.table.place(row))
				}
			}
		}
	}
	return nil
}

// simplified returns a column without the parameters that the chart shows
// elsewhere, so that semi-hash:local=0.2 is semi-hash where x is that 0.2.
func (v *view) simplified(column string) []string {
	cells := v.table.cells(column)
	if !slices.Contains(choiceColumns, column) {
		return cells
	}
	for _, other := range slices.Concat([]string{v.X}, v.By, v.Each) {
		shown := v.table.cells(other)
		cells = dropParameters(cells, v.rows, func(row int, value, _ string) bool { return value == shown[row] })
	}
	return cells
}

// dropParameters removes each parameter of a name for which idle holds in every
// row that has it. idle is also given the parameter's first value.
func dropParameters(cells []string, rows []int, idle func(row int, value, first string) bool) []string {
	firsts, needed := map[string]string{}, map[string]bool{}
	for _, row := range rows {
		for _, parameter := range parametersOf(cells[row]) {
			key, value, _ := strings.Cut(parameter, "=")
			key = nameOf(cells[row]) + ":" + key
			if _, seen := firsts[key]; !seen {
				firsts[key] = value
			}
			needed[key] = needed[key] || !idle(row, value, firsts[key])
		}
	}
	shorter := slices.Clone(cells)
	for _, row := range rows {
		name := nameOf(cells[row])
		kept := slices.DeleteFunc(parametersOf(cells[row]), func(parameter string) bool {
			key, _, _ := strings.Cut(parameter, "=")
			return !needed[name+":"+key]
		})
		shorter[row] = strings.Join(append([]string{name}, kept...), ":")
	}
	return shorter
}

// series returns the rows of each series.
func (v *view) series() [][]int {
	columns := make([][]string, len(v.splits))
	for i, s := range v.splits {
		columns[i] = s.cells
	}
	return groupBy(v.rows, columns...)
}

// mustSplit reports whether, without the setting, unlike runs would be averaged
// into one point or joined by one line.
func (v *view) mustSplit(column string, cells []string) bool {
	names := make([]string, len(cells))
	if v.xs != nil && slices.Contains([]string{"routing", "policy", "workload"}, column) {
		for _, row := range v.rows {
			names[row] = nameOf(cells[row])
		}
	}
	for _, rows := range v.series() {
		if varies(names, rows) {
			return true
		}
		seeds := v.seeds
		if column != "warmup" { // which as a number of requests may differ by seed
			seeds = v.places
		}
		if slices.ContainsFunc(groupBy(rows, v.places, seeds), func(point []int) bool { return varies(cells, point) }) {
			return true
		}
	}
	return false
}

// An estimate is the mean of some repeats, with its 95% confidence interval.
type estimate struct {
	mean, low, high float64
	repeats         int
}

// estimateOf counts once a run that stands in several grids.
func estimateOf(values []float64, seeds []string, rows []int) estimate {
	var sample []float64
	seen := map[string]bool{}
	for _, row := range rows {
		if value := values[row]; !seen[seeds[row]] && !math.IsNaN(value) && !math.IsInf(value, 0) {
			seen[seeds[row]] = seeds[row] != ""
			sample = append(sample, value)
		}
	}
	e := estimate{mean: math.NaN(), low: math.NaN(), high: math.NaN(), repeats: len(sample)}
	if mean, err := stats.Mean(sample); err == nil {
		e.mean = mean
	}
	if n := float64(len(sample)); n > 1 {
		deviation, _ := stats.StandardDeviationSample(sample) // fails only on an empty sample
		reach := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * deviation / math.Sqrt(n)
		e.low, e.high = e.mean-reach, e.mean+reach
	}
	return e
}
