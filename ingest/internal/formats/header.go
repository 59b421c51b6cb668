package formats

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/wlab/wlab/ingest/internal/timestamp"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/traces"
)

// header describes the columns of a table or the dotted paths of JSON lines.
type header struct {
	names    []string
	plain    []string   // the names as plainName gives them
	examples [][]string // by column, values from the sample that are not missing
	// open is set for JSON, where a field may turn up after the sample.
	open bool

	notes      []note
	passedKeys []string // columns that could have been the key
}

// note tells the user of a guess at a role.
type note struct {
	role role
	text string
}

func (h *header) note(r role, format string, args ...any) {
	h.notes = append(h.notes, note{r, fmt.Sprintf(format, args...)})
}

// title names a column in a message.
func (h *header) title(column int) string {
	return cmp.Or(shown(h.names[column], 60), fmt.Sprint("column ", column+1))
}

// layout describes how a reads the columns, with the guesses that the user's own
// choices have not overruled.
func (h *header) layout(a *assembler, s *Settings) Layout {
	if len(s.Columns) == 0 {
		h.noteUntimed(a.mapping)
	}
	if a.mapping.has(roleOffset) && !a.mapping.has(roleObject, roleRequest) {
		h.note(roleObject, "each disk is one object, and a request is a range of it: replay it in blocks, as with -p lru:chunk=4KiB, "+
			"or make each offset an object with --columns object=%s", h.title(a.mapping.column(roleOffset)))
	}
	layout := Layout{Fields: h.fields(a.mapping)}
	for _, n := range h.notes {
		if s.Columns[n.role] == "" && (n.role != roleClient || s.Columns[roleHost] == "") && (n.role != roleObject || s.Columns[roleRequest] == "") {
			layout.Notes = append(layout.Notes, n.text)
		}
	}
	return layout
}

func newHeader(names []string) *header {
	h := new(header)
	for _, name := range names {
		h.add(name)
	}
	return h
}

func (h *header) add(name string) int {
	h.names, h.plain, h.examples = append(h.names, name), append(h.plain, plainName(name)), append(h.examples, nil)
	return len(h.names) - 1
}

func (h *header) addExamples(cells [][]byte) {
	for column, cell := range cells[:min(len(cells), len(h.names))] {
		if !missing(cell) {
			h.examples[column] = append(h.examples[column], string(cell))
		}
	}
}

// plainName makes "Client IP", "client_ip" and "clientIP" the same.
func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func (h *header) find(name string) int {
	if column := slices.Index(h.names, name); column >= 0 {
		return column
	}
	if plain := plainName(name); plain != "" {
		return slices.Index(h.plain, plain)
	}
	return -1
}

// isOwn reports whether the columns are those of a trace that wlab has written.
func (h *header) isOwn() bool {
	own := strings.Split((^traces.Columns(0)).String(), ",")
	return slices.Contains(h.names, "object") && !slices.ContainsFunc(h.names, func(name string) bool { return !slices.Contains(own, name) })
}

// resolve finds a column that the user has named or numbered.
func (h *header) resolve(name string) (int, error) {
	if n, err := strconv.Atoi(name); err == nil && !h.open {
		if n > len(h.names) {
			return 0, fmt.Errorf("there is no column %d; the rows have %d", n, len(h.names))
		}
		return n - 1, nil
	}
	if column := h.find(name); column >= 0 {
		return column, nil
	}
	known := make([]string, len(h.names))
	for i, name := range h.names {
		known[i] = shown(name, 60)
	}
	return 0, spec.Unknown("column", name, known)
}

// fieldNames lists for each role the fields that can fill it, best first.
type fieldNames map[role][]string

// bind maps every listed field that the header has, or may yet have.
func (h *header) bind(fields fieldNames) mapping {
	var m mapping
	for role := range roles {
		for _, name := range fields[role] {
			column := h.find(name)
			if column < 0 && h.open {
				column = h.add(name)
			}
			if column >= 0 && !slices.Contains(m, binding{role, column}) {
				m = append(m, binding{role, column})
			}
		}
	}
	return m
}

// share returns the part of a column's examples that pass the test.
func (h *header) share(column int, test func(string) bool) float64 {
	passed := 0
	for _, example := range h.examples[column] {
		if test(example) {
			passed++
		}
	}
	return float64(passed) / float64(max(len(h.examples[column]), 1))
}

// mostly reports whether more than half of a column's examples pass the test.
func (h *header) mostly(column int, test func(string) bool) bool {
	return column >= 0 && column < len(h.names) && h.share(column, test) > 0.5
}

// unitEnding matches a time column's name that gives its unit.
var unitEnding = regexp.MustCompile(`(?i)(?:[^a-z]|time|stamp|ts|epoch)(ms|millis|us|micros|ns|nanos)\W*$`)

var timeUnits = map[string]time.Duration{
	"ms": time.Millisecond, "millis": time.Millisecond, "us": time.Microsecond, "micros": time.Microsecond,
	"ns": time.Nanosecond, "nanos": time.Nanosecond,
}

// assembler completes a mapping with the user's columns and prepares its use.
func (h *header) assembler(m mapping, s *Settings) (assembler, error) {
	m, err := m.overlay(h, s.Columns)
	if err != nil {
		return assembler{}, err
	}
	clock := s.Clock
	if column := m.column(roleTime); column >= 0 {
		switch {
		case m.has(roleDate):
		case h.mostly(column, isDateOnly) && h.mostly(column+1, isClockOnly):
			m.recast(roleTime, roleDate)
			m = append(m, binding{roleTime, column + 1})
		case h.mostly(column, isClockOnly) && h.mostly(column-1, isDateOnly):
			m = append(m, binding{roleDate, column - 1})
		}
		if ending := unitEnding.FindStringSubmatch(h.names[column]); ending != nil && clock.Unit == 0 {
			clock.Unit = timeUnits[strings.ToLower(ending[1])]
		}
	}
	if s.CMCD {
		m = h.bindCMCD(m)
	}
	a := assembler{reading: h.reading(m), times: clock}
	a.fractions = h.hasFractions(a.mapping.column(roleSize)) || h.hasFractions(a.mapping.column(roleBytes))
	return a, nil
}

// hasFractions reports whether some value shows that a column's points are decimal ones.
func (h *header) hasFractions(column int) bool {
	return column >= 0 && h.share(column, func(s string) bool {
		return strings.Count(s, ".") == 1 && isNumber(s) && !isThousandsOrFraction([]byte(s))
	}) > 0
}

func isNumber(s string) bool {
	_, ok := parseDecimal([]byte(s))
	return ok
}

// isCalendarTime reports whether s is a date, with or without a time of day.
func isCalendarTime(s string) bool {
	var times timestamp.Parser
	_, err := times.Parse([]byte(s))
	return !isNumber(s) && (err == nil || errors.Is(err, timestamp.ErrAmbiguous))
}

func isDateOnly(s string) bool { return !strings.Contains(s, ":") && isCalendarTime(s) }

func isClockOnly(s string) bool { return isTimeOfDay([]byte(s)) }
