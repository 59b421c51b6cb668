package formats

import (
	"bytes"
	"math"
	"strconv"

	"github.com/wlab/wlab/ingest/internal/digits"
	"github.com/wlab/wlab/traces"
)

// largestSize is 1 PiB. More is a wrapped counter or a field out of place.
const largestSize = 1 << 50

const (
	largestStatus  = 999
	longestSeconds = 1e10 // three centuries
)

func isDigit(c byte) bool { return c-'0' <= 9 }

func allDigits(b []byte) bool {
	for _, c := range b {
		if !isDigit(c) {
			return false
		}
	}
	return len(b) > 0
}

// missing reports whether a field is empty or the dash that logs use for that.
func missing(b []byte) bool { return len(b) == 0 || len(b) == 1 && b[0] == '-' }

func present(b []byte) []byte {
	if missing(b) {
		return nil
	}
	return b
}

// parseDigits reads a whole number up to largestSize.
func parseDigits(b []byte) (int64, bool) {
	if word := digits.Word(b); len(b) <= 8 && digits.Count(word) == len(b) {
		return int64(digits.Value(word, len(b))), len(b) > 0
	}
	for len(b) > digits.Most && b[0] == '0' {
		b = b[1:]
	}
	n, count := digits.Leading(b)
	if count != len(b) || count > digits.Most || n > largestSize {
		return 0, false
	}
	return int64(n), count > 0
}

// parseSize reads a number of bytes, which is 0 if missing or -1. It also takes the
// spellings of spreadsheets and data frames: 1,234,567 and 1234.5 and 1.5E+06.
func parseSize(b []byte) (int64, bool) {
	if n, ok := parseDigits(b); ok || missing(b) || string(b) == "-1" || string(b) == "-1.0" {
		return n, true
	}
	if n, ok := parseGrouped(b); ok {
		return n, true
	}
	if isThousandsOrFraction(b) {
		return 0, false
	}
	return parseFractionalSize(b)
}

// isThousandsOrFraction is true of 1.000, which is one or a thousand.
func isThousandsOrFraction(b []byte) bool {
	point := bytes.IndexByte(b, '.')
	return point > 0 && point <= 3 && b[0] != '0' && len(b) == point+4
}

func parseFractionalSize(b []byte) (int64, bool) {
	x, ok := parseDecimal(b)
	if !ok || x > largestSize {
		return 0, false
	}
	if x > 0 {
		x = max(x, 1)
	}
	return int64(math.Round(x)), true
}

// parseGrouped reads digits in groups of three.
func parseGrouped(b []byte) (int64, bool) {
	for _, mark := range []string{",", " ", "'", "\u00a0", "\u202f", "\u2019", "."} {
		head, rest, found := bytes.Cut(b, []byte(mark))
		n, ok := parseDigits(head)
		if !found || !ok || len(head) > 3 || n == 0 || mark == "." && len(rest) <= 3 {
			continue
		}
		for group := range bytes.SplitSeq(rest, []byte(mark)) {
			part, ok := parseDigits(group)
			if n = n*1000 + part; !ok || len(group) != 3 || n > largestSize {
				return 0, false
			}
		}
		return n, true
	}
	return 0, false
}

// parseDecimal reads a number that is not negative, with a point or a comma.
func parseDecimal(b []byte) (float64, bool) {
	if len(b) == 0 || len(b) > 40 || !isDigit(b[0]) && b[0] != '.' && b[0] != '+' {
		return 0, false
	}
	if bytes.IndexByte(b, ',') >= 0 {
		b = bytes.Replace(b, []byte(","), []byte("."), 1)
	}
	x, err := strconv.ParseFloat(string(b), 64)
	return x, err == nil && !math.IsInf(x, 0)
}

// parseSeconds returns microseconds. It also takes 1:02:03.
func parseSeconds(b []byte) (int64, bool) {
	if missing(b) {
		return 0, true
	}
	var seconds float64
	for part := range bytes.SplitSeq(b, []byte(":")) {
		x, ok := parseDecimal(part)
		if seconds = seconds*60 + x; !ok || seconds > longestSeconds {
			return 0, false
		}
	}
	return int64(math.Round(seconds * 1e6)), true
}

// parseWhole is parseSize for a number that must be there.
func parseWhole(b []byte) (int64, bool) {
	if len(b) == 0 || b[0] == '-' {
		return 0, false
	}
	return parseSize(b)
}

func parseFlag(b []byte) (value, known bool) {
	switch string(b) {
	case "1", "1.0", "true", "True", "TRUE", "yes", "Yes", "t", "y", "Y":
		return true, true
	case "0", "0.0", "false", "False", "FALSE", "no", "No", "f", "n", "N":
		return false, true
	}
	return false, false
}

// parseStatus gives 0 for a missing status, and NoResponse for 000, 0 and -1.
func parseStatus(b []byte) (int16, bool) {
	if len(b) > 3 && (b[3] == ' ' || b[3] == '.' || b[3] == ',') { // "200 OK", "200.0"
		b = b[:3]
	}
	n, ok := parseDigits(b)
	if !ok { // as a spreadsheet writes it
		x, decimal := parseDecimal(b)
		n, ok = int64(min(x, 1000)), decimal && x == math.Trunc(x)
	}
	if ok && n == 0 || string(b) == "-1" || string(b) == "-1.0" {
		return traces.NoResponse, true
	}
	return int16(n), ok && n <= largestStatus || missing(b)
}

// words cuts a line at blanks.
type words struct {
	rest     []byte
	brackets bool // whether [a b] is one word
	quoted   bool // whether the last word was in quotes
}

func (w *words) done() bool {
	for len(w.rest) > 0 && (w.rest[0] == ' ' || w.rest[0] == '\t') {
		w.rest = w.rest[1:]
	}
	return len(w.rest) == 0
}

// next returns the next word without its quotes or brackets, or nil at the end.
func (w *words) next() []byte {
	if w.quoted = false; w.done() {
		return nil
	}
	s, end := w.rest, -1
	if s[0] == '"' {
		end = closingQuote(s, 1)
		w.quoted = end > 0
	} else if s[0] == '[' && w.brackets {
		if end = bytes.IndexByte(s, ']'); end+1 < len(s) && s[end+1] > ' ' {
			end = -1
		}
	}
	if end > 0 {
		w.rest = s[end+1:]
		return s[1:end]
	}
	end = 1
	for end < len(s) && s[end] != ' ' && s[end] != '\t' {
		end++
	}
	w.rest = s[end:]
	return s[:end]
}

func (w *words) skip(n int) {
	for range n {
		w.next()
	}
}

// closingQuote finds the first unescaped quote that ends a word, or gives -1.
func closingQuote(s []byte, from int) int {
	for {
		i := bytes.IndexByte(s[from:], '"')
		if i < 0 {
			return -1
		}
		if from += i + 1; (from == len(s) || s[from] == ' ' || s[from] == '\t') && !escaped(s, from-1) {
			return from - 1
		}
	}
}

// escaped reports whether an odd number of backslashes precedes s[i].
func escaped(s []byte, i int) bool {
	start := i
	for start > 0 && s[start-1] == '\\' {
		start--
	}
	return (i-start)%2 == 1
}

func hasPrefix(b []byte, prefix string) bool {
	return len(b) >= len(prefix) && string(b[:len(prefix)]) == prefix
}
