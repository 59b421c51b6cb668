package formats

import (
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/verdict"
)

// chooseKey goes by the names of the columns, unless their values speak against
// that. It returns -1 if no column can be the key.
func (h *header) chooseKey() int {
	named := h.candidates(roleObject)
	if len(named) > 0 && h.plain[named[0]] == "object" {
		return named[0]
	}
	fit := slices.DeleteFunc(slices.Clone(named), h.holdsKeywords)
	if len(fit) == 0 {
		return -1
	}
	key := fit[0]
	if better := slices.IndexFunc(fit, func(other int) bool { return h.outdoes(other, key) }); better > 0 {
		key = fit[better]
	}
	for _, other := range named {
		if other != key {
			h.passedKeys = append(h.passedKeys, h.names[other])
		}
	}
	const advice = "; to choose another, pass --columns object=FIELD"
	rival := slices.IndexFunc(fit, func(other int) bool { return h.rivals(other, key) })
	switch {
	case key != named[0]:
		h.note(roleObject, "%q is read as the key, since %q has too few values"+advice, h.names[key], h.names[named[0]])
	case rival >= 0:
		h.note(roleObject, "%q is read as the key, but it could be %q"+advice, h.names[key], h.names[fit[rival]])
	case h.namesRequests(key) && (h.countsRows(key) || len(h.examples[key]) >= 50 && !h.mostly(key, isNumber)):
		h.note(roleObject, "%q is read as the key, but it seems to name or count the rows"+advice, h.names[key])
	case len(h.examples[key]) >= 50 && h.distinct(key) <= 2 && !h.mostly(key, isLocator):
		h.note(roleObject, "%q is read as the key, but it has hardly any values"+advice, h.names[key])
	}
	return key
}

// holdsKeywords reports whether a column has a few operations or verdicts and nothing else.
func (h *header) holdsKeywords(column int) bool {
	return len(h.examples[column]) > h.distinct(column) && h.distinct(column) <= 8 && h.share(column, func(s string) bool {
		return isOperation(s) || verdict.Is([]byte(s)) || s == "true" || s == "false"
	}) == 1
}

// outdoes reports whether a column tells many things apart where the key tells few.
func (h *header) outdoes(other, key int) bool {
	const few = 5
	return !h.namesRequests(other) && (len(h.examples[key]) == 0 && len(h.examples[other]) > 0 ||
		h.distinct(key) <= few && h.distinct(other) >= max(8, 4*h.distinct(key)))
}

// rivals reports whether a column could as well be the key, and would group the
// requests otherwise. An address is what a cache goes by, so it has no rival.
func (h *header) rivals(other, key int) bool {
	return !h.mostly(key, isLocator) && h.plain[key] != "cachekey" && !h.namesRequests(other) &&
		h.distinct(other) > 1 && h.distinct(other) != h.distinct(key)
}

// namesRequests reports whether a column is an id that never repeats.
func (h *header) namesRequests(column int) bool {
	return h.plain[column] == "id" && h.distinct(column) == len(h.examples[column])
}

func (h *header) countsRows(column int) bool {
	const fewest = 5
	examples := h.examples[column]
	if len(examples) < fewest {
		return false
	}
	first, _ := strconv.Atoi(examples[0])
	for i, example := range examples {
		if example != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

func (h *header) distinct(column int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(h.examples[column]))))
}

func isLocator(s string) bool { return strings.Contains(s, "/") }
