package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/option"
)

const (
	// deepestHeader is how many lines of title may stand above a header.
	deepestHeader = 30
	mostColumns   = 4096
	mostExamples  = 256
)

// tableGuess is one way to read a sample as a table.
type tableGuess struct {
	Layout
	named, fitting, width int
}

func (g tableGuess) beats(other tableGuess) bool {
	return other.Parser == nil || cmp.Or(cmp.Compare(g.named, other.named), cmp.Compare(g.fitting, other.fitting),
		cmp.Compare(g.width, other.width)) > 0
}

// openDelimited tries each delimiter with each early line as the header, and
// keeps the reading that knows the most names and then fits the most rows.
func openDelimited(s *Sample) (Layout, error) {
	var best tableGuess
	var problem error
	consider := func(guess tableGuess, err error) {
		if problem = cmp.Or(problem, err); guess.Parser != nil && guess.beats(best) {
			best = guess
		}
	}
	for _, delimiter := range s.delimiters() {
		for line := range min(len(s.Lines), deepestHeader) {
			consider(s.withHeader(delimiter, line))
		}
		if s.Columns.numbered() {
			consider(s.withoutHeader(delimiter))
		}
	}
	switch {
	case best.Parser != nil:
		return best.Layout, nil
	case problem != nil:
		return Layout{}, problem
	case len(s.Columns) > 0 && !s.Columns.numbered():
		return Layout{}, option.Errorf("%s: no header with these names was found; give column numbers, or %s", ColumnsOption, DelimiterOption)
	}
	return Layout{}, errNoTable
}

// errNoTable leaves the explaining to advise, which looks at more than tables.
var errNoTable = errors.New("no header was recognised")

// OpenTable reads the CSV that an Arrow or Parquet table is turned into.
func OpenTable(s *Sample) (Layout, error) {
	if len(s.Lines) == 0 {
		return Layout{}, errors.New("the table has no columns")
	}
	h := s.describe(splitToStrings(s.Lines[0], ","), ",", 1)
	guess, err := s.table(h, h.recognise(), ",", 1)
	if err == nil {
		s.teachClock(&guess.Layout)
		// wlab has written an unknown status as 0, and other tools pass that on.
		guess.Parser.(*delimitedParser).zeroIsUnknown = h.isOwn()
	}
	return guess.Layout, err
}

func (s *Sample) withHeader(delimiter string, line int) (tableGuess, error) {
	names := splitToStrings(bytes.TrimLeft(s.Lines[line], "#"), delimiter)
	if len(names) == 0 || len(names) > mostColumns || slices.ContainsFunc(names, isValue) {
		return tableGuess{}, nil
	}
	named := s.knownNames(names)
	if named == 0 {
		return tableGuess{}, nil
	}
	if len(names) == 1 { // One column is never cut, and nothing stands above it.
		if delimiter != s.delimiters()[0] || bytes.ContainsAny(s.Lines[line], ",;|\t") || slices.ContainsFunc(s.Lines[:line], isData) {
			return tableGuess{}, nil
		}
		delimiter = ""
	}
	width, _ := s.usualWidth(delimiter, line+1)
	if width != 0 && width != len(names) && (delimiter == " " || width == 1 && named < 2) {
		return tableGuess{}, nil
	}
	h := s.describe(names, delimiter, line+1)
	guess, err := s.table(h, h.recognise(), delimiter, line+1)
	if err != nil {
		return tableGuess{}, err
	}
	parser := guess.Parser.(*delimitedParser)
	parser.headerLine = bytes.Clone(s.Lines[line])
	// Rows above the header, as in a shuffled file, are no title.
	if first := slices.IndexFunc(s.Lines[:line], parser.isFullRow); first >= 0 {
		guess.Preamble = first
	}
	guess.named = named
	return guess, nil
}

func isData(line []byte) bool {
	return len(line) > 0 && line[0] != '#' && !bytes.Contains(line, []byte(" "))
}

// isValue reports whether a cell is a number or a date, as no name is.
func isValue(cell string) bool {
	return cell != "" && isDigit(cell[0]) && (isNumber(cell) || isCalendarTime(cell))
}

// knownNames counts the names that wlab or the user knows.
func (s *Sample) knownNames(names []string) int {
	h := newHeader(names)
	count := len(h.recognise())
	for _, name := range s.Columns {
		if h.find(name) >= 0 {
			count++
		}
	}
	return count
}

func (s *Sample) withoutHeader(delimiter string) (tableGuess, error) {
	width, share := s.usualWidth(delimiter, 0)
	if width > mostColumns || delimiter != " " && s.Delimiter == "" && (width < 2 || share < 0.5) {
		return tableGuess{}, nil
	}
	// Lines without a number above lines with one are a title or a header.
	hasValue := func(line []byte) bool {
		cells := splitToStrings(line, delimiter)
		return len(cells) >= min(width, 2) && slices.ContainsFunc(cells, isValue)
	}
	preamble := max(0, slices.IndexFunc(s.Lines[:min(len(s.Lines), deepestHeader)], hasValue))
	if below := (Sample{Lines: s.Lines[preamble:]}); below.share(hasValue) < 0.9 {
		preamble = 0
	}
	h := s.describe(make([]string, width), delimiter, preamble)
	guess, err := s.table(h, nil, delimiter, preamble)
	if err == nil && slices.ContainsFunc(s.Lines[:preamble], func(line []byte) bool {
		return len(line) > 0 && line[0] != '#' && guess.Parser.Parse(line, new(Record)) == Request
	}) {
		guess.Notes = append(guess.Notes, fmt.Sprintf("line %d is taken for a header, since it has no number and the rows below have", preamble))
	}
	if delimiter == " " { // Blanks lose ties, being common within cells.
		guess.width = 0
	}
	return guess, err
}

// describe gathers examples for the named columns.
func (s *Sample) describe(names []string, delimiter string, from int) *header {
	h, cutter := newHeader(names), splitter{delimiter: []byte(delimiter)}
	for _, line := range s.Lines[from:min(len(s.Lines), from+mostExamples)] {
		cells, _ := cutter.split(line)
		h.addExamples(cells)
	}
	return h
}

func (s *Sample) table(h *header, m mapping, delimiter string, preamble int) (tableGuess, error) {
	a, err := h.assembler(m, &s.Settings)
	if err != nil {
		return tableGuess{}, err
	}
	if !a.mapping.namesObject() {
		return tableGuess{}, noObjectError(h)
	}
	a.guarded = true
	p := &delimitedParser{assembler: a, splitter: splitter{delimiter: []byte(delimiter)}, fewest: a.mapping.width(), width: a.mapping.width()}
	if p.fewest == len(h.names) && h.names[p.fewest-1] != "" {
		p.most = p.fewest
	}
	guess := tableGuess{Layout: h.layout(&a, &s.Settings), width: len(h.names)}
	guess.Parser, guess.Preamble, guess.Multiline = p, preamble, delimiter != "\t" && delimiter != " "
	if delimiter == "\t" {
		guess.Name = "tsv"
	}
	guess.fitting, _ = s.score(guess.Layout)
	return guess, nil
}

func noObjectError(h *header) error {
	const mostShown = 40
	names := slices.DeleteFunc(slices.Clone(h.names), func(name string) bool { return name == "" })
	if len(names) == 0 {
		return option.Errorf("%s does not say which column is the object; add object=NUMBER", ColumnsOption)
	}
	return option.Errorf("no field is recognised as the object; name it with %s object=NAME\n  fields: %s", ColumnsOption,
		shown(strings.Join(names[:min(len(names), mostShown)], ", "), 600))
}
