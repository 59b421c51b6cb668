package formats

import (
	"bytes"
	"unicode"
)

var ids = Format{claims: looksLikeIDs, open: openIDs, traits: bare}

// idParser takes each line as the name of an object.
type idParser struct {
	// oneWord is set unless the user has said that every line is an id.
	oneWord bool
}

func openIDs(s *Sample) (Layout, error) {
	return Layout{Parser: idParser{oneWord: s.Format == ""}}, nil
}

// looksLikeIDs refuses prose, markup, and a table whose header is missing.
func looksLikeIDs(s *Sample) bool {
	for _, delimiter := range s.delimiters() {
		if width, share := s.usualWidth(delimiter, 0); width > 1 && share > 0.8 {
			return false
		}
	}
	return s.share(isOneWord) > 0.9 && !isShortNote(s)
}

// isShortNote reports whether the file is a few plain words, none of them twice.
func isShortNote(s *Sample) bool {
	const mostLines, shortestWord = 20, 4
	seen := map[string]bool{}
	return len(s.Lines) <= mostLines && s.share(func(line []byte) bool {
		repeated := seen[string(line)]
		seen[string(line)] = true
		return !repeated && len(line) >= shortestWord && !bytes.ContainsFunc(line, func(r rune) bool { return !unicode.IsLetter(r) })
	}) == 1
}

func isOneWord(line []byte) bool {
	line = bytes.TrimSpace(line)
	return len(line) > 0 && bytes.IndexByte([]byte("{}[]<"), line[0]) < 0 &&
		!bytes.ContainsFunc(line, func(r rune) bool { return r <= ' ' })
}

func (p idParser) Fork() Parser { return p }

func (p idParser) Parse(line []byte, r *Record) Verdict {
	r.Object = bytes.Trim(line, " \t")
	switch {
	case line[0] == '#':
		return NoData
	case len(r.Object) == 0, string(r.Object) == "*": // a marker in the LIRS traces
		return NoRequest
	case p.oneWord && bytes.IndexByte(r.Object, ' ') >= 0:
		return Malformed
	}
	return Request
}
