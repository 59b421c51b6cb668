package formats

import (
	"errors"
	"slices"
	"strings"

	"github.com/wlab/wlab/traces"
)

const jsonTraits = takesColumns | prefixable

var anyJSON = Format{claims: func(s *Sample) bool { return len(s.jsonKeys().names) > 0 }, open: openAnyJSON, traits: jsonTraits}

// vendor describes the JSON log of one product.
type vendor struct {
	// signature lists sets of fields; any whole set gives the product away.
	signature [][]string
	fields    fieldNames
	// needsBytes is set if lines other than the access log's mention requests too.
	needsBytes bool
	// emptyRoot is set if the path "/" is logged as nothing.
	emptyRoot bool
	// omitsZero is set if the status is left out where there was no response.
	omitsZero bool
	// freeNames is set if users name the fields themselves.
	freeNames bool
}

// bind maps the product's fields. Where users name them, the usual names stand in
// for those that the sample lacks.
func (v vendor) bind(h *header) mapping {
	var usual mapping
	if v.freeNames {
		usual = h.recogniseUsual()
		if usual.has(roleStatus) && !usual.has(roleBytes) {
			usual.recast(roleSize, roleBytes)
		}
	}
	sampled := len(h.names)
	m := h.bind(v.fields)
	own := slices.DeleteFunc(slices.Clone(m), func(b binding) bool { return b.column >= sampled })
	for _, b := range usual {
		switch {
		case own.has(b.role), b.role == roleSize, b.role == roleOffset:
		case b.role == roleRequest: // Fastly has the method under that name.
			m = append(slices.DeleteFunc(m, func(other binding) bool { return other.column == b.column }), b)
		case !own.uses(b.column):
			m = append(mapping{b}, m...)
		}
	}
	return h.bindResponse(m)
}

func (v vendor) signs(h *header) bool {
	return slices.ContainsFunc(v.signature, func(names []string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return h.find(name) < 0 })
	})
}

func (v vendor) format() Format {
	return Format{
		claims: func(s *Sample) bool { return v.signs(s.jsonKeys()) },
		open:   v.open,
		traits: jsonTraits,
	}
}

func (v vendor) open(s *Sample) (Layout, error) {
	h := s.jsonKeys().clone()
	m := v.bind(h)
	inSample := func(r role) bool {
		return slices.ContainsFunc(m, func(b binding) bool { return b.role == r && len(h.examples[b.column]) > 0 })
	}
	needsStatus := v.omitsZero && inSample(roleStatus)
	needsBytes := v.needsBytes && inSample(roleBytes) && s.Columns[roleBytes] == "" && s.Columns[roleSize] == ""
	if !inSample(roleTime) {
		m = m.without(roleTime)
	}
	layout, err := openJSON(s, h, m)
	if err == nil {
		parser := layout.Parser.(*jsonParser)
		parser.needsBytes, parser.emptyRoot, parser.needsStatus = needsBytes, v.emptyRoot, needsStatus
	}
	return layout, err
}

// jsonParser reads one JSON object a line.
type jsonParser struct {
	assembler
	root                    *jsonNode
	scanner                 jsonScanner
	needsBytes, needsStatus bool
	// secondRecord is the cell of a second key, if the user's path leads into a list, or -1.
	secondRecord int
}

func openAnyJSON(s *Sample) (Layout, error) {
	h := s.jsonKeys().clone()
	if len(h.names) == 0 {
		return Layout{}, errors.New("no line is a JSON object")
	}
	return openJSON(s, h, h.recognise())
}

func openJSON(s *Sample, h *header, m mapping) (Layout, error) {
	h.addArrays(s.Columns)
	a, err := h.assembler(m, &s.Settings)
	if err != nil {
		return Layout{}, err
	}
	if !a.mapping.namesObject() {
		return Layout{}, noObjectError(h)
	}
	layout := h.layout(&a, &s.Settings)
	// Cells are numbered afresh, so that a line costs nothing for unused fields.
	p := &jsonParser{assembler: a, root: &jsonNode{column: -1}, secondRecord: -1}
	var used []int
	for i, b := range p.mapping {
		if list, _, listed := strings.Cut(h.names[b.column], ".0."); listed && (b.role == roleObject || b.role == roleRequest) {
			p.secondRecord = len(used)
			p.root.insert(list+".1"+h.names[b.column][len(list)+len(".0"):], len(used), 0)
			used = append(used, -1)
		}
		if !slices.Contains(used, b.column) {
			p.root.insert(h.names[b.column], len(used), 0)
			used = append(used, b.column)
		}
		p.mapping[i].column = slices.Index(used, b.column)
	}
	layout.Parser = p.Fork()
	return layout, nil
}

func (p *jsonParser) Fork() Parser {
	forked := *p
	forked.assembler, forked.scanner = p.fork(), jsonScanner{cells: make([][]byte, max(p.mapping.width(), p.secondRecord+1))}
	return &forked
}

func (p *jsonParser) Parse(line []byte, r *Record) Verdict {
	if p.scanner.scan(line, p.root) {
		if p.secondRecord >= 0 && p.scanner.cells[p.secondRecord] != nil {
			return SeveralRecords
		}
		verdict := p.assemble(p.scanner.cells, r)
		if p.needsBytes && p.values[roleBytes] == nil {
			return p.blame(r, NoRequest, roleBytes)
		}
		if p.needsStatus && r.Status == 0 {
			r.Status = traces.NoResponse
		}
		return verdict
	}
	if string(line) == "[" || string(line) == "]" {
		return NoData
	}
	return Malformed
}

// jsonKeys returns the dotted paths in the sample's JSON lines.
func (s *Sample) jsonKeys() *header {
	if s.keys != nil {
		return s.keys
	}
	type field struct{ path, value string }
	var fields []field
	scanner := jsonScanner{visit: func(path string, value []byte) {
		fields = append(fields, field{path, string(value)})
	}}
	h, columns := &header{open: true}, map[string]int{}
	for _, line := range s.Lines {
		if fields = fields[:0]; !scanner.scan(line, new(jsonNode)) {
			continue
		}
		for _, f := range fields {
			column, seen := columns[f.path]
			if !seen && len(h.names) < mostColumns {
				column, seen = h.add(f.path), true
				columns[f.path] = column
			}
			if seen && !missing([]byte(f.value)) && len(h.examples[column]) < mostExamples {
				h.examples[column] = append(h.examples[column], f.value)
			}
		}
	}
	s.keys = h
	return h
}

func (h *header) clone() *header {
	return &header{names: slices.Clone(h.names), plain: slices.Clone(h.plain), examples: slices.Clone(h.examples), open: h.open}
}

// addArrays lets the user's path to an array stand for its first element.
func (h *header) addArrays(columns Columns) {
	for role := range roles {
		path := columns[role]
		if path != "" && h.find(path) < 0 && slices.ContainsFunc(h.names, func(name string) bool { return strings.EqualFold(name, path+".0") }) {
			h.add(path)
		}
	}
}
