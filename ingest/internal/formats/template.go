package formats

import (
	"bytes"
	"errors"
	"net/http"
	"slices"
)

// Template is a compiled Apache LogFormat or nginx log_format.
type Template struct {
	lead    string // the text before the first field
	fields  []templateField
	mapping mapping
}

// templateField is a variable and the text after it.
type templateField struct {
	variable
	name, after string
}

// variable says what a directive means and how to find where its value ends.
type variable struct {
	role   role // roles if the value is not needed
	rank   int  // among those with its role; the lowest is used first
	shape  shape
	blanks int    // how many the value always holds
	layout string // of a strftime time, in Go's notation
}

type shape uint8

const (
	plainValue shape = iota
	listValue        // may go on after ", " and " : "
	hostValue        // ends at a slash
	pathValue        // ends at a question mark
	markValue        // a question mark or nothing
	rangeValue       // may be "bytes 0-1/2"
	requestValue
)

var unused = variable{role: roles}

// ParseTemplate compiles a format string, or the whole directive that holds it.
func ParseTemplate(s string) (*Template, error) {
	s = formatString(s)
	next := nextApacheDirective
	if nginxVariable.MatchString(s) {
		next = nextNginxVariable
	}
	t := new(Template)
	for s != "" {
		piece, err := next(s)
		if err != nil {
			return nil, err
		}
		t.add(piece)
		s = s[piece.length:]
	}
	t.bind()
	if !t.mapping.namesObject() {
		return nil, errors.New(`the format has no request in it (%r or %U; $request, $request_uri or $uri); ` +
			`in a shell, put it in single quotes`)
	}
	return t, nil
}

// templatePiece is some text, then perhaps a variable, then more text.
type templatePiece struct {
	length              int // in the format string
	before, name, after string
	variable            *variable
}

func (t *Template) add(piece templatePiece) {
	if len(t.fields) == 0 {
		t.lead += piece.before
	} else {
		t.fields[len(t.fields)-1].after += piece.before
	}
	if piece.variable != nil {
		t.fields = append(t.fields, templateField{*piece.variable, piece.name, piece.after})
	}
}

func (t *Template) bind() {
	for rank := range 4 {
		for column, field := range t.fields {
			if field.role != roles && field.rank == rank {
				t.mapping = append(t.mapping, binding{field.role, column})
			}
		}
	}
	// The request line has the target as it was sent; $uri has been rewritten.
	if t.mapping.has(roleRequest) {
		t.mapping = t.mapping.without(roleObject, roleQuery)
	}
}

func (t *Template) format() Format {
	return Format{traits: prefixable, open: t.open}
}

// open also judges by their values the variables that it does not know.
func (t *Template) open(s *Sample) (Layout, error) {
	h := new(header)
	for _, field := range t.fields {
		h.add(field.name)
	}
	p := templateParser{template: t, cells: make([][]byte, len(t.fields))}
	for _, line := range s.Lines[:min(len(s.Lines), mostExamples)] {
		if p.split(line) {
			h.addExamples(p.cells)
		}
	}
	m := h.bindResponse(slices.Clone(t.mapping))
	if s.CMCD {
		m = h.bindCMCD(m)
	}
	p.assembler = assembler{reading: h.reading(m), times: s.Clock}
	return Layout{Parser: p.Fork(), Fields: h.fields(m)}, nil
}

type templateParser struct {
	assembler
	template *Template
	cells    [][]byte
}

func (p *templateParser) Fork() Parser {
	return &templateParser{p.fork(), p.template, make([][]byte, len(p.template.fields))}
}

func (p *templateParser) Parse(line []byte, r *Record) Verdict {
	if !p.split(line) {
		return Malformed
	}
	return p.assemble(p.cells, r)
}

func (p *templateParser) split(line []byte) bool {
	if !hasPrefix(line, p.template.lead) {
		return false
	}
	line = line[len(p.template.lead):]
	for i := range p.template.fields {
		field := &p.template.fields[i]
		end := p.template.end(i, line)
		if end < 0 {
			return false
		}
		if p.cells[i] = trimBlanks(line[:end]); field.layout != "" && field.role == roleTime {
			p.cells[i] = restate(p.cells[i], field.layout)
		}
		line = line[end+len(field.after):]
	}
	return true
}

// end returns the length of field i's value at the start of s, or -1.
func (t *Template) end(i int, s []byte) int {
	field := &t.fields[i]
	if field.after != "" {
		return field.endBefore(field.after, s)
	}
	// Nothing parts this value from the next, so its own shape must.
	limit := len(s)
	if i+1 < len(t.fields) {
		last := i + 1
		for last+1 < len(t.fields) && t.fields[last].after == "" {
			last++
		}
		limit = t.end(last, s)
	} else if field.role != roles && field.blanks == 0 && field.shape == plainValue {
		limit = field.endBefore(" ", s) // Fields that the format leaves out may follow.
		if limit < 0 {
			limit = len(s)
		}
	}
	if limit < 0 || i+1 == len(t.fields) {
		return limit
	}
	return field.endWithin(s[:limit])
}

func (f *templateField) endWithin(s []byte) int {
	stop := -1
	switch f.shape {
	case hostValue:
		stop = bytes.IndexByte(s, '/')
	case pathValue:
		stop = bytes.IndexByte(s, '?')
	case markValue:
		if stop = 0; hasPrefix(s, "?") {
			stop = 1
		}
	}
	if stop < 0 {
		return len(s)
	}
	return stop
}

func (f *templateField) endBefore(after string, s []byte) int {
	from := 0
	if after[0] == ' ' {
		from = f.skipOwnBlanks(s)
	}
	for from <= len(s) {
		i := bytes.Index(s[from:], []byte(after))
		if i < 0 {
			break
		}
		from += i
		switch {
		case after[0] == '"' && escaped(s, from):
			from++
		case after[0] == ' ' && f.shape == listValue && from > 0 && (s[from-1] == ',' || s[from-1] == ':' && from > 1 && s[from-2] == ' '),
			after[0] == ' ' && f.shape == listValue && hasPrefix(s[from:], " : "):
			from++
		default:
			return from
		}
	}
	return -1
}

// skipOwnBlanks returns a position after the blanks that belong to the value.
func (f *templateField) skipOwnBlanks(s []byte) int {
	if f.shape == requestValue {
		return bytes.Index(s, []byte(" HTTP/")) + 1
	}
	if f.shape == rangeValue && hasPrefix(s, "bytes ") {
		return len("bytes ")
	}
	if f.role == roleExpires || f.role == roleResponseDate {
		return bytes.Index(s[:min(len(s), len(http.TimeFormat))], []byte(" GMT")) + 1
	}
	from := 0
	for range f.blanks {
		from += bytes.IndexByte(s[from:], ' ') + 1
	}
	return from
}
