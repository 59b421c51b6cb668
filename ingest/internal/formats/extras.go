package formats

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/wlab/wlab/ingest/internal/timestamp"
	"github.com/wlab/wlab/internal/verdict"
)

// extra is a field that a server's operator has added to a standard line.
type extra struct {
	label, value []byte
	quoted       bool
}

// nextExtra cuts off one field: a word, a quoted text, either of them after
// "label=", or several words that are one list, range or sentence.
func (w *words) nextExtra(e *extra) {
	if w.done(); !w.nextPlainWord(e) {
		w.nextAnyExtra(e)
	}
}

// nextPlainWord is nextExtra for the usual field: a number or a verdict by itself.
func (w *words) nextPlainWord(e *extra) bool {
	rest, end := w.rest, 0
	for end < len(rest) && inPlainWord[rest[end]] {
		end++
	}
	if end == 0 || end < len(rest) && (rest[end] != ' ' || isSentenceStart(rest[:end]) || continues(rest[:end], rest[end+1:], false)) {
		return false
	}
	e.label, e.value, e.quoted, w.rest = nil, rest[:end], false, rest[end:]
	return true
}

var inPlainWord = func() (in [256]bool) {
	for c := range byte(0x80) {
		in[c] = c|0x20-'a' < 26 || isDigit(c) || c == '_' || c == '.' || c == '-'
	}
	return in
}()

// isSentenceStart knows Apache's verdicts of several words.
func isSentenceStart(word []byte) bool {
	return string(word) == "cache" || string(word) == "conditional"
}

func (w *words) nextAnyExtra(e *extra) {
	start := w.rest
	e.label, e.value = nil, w.next()
	if e.quoted = w.quoted; e.quoted || len(e.value) < 2 {
		e.takeLabel()
		return
	}
	if mark := labelEnd(e.value); mark > 0 {
		e.label, start = e.value[:mark], start[mark+1:]
		if e.value = e.value[mark+1:]; hasPrefix(start, `"`) {
			w.rest = start
			e.value, e.quoted = w.next(), true
			return
		}
	}
	sentence := isSentenceStart(e.value)
	for last := e.value; len(last) > 0 && len(w.rest) > 1 && w.rest[1] != '"' && continues(last, w.rest[1:], sentence); {
		last = w.next()
	}
	if e.value = start[:len(start)-len(w.rest)]; len(e.value) > 1 && e.value[len(e.value)-1] == ',' {
		e.value = e.value[:len(e.value)-1]
	}
	if n := len(e.value); n > 2 && (e.value[0] == '[' && e.value[n-1] == ']' || e.value[0] == '(' && e.value[n-1] == ')') {
		e.value = e.value[1 : n-1]
		e.takeLabel()
	}
}

// takeLabel finds a label that stood within the quotes or brackets.
func (e *extra) takeLabel() {
	if mark := labelEnd(e.value); mark > 0 && e.label == nil {
		e.label, e.value = e.value[:mark], trimBlanks(e.value[mark+1:])
	}
}

// continues reports whether the next word belongs to the same field as the last.
func continues(last, rest []byte, sentence bool) bool {
	if sentence && rest[0]|0x20-'a' < 26 {
		word, _, _ := bytes.Cut(rest, []byte(" "))
		return bytes.IndexByte(word, '=') < 0
	}
	end := last[len(last)-1]
	return end == ',' && labelEnd(rest) == 0 || end == ';' || string(last) == ":" || string(last) == "bytes" || string(last) == "from" ||
		hasPrefix(rest, ": ") || hasPrefix(rest, "from ")
}

// labelEnd finds the mark in "cache=HIT" or "cache:HIT", or gives 0.
func labelEnd(word []byte) int {
	for i, c := range word {
		if c == '=' || c == ':' {
			switch string(word[:i]) {
			case "bytes", "max-age", "s-maxage", "stale-while-revalidate", "stale-if-error", "private", "no-cache", "post-check", "pre-check", "http", "https":
				return 0
			}
			if hasPrefix(word, "TCP_") || c == ':' && i <= 4 && bytes.Count(word, []byte(":")) > 1 { // or an IPv6 address
				return 0
			}
			return i
		}
		if c|0x20-'a' >= 26 && (i == 0 || c != '_' && c != '-' && c != '.') {
			break
		}
	}
	return 0
}

// evidentRole returns the role that a value shows by itself, or roles.
func (e *extra) evidentRole() role {
	if len(e.value) < 3 || isDigit(e.value[0]) {
		return roles
	}
	if hasPrefix(e.value, "bytes") {
		if _, ok := parseRange(e.value); ok && e.value[5] == '=' {
			return roleRange
		} else if ok {
			return roleContentRange
		}
	}
	if verdict.Is(e.value) {
		return roleCache
	}
	if len(e.value) < 200 && bytes.IndexByte(e.value, '/') < 0 && parseCacheControl(e.value).known {
		return roleCacheControl
	}
	return roles
}

// extraRoles are those that an added field can fill.
var extraRoles = []role{
	roleCache, roleRange, roleContentRange, roleEdgeControl, roleCacheControl, roleExpires, roleResponseDate, roleAge, roleTTL, roleTier, roleViewer,
}

// extras says what the added fields of a log are, judged by their values in the
// sample. A field that had none there is judged anew on each line.
type extras struct {
	places []place
}

type place struct {
	role   role // roles if the field is not read
	judged bool
	label  string
}

// sampledExtra is a field and the time of its line.
type sampledExtra struct {
	extra
	time int64
}

// judgeExtras takes each line's added fields. Lines with the usual number of them decide.
func judgeExtras(lines [][]sampledExtra) extras {
	counts, usual := map[int]int{}, 0
	for _, fields := range lines {
		if counts[len(fields)]++; counts[len(fields)] > counts[usual] {
			usual = len(fields)
		}
	}
	x := extras{places: make([]place, usual)}
	for i := range x.places {
		var seen []sampledExtra
		for _, fields := range lines {
			if len(fields) == usual {
				if x.places[i].label = string(fields[i].label); !missing(fields[i].value) {
					seen = append(seen, fields[i])
				}
			}
		}
		p := &x.places[i]
		if p.role = labelledRole(p.label); p.role == roles || p.role == roleCache && len(seen) > 0 {
			p.role = commonRole(seen)
		}
		p.judged = p.role != roles || len(seen) > 0
	}
	return x
}

func labelledRole(label string) role {
	for _, role := range extraRoles {
		if slices.Contains(usualNames[role], plainName(label)) {
			return role
		}
	}
	return roles
}

// commonRole returns the role that most of a field's values show.
func commonRole(seen []sampledExtra) role {
	var votes [roles + 1]int
	var times timestamp.Parser
	ofResponse := false
	for _, e := range seen {
		role := e.evidentRole()
		ofResponse = ofResponse || role == roleCacheControl && parseCacheControl(e.value).ofResponse
		// Of the dates in a response, only Expires lies ahead.
		if bytes.HasSuffix(e.value, []byte(" GMT")) {
			if when, err := times.Parse(e.value); err == nil {
				role, ofResponse = roleExpires, ofResponse || when > e.time+2*second
			}
		}
		votes[role]++
	}
	best := role(slices.Index(votes[:], slices.Max(votes[:roles])))
	if votes[best]*2 <= len(seen) || (best == roleCacheControl || best == roleExpires) && !ofResponse {
		return roles
	}
	return best
}

func (x *extras) fields() []Field {
	var fields []Field
	for i, p := range x.places {
		if p.role != roles {
			fields = append(fields, Field{Role: p.role.String(), Column: cmp.Or(shown(p.label, 60), fmt.Sprint("added field ", i+1))})
		}
	}
	return fields
}

// read puts the fields that it knows into v. Of two with one role the first counts.
// It returns a bit for each role that it has filled.
func (x *extras) read(fields []extra, v *values) (filled uint64) {
	for i := range fields {
		e := &fields[i]
		if missing(e.value) {
			continue
		}
		var role role
		if len(fields) == len(x.places) && x.places[i].judged {
			role = x.places[i].role
		} else if role = e.evidentRole(); role == roleCacheControl && !parseCacheControl(e.value).ofResponse {
			continue
		}
		if role != roles && v[role] == nil {
			v[role], filled = e.value, filled|1<<role
		}
	}
	return filled
}
