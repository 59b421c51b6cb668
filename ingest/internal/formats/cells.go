package formats

import "bytes"

// splitter cuts rows of delimited text, with the quoting of RFC 4180.
type splitter struct {
	// delimiter " " stands for any run of blanks, and "" for a single column.
	delimiter []byte
	// loose is set if a quote that is never closed is text, as it is in TSV.
	loose    bool
	cells    [][]byte
	unquoted []byte
}

// split returns false if a quoted cell is still open at the end.
func (s *splitter) split(line []byte) ([][]byte, bool) {
	s.cells, s.unquoted = s.cells[:0], s.unquoted[:0]
	if string(s.delimiter) == " " {
		for w := (words{rest: line, brackets: true}); !w.done(); {
			s.cells = append(s.cells, w.next())
		}
		return s.cells, true
	}
	for more := true; more; {
		var cell []byte
		if start := s.skipPadding(line); len(start) > 0 && start[0] == '"' {
			quoted, rest, closed := s.cutQuoted(start[1:])
			if closed {
				s.cells = append(s.cells, quoted)
				line, more = rest[min(len(rest), len(s.delimiter)):], len(rest) > 0
				continue
			}
			if string(s.delimiter) != "\t" && !s.loose {
				return s.cells, false
			}
		}
		cell, line, more = s.cut(line)
		s.cells = append(s.cells, trimBlanks(cell))
	}
	return s.cells, true
}

func (s *splitter) cut(line []byte) (cell, rest []byte, found bool) {
	switch len(s.delimiter) {
	case 0:
		return line, nil, false
	case 1:
		if i := bytes.IndexByte(line, s.delimiter[0]); i >= 0 {
			return line[:i], line[i+1:], true
		}
		return line, nil, false
	}
	return bytes.Cut(line, s.delimiter)
}

func (s *splitter) atDelimiter(b []byte) bool {
	return len(s.delimiter) > 0 && bytes.HasPrefix(b, s.delimiter)
}

func (s *splitter) skipPadding(b []byte) []byte {
	for len(b) > 0 && b[0] == ' ' && !s.atDelimiter(b) {
		b = b[1:]
	}
	return b
}

// cutQuoted reads from after an opening quote up to the next delimiter. It
// forgives a lone quote within a line, but not in a cell that spans lines: that
// is a broken row about to swallow good ones.
func (s *splitter) cutQuoted(b []byte) (cell, rest []byte, closed bool) {
	doubled, lone := false, false
	for end := 0; ; {
		i := bytes.IndexByte(b[end:], '"')
		if i < 0 {
			return nil, nil, false
		}
		if end += i + 1; end < len(b) && b[end] == '"' {
			doubled, end = true, end+1
			continue
		}
		if rest = s.skipPadding(b[end:]); len(rest) > 0 && !s.atDelimiter(rest) {
			lone = true
			continue
		}
		if cell = b[:end-1]; doubled {
			cell = s.undouble(cell)
		}
		return cell, rest, !lone || bytes.IndexByte(cell, '\n') < 0
	}
}

func (s *splitter) undouble(cell []byte) []byte {
	start := len(s.unquoted)
	for i := 0; i < len(cell); i++ {
		s.unquoted = append(s.unquoted, cell[i])
		if hasPrefix(cell[i:], `""`) {
			i++
		}
	}
	return s.unquoted[start:]
}

func trimBlanks(b []byte) []byte {
	if len(b) == 0 || b[0]-'!' < 0x80-'!' && b[len(b)-1]-'!' < 0x80-'!' {
		return b
	}
	return bytes.Trim(b, " \t\u00a0")
}

func splitToStrings(line []byte, delimiter string) []string {
	s := splitter{delimiter: []byte(delimiter)}
	cells, _ := s.split(line)
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}

// delimiters returns those worth trying.
func (s *Sample) delimiters() []string {
	if s.Delimiter != "" {
		return []string{s.Delimiter}
	}
	return []string{"\t", ",", ";", "|", "::", " "}
}

// usualWidth returns the commonest number of cells from a line on, and the
// share of the rows that have it.
func (s *Sample) usualWidth(delimiter string, from int) (width int, share float64) {
	cutter := splitter{delimiter: []byte(delimiter)}
	counts, rows := map[int]int{}, 0
	for _, line := range s.Lines[from:] {
		if cells, closed := cutter.split(line); closed && len(line) > 0 && line[0] != '#' {
			rows++
			if counts[len(cells)]++; counts[len(cells)] >= counts[width] {
				width = len(cells)
			}
		}
	}
	return width, float64(counts[width]) / float64(max(rows, 1))
}
