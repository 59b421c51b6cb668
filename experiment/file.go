package experiment

import (
	"bytes"
	"encoding/json"
	"fmt"
)

// fileVersion is the version of the experiment file, and the newest that is read.
const fileVersion = 1

// A file is an experiment as written, with its defaults filled in. Its JSON is
// itself an experiment file.
type file struct {
	Version     int                `json:"version"`
	Description string             `json:"description,omitempty"`
	Directory   string             `json:"directory,omitempty"`
	Requests    value              `json:"requests,omitzero"`
	Workloads   mapping[*workload] `json:"workloads"`
	Grids       []grid             `json:"grids"`
	Charts      []chart            `json:"charts,omitempty"`
	Formats     []value            `json:"formats"`
	NoTitles    bool               `json:"no_titles,omitempty"`

	path    string // for messages
	text    []byte
	builtin bool
}

type workload struct {
	Inputs   []value          `json:"input,omitempty"`
	Reading  mapping[value]   `json:"-"`
	Model    value            `json:"model,omitzero"`
	Preset   value            `json:"preset,omitzero"`
	Set      mapping[[]value] `json:"set,omitempty"`
	Scale    value            `json:"scale,omitzero"`
	Deliver  value            `json:"deliver,omitzero"`
	Requests value            `json:"requests,omitzero"`
	line     int
}

// MarshalJSON puts the reading options beside the other keys, as in the file.
func (w *workload) MarshalJSON() ([]byte, error) {
	type plain workload
	fields, err := json.Marshal((*plain)(w))
	if err != nil || len(w.Reading) == 0 {
		return fields, err
	}
	reading, err := w.Reading.MarshalJSON()
	return fmt.Appendf(nil, "%s,%s", bytes.TrimSuffix(fields, []byte("}")), bytes.TrimPrefix(reading, []byte("{"))), err
}

type grid struct {
	Name       value            `json:"name,omitzero"`
	Kind       value            `json:"kind,omitzero"`
	Vary       mapping[[]value] `json:"vary,omitempty"`
	Workloads  []value          `json:"workload"`
	Topologies []value          `json:"topology,omitempty"`
	Routings   []value          `json:"routing,omitempty"`
	Policies   []value          `json:"policy,omitempty"`
	Units      []value          `json:"unit,omitempty"`
	Sizes      []value          `json:"size,omitempty"`
	Warmups    []value          `json:"warmup,omitempty"`
	Windows    []value          `json:"window,omitempty"`
	Sites      value            `json:"sites,omitzero"`
	Assignment value            `json:"assignment,omitzero"`
	Detail     bool             `json:"detail,omitempty"`
	Period     value            `json:"period,omitzero"`
	Seeds      []uint64         `json:"seeds"`
	line       int
}

// The kinds of grid, and the tables that charts can draw.
const (
	kindReplay   = "replay"
	kindRanks    = "ranks"
	kindLives    = "lives"
	tableResults = "results"
	tableWindows = "windows"
	tableRanks   = "ranks"
	tableLives   = "lives"
)

type chart struct {
	Name     value            `json:"name,omitzero"`
	Title    value            `json:"title,omitzero"`
	Subtitle value            `json:"subtitle,omitzero"`
	Data     value            `json:"data,omitzero"`
	Kind     value            `json:"kind,omitzero"`
	X        value            `json:"x,omitzero"`
	Y        []value          `json:"y,omitempty"`
	By       []value          `json:"by,omitempty"`
	Each     []value          `json:"each,omitempty"`
	Where    mapping[[]value] `json:"where,omitempty"`
	Baseline mapping[[]value] `json:"baseline,omitempty"`
	Relative value            `json:"relative,omitzero"`
	Log      []value          `json:"log,omitempty"`
	FromZero bool             `json:"from_zero,omitempty"`
	XLabel   value            `json:"x_label,omitzero"`
	YLabel   value            `json:"y_label,omitzero"`
	Labels   mapping[value]   `json:"labels,omitempty"`
	line     int
}

// A value is a scalar exactly as written, so that 1.0 stays 1.0, with its line.
type value struct {
	text string
	line int
}

func (v value) MarshalText() ([]byte, error) { return []byte(v.text), nil }

func (v value) IsZero() bool { return v.text == "" }

func texts(values []value) []string {
	all := make([]string, len(values))
	for i, v := range values {
		all[i] = v.text
	}
	return all
}

// A mapping keeps the order of the file.
type mapping[T any] []entry[T]

type entry[T any] struct {
	key   value
	value T
}

func (m mapping[T]) get(key string) (found T, ok bool) {
	for _, e := range m {
		if e.key.text == key {
			return e.value, true
		}
	}
	return found, false
}

func (m mapping[T]) keys() []string {
	keys := make([]string, len(m))
	for i, e := range m {
		keys[i] = e.key.text
	}
	return keys
}

func (m mapping[T]) MarshalJSON() ([]byte, error) {
	var pairs [][]byte
	for _, e := range m {
		key, _ := json.Marshal(e.key.text) // a string always encodes
		encoded, err := json.Marshal(e.value)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, fmt.Appendf(nil, "%s:%s", key, encoded))
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(pairs, []byte(","))), nil
}

// errorAt says where in the file err arose. It returns nil for nil.
func (f *file) errorAt(line int, err error) error {
	switch {
	case err == nil:
		return nil
	case line == 0:
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return fmt.Errorf("%s: line %d: %w", f.path, line, err)
}

// override lets the options replace what the file says.
func (f *file) override(o Options) {
	f.NoTitles = f.NoTitles || o.NoTitles
	if o.Requests > 0 {
		f.Requests = value{text: fmt.Sprint(o.Requests)}
	}
	for i, g := range f.Grids {
		first, repeats := g.Seeds[0], len(g.Seeds)
		if o.Seed != nil {
			first = *o.Seed
		}
		if o.Repeats > 0 {
			repeats = o.Repeats
		}
		if o.Seed != nil || o.Repeats > 0 {
			f.Grids[i].Seeds = seedsFrom(first, repeats)
		}
	}
	if len(o.Formats) > 0 {
		f.Formats = nil
	}
	for _, format := range o.Formats {
		f.Formats = append(f.Formats, value{text: format})
	}
}

func seedsFrom(first uint64, n int) []uint64 {
	seeds := make([]uint64, n)
	for i := range seeds {
		seeds[i] = first + uint64(i)
	}
	return seeds
}
