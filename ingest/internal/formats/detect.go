package formats

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/wlab/wlab/ingest/internal/timestamp"
)

// Settings are the user's choices.
type Settings struct {
	Format    string // a name from Table, or "" to detect
	Columns   Columns
	Delimiter string
	Template  *Template
	Clock     timestamp.Parser
	// CMCD asks for what players sent in CMCD headers to be added to each key.
	CMCD bool
}

// Sample is the start of a file, with the user's settings.
type Sample struct {
	Settings
	Lines [][]byte // cleaned; blank ones stay, so that an index is a line number

	keys *header // of JSON lines, found once
}

// share returns the part of the data lines that pass the test.
func (s *Sample) share(test func(line []byte) bool) float64 {
	var passed, all float64
	for _, line := range s.Lines {
		if len(line) > 0 && line[0] != '#' {
			if all++; test(line) {
				passed++
			}
		}
	}
	return passed / max(all, 1)
}

// score counts the lines that fit the layout, and all its data lines.
func (s *Sample) score(layout Layout) (fitting, all int) {
	parser := layout.Parser.Fork()
	for _, line := range s.Lines[layout.Preamble:] {
		if len(line) == 0 {
			continue
		}
		var r Record
		verdict := parser.Parse(line, &r)
		if verdict != NoData {
			all++
		}
		if verdict.fits() {
			fitting++
		}
	}
	return fitting, all
}

// contest keeps the layout that fits the most lines so far.
type contest struct {
	best     Layout
	fitting  int
	perfect  bool
	declared bool
	err      error // from the first format that claimed the sample but needs help
}

// Detect finds the layout of a text file. The error says what to try.
func Detect(s *Sample) (Layout, error) {
	var c contest
	unwrapped := s.withoutPrefixes()
	enter := func(name string, format Format, chosen bool) {
		if unwrapped != nil && format.traits&prefixable != 0 {
			c.enter(name, format, unwrapped, chosen, true)
		}
		c.enter(name, format, s, chosen, false)
	}
	if s.Template != nil {
		enter("log-format", s.Template.format(), true)
	}
	for _, row := range Table.Rows {
		if s.Template == nil && row.Value.IsText() && s.allows(row.Name, row.Value) {
			enter(row.Name, row.Value, s.Format == row.Name)
		}
	}
	if c.best.Parser == nil && c.err == nil {
		c.err = advise(s)
	}
	if c.best.Parser == nil || c.fitting == 0 && c.err != nil && s.Format == "" {
		return Layout{}, c.err
	}
	s.teachClock(&c.best)
	return c.best, nil
}

// jsonTwins lets a product's name stand for its JSON log as well.
var jsonTwins = map[string][]string{"combined": {"traefik-json", "json"}, "envoy": {"envoy-json"}, "w3c": {"json"}}

func (s *Sample) allows(name string, format Format) bool {
	switch {
	case s.Format != "":
		return name == s.Format || slices.Contains(jsonTwins[s.Format], name)
	case s.Delimiter != "":
		return name == "csv" || name == "w3c"
	}
	return len(s.Columns) == 0 || format.TakesColumns()
}

func (c *contest) enter(name string, format Format, s *Sample, chosen, prefixed bool) {
	// Any line can be an id, but a header is no accident.
	if c.perfect || c.declared && format.traits&bare != 0 || !chosen && format.claims != nil && !format.claims(s) {
		return
	}
	layout, err := format.open(s)
	if err != nil {
		if !errors.Is(err, errNoTable) {
			c.err = cmp.Or(c.err, err)
		}
		return
	}
	fitting, all := s.score(layout)
	believed := chosen || format.traits&declared != 0 || fitting > 0 && (format.traits&bare == 0 || fitting*2 > all)
	if !believed || c.best.Parser != nil && fitting <= c.fitting {
		return
	}
	layout.Name, layout.Fields = cmp.Or(layout.Name, name), append(fixedFields(format.fields), layout.Fields...)
	if prefixed {
		layout.Parser = &prefixStripper{inner: layout.Parser}
	}
	c.best, c.fitting, c.perfect = layout, fitting, fitting > 0 && fitting == all
	c.declared = format.traits&declared != 0
}

// withoutPrefixes returns nil if no line has a prefix.
func (s *Sample) withoutPrefixes() *Sample {
	lines := make([][]byte, len(s.Lines))
	for i, line := range s.Lines {
		lines[i] = new(prefixStripper).strip(line)
	}
	if slices.EqualFunc(lines, s.Lines, bytes.Equal) {
		return nil
	}
	return &Sample{Settings: s.Settings, Lines: lines}
}
