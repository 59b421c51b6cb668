// Package catalog describes the things users choose by name: formats, policies,
// routing schemes, topologies, presets and experiments.
//
// One Entry feeds the parser, the list command and the reference page, so the
// three cannot drift apart. Likewise one Measure tells tables, CSV files and
// charts what a column of results holds.
package catalog

import "strings"

// Entry is one named choice.
type Entry struct {
	Name    string   `json:"name"`
	Aliases []string `json:"aliases,omitempty"`
	Summary string   `json:"summary"`
	Params  []Param  `json:"params,omitempty"`
	// Measures are the columns that a policy or scheme adds to its results.
	Measures []Measure `json:"measures,omitempty"`
}

// Param is a setting written after an entry's name, as in "lru-k:k=2".
type Param struct {
	Name    string `json:"name"`
	Default string `json:"default"`
	Help    string `json:"help"`
}

// String returns the name followed by every parameter that has a default.
func (e Entry) String() string {
	parts := []string{e.Name}
	for _, p := range e.Params {
		if p.Default != "" {
			parts = append(parts, p.Name+"="+p.Default)
		}
	}
	return strings.Join(parts, ":")
}

// Table is a result set out for reading, with its figures rounded and in their units.
type Table struct {
	Caption string
	Rows    [][]string // the first is the header
}
