package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/source"
	"github.com/wlab/wlab/internal/text"
)

const (
	mostPositions = 5
	mostWarnings  = 10
	quotedLength  = 200
)

// ledger keeps the accounts from which the Summary is made.
type ledger struct {
	Summary
	strict         bool
	formats, notes []string
	byVerdict      [formats.Verdicts]Skip
	unsaid         int // warnings beyond mostWarnings
}

func (l *ledger) addFile(format string) {
	l.Files++
	if !slices.Contains(l.formats, format) {
		l.formats = append(l.formats, format)
	}
}

func (l *ledger) addLayout(name string, layout *formats.Layout) {
	for _, note := range layout.Notes {
		if !slices.Contains(l.notes, note) { // A folder of like files has the same for each.
			l.notes = append(l.notes, note)
			l.warn("%s: %s", name, note)
		}
	}
	if l.Fields == nil {
		for _, field := range layout.Fields {
			l.Fields = append(l.Fields, Field(field))
		}
	}
}

func (l *ledger) warn(format string, args ...any) {
	if len(l.Warnings) < mostWarnings {
		l.Warnings = append(l.Warnings, fmt.Sprintf(format, args...))
	} else {
		l.unsaid++
	}
}

// skips holds a chunk's lines that were skipped for one reason.
type skips struct {
	count int64
	lines []int64 // the first few, counted within the chunk
	text  string  // the start of the first
	fault fault
}

func (s *skips) add(number int64, line []byte, blamed *formats.Fault) {
	const valueLength = 60
	if s.count++; s.count == 1 {
		s.text = quote(line)
		if s.fault.value = text.Shorten(s.text, valueLength); blamed != nil {
			s.fault = fault{blamed.Column, text.Shorten(quote(blamed.Value), valueLength)}
		}
	}
	if len(s.lines) < mostPositions {
		s.lines = append(s.lines, number)
	}
}

// quote makes the start of a line fit for a message.
func quote(line []byte) string {
	return text.Printable(text.Shorten(string(line[:min(len(line), 4*quotedLength+4)]), quotedLength))
}

// addSkips books a chunk that starts after the given position. It returns an
// error for the first line that must not be skipped.
func (l *ledger) addSkips(after Position, chunk *[formats.Verdicts]skips) error {
	fatal := formats.Request
	for verdict := range formats.Verdicts {
		s, total := &chunk[verdict], &l.byVerdict[verdict]
		if s.count == 0 {
			continue
		}
		if total.Count += s.count; total.Count == s.count {
			total.Column, total.Value = s.fault.column, s.fault.value
		}
		for _, line := range s.lines[:min(len(s.lines), mostPositions-len(total.First))] {
			total.First = append(total.First, Position{after.File, after.Line + line})
		}
		if (l.strict || verdict == formats.AmbiguousDate) && (fatal == formats.Request || s.lines[0] < chunk[fatal].lines[0]) {
			fatal = verdict
		}
	}
	if fatal == formats.Request {
		return nil
	}
	first := &chunk[fatal]
	var detail string
	if first.fault.column != "" {
		detail = first.fault.String()
	}
	if first.text != "" {
		detail += "\n  line: " + first.text
	}
	err := option.Errorf("%s (%s allows no skipped line)%s", fatal, strictOption, detail)
	if fatal == formats.AmbiguousDate {
		err = option.Errorf("%s; pass %s dmy or %[2]s mdy%s", fatal, dateOrderOption, detail)
	}
	return source.AtLine(after.File, after.Line+first.lines[0], err)
}

// skip books one line.
func (l *ledger) skip(at Position, verdict formats.Verdict) error {
	var one [formats.Verdicts]skips
	one[verdict].add(0, nil, nil)
	return l.addSkips(at, &one)
}

func (l *ledger) summary() Summary {
	s := l.Summary
	s.Format = strings.Join(l.formats, ",")
	for verdict, skip := range l.byVerdict {
		if skip.Count > 0 {
			skip.Reason = formats.Verdict(verdict).String()
			s.Skipped, s.Skips = s.Skipped+skip.Count, append(s.Skips, skip)
			if formats.Verdict(verdict).IsLoss() {
				s.lost += skip.Count
			}
		}
	}
	slices.SortStableFunc(s.Skips, func(a, b Skip) int { return cmp.Compare(b.Count, a.Count) })
	if l.unsaid > 0 {
		s.Warnings = append(slices.Clip(s.Warnings), fmt.Sprintf("and %d more warnings", l.unsaid))
	}
	return s
}
