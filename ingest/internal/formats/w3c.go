package formats

import (
	"bytes"
	"slices"
	"strings"
)

var w3c = Format{claims: hasFieldsLine, open: openW3C, traits: declared | takesColumns}

// w3cFields covers IIS, CloudFront, Shoutcast and Windows Media.
var w3cFields = fieldNames{
	roleTime:          {"time", "timestamp", "timestamp(ms)", "time-utc", "time-local", "date-time", "localtime"},
	roleDate:          {"date", "date-utc", "date-local"},
	roleZone:          {"tz"},
	roleObject:        {"cs-uri-stem", "cs-uri", "cs-url", "cs-uri-path", "c-uri", "uri-stem", "uri"},
	roleQuery:         {"cs-uri-query", "uri-query"},
	roleHost:          {"cs(Host)", "x-host-header"},
	roleBytes:         {"sc-bytes", "bytes"},
	roleLoggedSize:    {"x-file-size", "filesize"},
	roleContentLength: {"sc-content-len", "sc(Content-Length)"},
	roleClient:        {"c-ip", "cs-ip", "c-dns"},
	roleSite:          {"x-edge-location", "s-computername"},
	roleMethod:        {"cs-method"},
	roleStatus:        {"sc-status", "c-status"},
	roleCache:         {"x-edge-response-result-type", "x-edge-result-type", "x-cache", "sc(X-Cache)", "sc(X-Cache-Status)", "sc(Cache-Status)", "x-cache-status", "cache-status", "s-cachestatus", "s-action"},
	roleDuration:      {"x-duration"},
	roleRangeStart:    {"sc-range-start"},
	roleRangeEnd:      {"sc-range-end"},
	roleRange:         {"cs(Range)", "cs-range"},
	roleContentRange:  {"sc(Content-Range)", "rs(Content-Range)"},
	roleCacheControl:  {"sc(Cache-Control)", "rs(Cache-Control)"},
	roleExpires:       {"sc(Expires)", "rs(Expires)"},
	roleAge:           {"sc(Age)", "rs(Age)"},
}

// w3cExport is the same fields as JSON keys or columns, as CloudFront offers.
var w3cExport = vendor{signature: [][]string{{"cs-uri-stem"}}, fields: w3cFields}

// athena is CloudFront's fields under the names of Amazon's table for Athena.
var athena = vendor{
	signature: [][]string{{"uri", "result_type", "request_ip"}, {"uri", "response_result_type"}},
	fields: fieldNames{
		roleDate: {"date"}, roleTime: {"time"}, roleHost: {"host"}, roleObject: {"uri"}, roleQuery: {"query_string"}, roleMethod: {"method"},
		roleClient: {"request_ip"}, roleSite: {"location"}, roleStatus: {"status"}, roleBytes: {"bytes"}, roleContentLength: {"sc_content_len"},
		roleCache: {"response_result_type", "result_type"}, roleRangeStart: {"sc_range_start"}, roleRangeEnd: {"sc_range_end"},
	},
}

// mostW3CLayouts bounds the #Fields lines that are remembered.
const mostW3CLayouts = 8

// w3cParser reads the W3C extended format, where each #Fields line lays out the
// rows after it.
type w3cParser struct {
	assembler
	settings *Settings
	// layouts holds the one in force, then earlier ones of other widths: where two
	// servers write to one file, their rows are mixed. Forks share the slice.
	layouts []*w3cLayout
	inUse   *w3cLayout // by the assembler
	cells   [][]byte
	session []byte
}

type w3cLayout struct {
	reading
	width int
	// ragged is set if the last field is a header, which may hold blanks.
	ragged, events bool
	described      []Field
}

func hasFieldsLine(s *Sample) bool { return slices.ContainsFunc(s.Lines, isFieldsLine) }

func isFieldsLine(line []byte) bool { return directive(line, "Fields:") != nil }

// directive returns what follows "#name", or nil for another line.
func directive(line []byte, name string) []byte {
	if !hasPrefix(line, "#") {
		return nil
	}
	line = bytes.TrimLeft(line[1:], " ")
	if len(line) < len(name) || !strings.EqualFold(string(line[:len(name)]), name) {
		return nil
	}
	return line[len(name):]
}

func openW3C(s *Sample) (Layout, error) {
	first := slices.IndexFunc(s.Lines, isFieldsLine)
	if first < 0 && s.Columns.numbered() {
		return openDelimited(s)
	}
	if first < 0 {
		return Layout{}, missingFieldsLine(s)
	}
	fields, err := newW3CLayout(directive(s.Lines[first], "Fields:"), &s.Settings)
	if err != nil {
		return Layout{}, err
	}
	layout := Layout{Parser: &w3cParser{assembler: assembler{times: s.Clock}, settings: &s.Settings}, Fields: fields.described}
	if !fields.timed && len(s.Columns) == 0 {
		layout.Notes = []string{untimedNote}
	}
	return layout, nil
}

func (p *w3cParser) Fork() Parser {
	return &w3cParser{assembler: p.fork(), settings: p.settings, layouts: p.layouts}
}

func (p *w3cParser) Skim(lines []byte) {
	for {
		mark := bytes.IndexByte(lines, '#')
		if mark < 0 {
			return
		}
		var line []byte
		line, lines, _ = bytes.Cut(lines[bytes.LastIndexByte(lines[:mark], '\n')+1:], []byte("\n"))
		p.obey(Clean(line))
	}
}

func (p *w3cParser) obey(line []byte) {
	if names := directive(line, "Fields:"); names != nil {
		p.setFields(names)
	} else if date := bytes.Fields(directive(line, "Date:")); len(date) > 0 {
		p.defaultDate = bytes.Clone(date[0])
	}
}

func (p *w3cParser) setFields(names []byte) {
	earlier := p.layouts
	layout, err := newW3CLayout(names, p.settings)
	if p.layouts = nil; err != nil {
		return // The rows that follow are counted as skipped.
	}
	p.layouts = []*w3cLayout{layout}
	for _, other := range earlier {
		if other.width != layout.width && len(p.layouts) < mostW3CLayouts {
			p.layouts = append(p.layouts, other)
		}
	}
}

func newW3CLayout(names []byte, s *Settings) (*w3cLayout, error) {
	h := newHeader(strings.Fields(string(names)))
	m := h.bind(w3cFields)
	// A CDN sees the viewer's own address; a server behind a proxy does not.
	if h.find("x-edge-location") < 0 {
		m = append(m, h.bind(fieldNames{roleForwarded: {"x-forwarded-for", "cs(X-Forwarded-For)"}})...)
	}
	events := h.find("x-event") >= 0 && h.find("x-sname") >= 0
	if events {
		m = append(m.without(roleObject, roleQuery, roleHost, roleBytes, roleStatus), h.bind(streamFields)...)
	}
	m, err := m.overlay(h, s.Columns)
	if err != nil {
		return nil, err
	}
	if !m.namesObject() {
		return nil, noObjectError(h)
	}
	last := strings.ToLower(h.names[len(h.names)-1])
	if s.CMCD {
		m = h.bindCMCD(m)
	}
	return &w3cLayout{h.reading(m), len(h.names), strings.Contains(last, "(") || strings.Contains(last, "forwarded"), events, h.fields(m)}, nil
}

func (p *w3cParser) Parse(line []byte, r *Record) Verdict {
	if line[0] == '#' {
		p.obey(line)
		return NoData
	}
	if len(p.layouts) == 0 {
		return NoFields
	}
	if p.split(line, p.layouts[0]) {
		return p.readRow(p.layouts[0], r)
	}
	for _, earlier := range p.layouts[1:] {
		if len(p.cells) == earlier.width && p.readRow(earlier, r) == Request && r.Status >= 100 && isMethod(string(r.Method)) {
			return Request
		}
	}
	return FieldCount
}

func (p *w3cParser) readRow(layout *w3cLayout, r *Record) Verdict {
	if p.inUse != layout {
		p.inUse, p.reading, p.values = layout, layout.reading, values{}
	}
	if layout.events {
		return p.readEvent(r)
	}
	return p.assemble(p.cells, r)
}

// split cuts at tabs if that gives enough fields, and else at blanks.
func (p *w3cParser) split(line []byte, layout *w3cLayout) bool {
	p.cells = p.cells[:0]
	if bytes.IndexByte(line, '\t') >= 0 {
		for cell := range bytes.SplitSeq(line, []byte("\t")) {
			if cell = trimBlanks(cell); len(cell) > 1 && cell[0] == '"' && cell[len(cell)-1] == '"' {
				cell = cell[1 : len(cell)-1]
			}
			p.cells = append(p.cells, cell)
		}
		if len(p.cells) >= layout.width {
			return true
		}
		p.cells = p.cells[:0]
	}
	for w := (words{rest: line}); !w.done(); {
		p.cells = append(p.cells, w.next())
	}
	return len(p.cells) == layout.width || len(p.cells) > layout.width && layout.ragged
}
