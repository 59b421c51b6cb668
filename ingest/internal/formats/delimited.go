package formats

import (
	"bytes"
	"slices"
)

var delimited = Format{open: openDelimited, traits: declared | takesColumns}

// delimitedParser reads CSV and its relatives.
type delimitedParser struct {
	assembler
	splitter
	headerLine []byte // concatenated files repeat it
	// A row with the fewest cells is padded to the width that is read.
	fewest, width int
	// most is 0 if further cells are harmless, since the last one is not read.
	most int
}

func (p *delimitedParser) Fork() Parser {
	return &delimitedParser{p.fork(), splitter{delimiter: p.delimiter, loose: p.loose}, p.headerLine, p.fewest, p.width, p.most}
}

func (p *delimitedParser) Parse(line []byte, r *Record) Verdict {
	cells, closed := p.split(line)
	var verdict Verdict
	switch {
	case !closed:
		verdict = OpenQuote
	case len(cells) < p.fewest, p.most > 0 && len(cells) > p.most && !allEmpty(cells[p.most:]):
		verdict = FieldCount
	case len(cells) > 1 && bytes.Equal(line, p.headerLine):
		return NoData
	default:
		for len(cells) < p.width {
			cells = append(cells, nil)
		}
		p.cells = cells
		verdict = p.assemble(cells, r)
	}
	if verdict != Request && (line[0] == '#' || closed && allEmpty(cells)) {
		return NoData
	}
	return verdict
}

func (p *delimitedParser) Columns() []int {
	var columns []int
	for _, b := range p.mapping {
		columns = append(columns, b.column)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

func (p *delimitedParser) ParseCells(cells [][]byte, r *Record) Verdict {
	p.guarded = false
	return p.assemble(cells, r)
}

// isFullRow reports whether a line is a request with a number or date in it and
// a value in every cell that is read.
func (p *delimitedParser) isFullRow(line []byte) bool {
	return len(line) > 0 && line[0] != '#' && p.Parse(line, new(Record)) == Request && len(p.cells) > 1 &&
		!slices.ContainsFunc(p.mapping, func(b binding) bool { return len(p.cells[b.column]) == 0 }) &&
		slices.ContainsFunc(p.cells, func(cell []byte) bool { return isValue(string(cell)) })
}

func allEmpty(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
}
