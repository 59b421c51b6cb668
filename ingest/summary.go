package ingest

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Summary accounts for the input. Each data line is a request in the trace, or
// is counted in Filtered or Skipped. (A line of an ARC trace, or one with a
// repeat count, is many requests.)
type Summary struct {
	// Format names the formats found, joined by commas.
	Format string `json:"format"`
	// Files counts the files read, including those in archives.
	Files int `json:"files"`
	// Fields says which column was read as what, in the first file that has columns.
	Fields []Field `json:"fields,omitempty"`
	// Lines counts the data lines or records, skipped or not. It is 0 for a trace
	// that wlab wrote as Arrow.
	Lines int64 `json:"lines,omitempty"`
	// Skipped counts the data lines that are no request; Skips says why.
	Skipped int64  `json:"skipped"`
	Skips   []Skip `json:"skips,omitempty"`
	// Filtered counts the requests that the options left out.
	Filtered int64 `json:"filtered"`
	// GuessedSizes counts the objects that were never seen with a body. They
	// take MedianSize, the median over the other objects. Many are not cacheable; see
	// [Summary.GuessedIn].
	GuessedSizes int   `json:"guessed_sizes"`
	MedianSize   int64 `json:"median_size,omitempty"`
	// Sessions is set when requests were turned into sessions.
	Sessions *SessionSummary `json:"sessions,omitempty"`
	// Warnings tell of guesses, and of files that were passed over.
	Warnings []string `json:"warnings,omitempty"`

	lost    int64    // of the skipped lines, those that may have been requests
	guessed []uint64 // see hashNames
}

// Field is one part of a request, and where the input has it.
type Field struct {
	// Role is a name as in [Options.Columns].
	Role string `json:"role"`
	// Column may name several, of which the first with a value counts.
	Column string `json:"column"`
	// Passed names the other columns that could have been the key.
	Passed []string `json:"passed,omitempty"`
}

// SkippedShare returns the part of the data lines that were skipped and may have
// been requests. The other events in a streaming server's log do not count.
func (s Summary) SkippedShare() float64 { return float64(s.lost) / float64(max(s.Lines, 1)) }

// Notices gives all that a user should hear of the reading, a sentence each. Guessed
// sizes are counted in analysed, which is as for [Summary.GuessedIn], or nil.
func (s Summary) Notices(analysed *traces.Trace) []string {
	var notices []string
	if share := s.SkippedShare(); share > 0.05 {
		notices = append(notices, fmt.Sprintf("%.0f%% of the lines were skipped, so the results may not describe this log", 100*share))
	}
	notices = append(notices, s.Warnings...)
	for _, skip := range s.Skips {
		notices = append(notices, skip.String())
	}
	if s.Filtered > 0 {
		notices = append(notices, "the filters left out "+units.Plural(s.Filtered, "request"))
	}
	if analysed != nil {
		if guessed := s.GuessedIn(analysed); guessed.Objects > 0 {
			notices = append(notices, guessed.String())
		}
	}
	return notices
}

// Skip counts the lines skipped for one reason.
type Skip struct {
	Reason string `json:"reason"`
	Count  int64  `json:"count"`
	// First holds the first few of them.
	First []Position `json:"first"`
	// Column and Value show what was wrong with the first. Where no one column is
	// to blame, Value is the start of the line.
	Column string `json:"column,omitempty"`
	Value  string `json:"value,omitempty"`
}

// String gives "skipped 9 lines (unreadable time): access.log:3, 17, ...", and a value.
func (s Skip) String() string {
	places := make([]string, len(s.First))
	for i, position := range s.First {
		if places[i] = position.String(); i > 0 && position.File == s.First[i-1].File {
			places[i] = strconv.FormatInt(position.Line, 10)
		}
	}
	if s.Count > int64(len(places)) {
		places = append(places, "...")
	}
	return fmt.Sprintf("skipped %s (%s): %s%s", units.Plural(s.Count, "line"), s.Reason, strings.Join(places, ", "), fault{s.Column, s.Value})
}

// fault is a formats.Fault that is fit for a message, and outlives its line.
type fault struct{ column, value string }

func (f fault) String() string {
	switch {
	case f.column != "" && f.value == "":
		return "; " + f.column + " is empty"
	case f.column != "":
		return "; " + f.column + " is '" + f.value + "'"
	case f.value != "":
		return "; the line is '" + f.value + "'"
	}
	return ""
}

// Position is a line of a file, counted from 1. In a binary file, or JSON that is
// not one record a line, it is a record.
type Position struct {
	File string `json:"file"`
	Line int64  `json:"line"`
}

func (p Position) String() string { return fmt.Sprintf("%s:%d", p.File, p.Line) }
