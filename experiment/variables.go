package experiment

import (
	"iter"
	"regexp"
	"slices"
	"strings"
)

var reference = regexp.MustCompile(`\$(?:\$|[A-Za-z_]\w*|\{[^}]*\})`)

// mentions returns the names of the variables in s.
func mentions(s string) []string {
	var names []string
	for _, match := range reference.FindAllString(s, -1) {
		if match != "$$" {
			names = append(names, strings.Trim(match, "${}"))
		}
	}
	return names
}

// A binding gives variables one value each.
type binding map[string]value

// fill replaces the variables in v. If v is nothing but a variable, the result
// has the line of that variable's value, where any fault then lies.
func (b binding) fill(v value) value {
	if !strings.Contains(v.text, "$") {
		return v
	}
	filled := v
	filled.text = reference.ReplaceAllStringFunc(v.text, func(match string) string {
		if match == "$$" {
			return "$"
		}
		bound := b[strings.Trim(match, "${}")]
		if match == v.text {
			filled.line = bound.line
		}
		return bound.text
	})
	return filled
}

// combinations yields each way to take one value from every list, the last
// list changing fastest. The slice is reused.
func combinations(lists [][]value) iter.Seq[[]value] {
	return func(yield func([]value) bool) {
		taken := make([]value, len(lists))
		var from func(list int) bool
		from = func(list int) bool {
			if list == len(lists) {
				return yield(taken)
			}
			for _, taken[list] = range lists[list] {
				if !from(list + 1) {
					return false
				}
			}
			return true
		}
		from(0)
	}
}

func countCombinations(lists [][]value) float64 {
	count := 1.0
	for _, list := range lists {
		count *= float64(len(list))
	}
	return count
}

// bindings yields each way to give the variables their values.
func bindings(variables mapping[[]value]) iter.Seq[binding] {
	return func(yield func(binding) bool) {
		for taken := range combinations(valuesOf(variables)) {
			b := make(binding, len(variables))
			for i, v := range variables {
				b[v.key.text] = taken[i]
			}
			if !yield(b) {
				return
			}
		}
	}
}

func valuesOf(m mapping[[]value]) [][]value {
	lists := make([][]value, len(m))
	for i, e := range m {
		lists[i] = e.value
	}
	return lists
}

// templates returns the values of a workload in which variables may stand.
func (w *workload) templates() []value {
	all := slices.Concat(w.Inputs, []value{w.Model, w.Preset, w.Scale, w.Deliver, w.Requests})
	for _, e := range w.Reading {
		if !verbatim(e.key.text) {
			all = append(all, e.value)
		}
	}
	for _, e := range w.Set {
		if len(e.value) == 1 {
			all = append(all, e.value[0])
		}
	}
	return all
}

// sweeps returns the parameters that are set to a list, each a variable.
func (w *workload) sweeps() mapping[[]value] {
	return slices.DeleteFunc(slices.Clone(w.Set), func(e entry[[]value]) bool { return len(e.value) == 1 })
}

// verbatim reports whether a reading option has its own use for dollar signs,
// as nginx formats and regular expressions do.
func verbatim(option string) bool {
	return slices.Contains([]string{"log_format", "match", "exclude", "title", "delimiter"}, option)
}

func (b binding) fillReading(option entry[value]) value {
	if verbatim(option.key.text) {
		return option.value
	}
	return b.fill(option.value)
}
