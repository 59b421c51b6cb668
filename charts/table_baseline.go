package charts

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// relations are the ways to compare a value with its baseline.
var relations = []string{"ratio", "reduction", "difference"}

func relate(relation string, value, baseline float64) float64 {
	switch relation {
	case "difference":
		return value - baseline
	case "reduction":
		return 1 - value/baseline
	}
	return value / baseline
}

// relative returns the values of the given rows, each against that of its
// baseline: the run that meets the conditions and is otherwise the same. A
// setting in which the baselines do not differ need not be the same, for a
// baseline such as "no caches" is rarely run under every policy.
func (t *Table) relative(values []float64, rows []int, conditions []Condition, relation string) ([]float64, error) {
	baselines := t.selectRows(conditions)
	var strict, lenient [][]string
	for _, name := range append(t.settings(), "seed", "rank", "first_request", "age_seconds") {
		named := slices.ContainsFunc(conditions, func(c Condition) bool { return t.wholeOf(c.Column) == name })
		switch cells := t.cells(name); {
		case named, name == "warmup" && t.has("first_request"):
		case slices.Contains([]string{"workload", "size", "seed", "rank", "first_request", "age_seconds"}, name):
			strict = append(strict, cells)
		case varies(cells, baselines):
			lenient = append(lenient, cells)
		}
	}
	candidates := map[string][]int{}
	for _, row := range baselines {
		key := joined(row, strict)
		candidates[key] = append(candidates[key], row)
	}
	related := slices.Repeat([]float64{math.NaN()}, len(values))
	paired := false
	for _, row := range rows {
		found := -1
		for _, other := range candidates[joined(row, strict)] {
			if slices.ContainsFunc(lenient, func(cells []string) bool { return cells[other] != "" && cells[other] != cells[row] }) {
				continue
			}
			if found >= 0 && math.Float64bits(values[found]) != math.Float64bits(values[other]) {
				return nil, fmt.Errorf("both %s and %s could be the baseline of %s; name it more exactly", t.place(found), t.place(other), t.place(row))
			}
			found = other
		}
		if found >= 0 {
			related[row], paired = relate(relation, values[row], values[found]), true
		}
	}
	if !paired {
		return nil, errors.New("no run has a baseline with the same workload, size and seed")
	}
	return related, nil
}
