package replay

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
)

// ResultVersion is the version of the JSON and CSV forms of a Result, which
// each carries as "version".
const ResultVersion = 1

// record is the fixed part of a Result's JSON.
type record struct {
	Policy   string `json:"policy"`
	Topology string `json:"topology,omitempty"`
	Routing  string `json:"routing,omitempty"`
	Unit     Unit   `json:"unit"`
	Size     Size   `json:"size"`
	Capacity int64  `json:"capacity"`
	Counts
	HitRatio     float64  `json:"hit_ratio"`
	ByteHitRatio float64  `json:"byte_hit_ratio"`
	Hops         *int64   `json:"hops,omitempty"`
	RoundTripMs  *float64 `json:"round_trip_ms,omitempty"`
}

// trailer is the part of a Result's JSON that follows the measures.
type trailer struct {
	Warmup   int64             `json:"warmup"`
	Seed     uint64            `json:"seed"`
	Version  int               `json:"version"`
	Warnings []string          `json:"warnings,omitempty"`
	ServedBy map[string]int64  `json:"served_by,omitempty"`
	Windows  []networkedWindow `json:"windows,omitempty"`
}

// MarshalJSON writes one flat object. A measure that is not finite is null.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.Err != nil {
		return nil, fmt.Errorf("a failed run has no result: %w", r.Err)
	}
	fixed := record{
		Policy: r.Policy, Topology: r.Topology, Routing: r.Routing,
		Unit: r.Unit, Size: r.Size, Capacity: r.Capacity,
		Counts: r.Counts, HitRatio: r.HitRatio(), ByteHitRatio: r.ByteHitRatio(),
	}
	if r.Routing != "" {
		fixed.Hops, fixed.RoundTripMs = &r.Hops, &r.RoundTripMs
	}
	head, err := json.Marshal(fixed)
	if err != nil {
		return nil, err
	}
	tail, err := json.Marshal(trailer{r.Warmup, r.Seed, ResultVersion, r.Warnings, r.ServedBy, r.networkedWindows()})
	if err != nil {
		return nil, err
	}
	return append(append(appendMeasures(head[:len(head)-1], r.Measures), ','), tail[1:]...), nil
}

// appendMeasures continues a JSON object that has a key already.
func appendMeasures(object []byte, measures []Measure) []byte {
	for _, m := range measures {
		name, _ := json.Marshal(m.Name) // a string always encodes
		object = fmt.Appendf(object, ",%s:%s", name, cmp.Or(formatFloat(m.Value), "null"))
	}
	return object
}

// UnmarshalJSON reads what MarshalJSON wrote, and refuses a newer version.
func (r *Result) UnmarshalJSON(data []byte) error {
	var header struct{ Version int }
	if err := json.Unmarshal(data, &header); err != nil {
		return fmt.Errorf("not a replay result: %w", err)
	}
	if header.Version < 1 {
		return errors.New(`not a replay result: it has no "version"`)
	}
	if header.Version > ResultVersion {
		return fmt.Errorf("the result has version %d, but this wlab reads up to %d; install a newer one", header.Version, ResultVersion)
	}
	var in struct {
		record
		trailer
	}
	if err := json.Unmarshal(data, &in); err != nil {
		return fmt.Errorf("not a replay result: %w", err)
	}
	measures, err := readMeasures(data)
	if err != nil {
		return err
	}
	*r = Result{
		Policy: in.Policy, Topology: in.Topology, Routing: in.Routing,
		Unit: in.Unit, Size: in.Size, Capacity: in.Capacity, Warmup: in.Warmup, Seed: in.Seed,
		Counts: in.Counts, ServedBy: in.ServedBy, Measures: measures, Warnings: in.Warnings,
	}
	for _, w := range in.Windows {
		if r.Windows = append(r.Windows, w.Window); w.network != nil {
			r.NetworkWindows = append(r.NetworkWindows, *w.network)
		}
	}
	if in.Hops != nil && in.RoundTripMs != nil {
		r.Hops, r.RoundTripMs = *in.Hops, *in.RoundTripMs
	}
	return nil
}

// readMeasures returns, in order, the numbers under keys that are not columns.
func readMeasures(object []byte) ([]Measure, error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	var measures []Measure
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return nil, err
		}
		m := Measure{Name: fmt.Sprint(key), Value: math.NaN()}
		named := func(c column) bool { return c.Name == m.Name }
		if !slices.ContainsFunc(resultColumns, named) && !slices.ContainsFunc(windowColumns, named) && json.Unmarshal(raw, &m.Value) == nil {
			measures = append(measures, m)
		}
	}
	return measures, nil
}

// windowRecord is the fixed part of a Window's JSON.
type windowRecord struct {
	windowFields
	HitRatio     float64  `json:"hit_ratio"`
	ByteHitRatio float64  `json:"byte_hit_ratio"`
	Hops         *int64   `json:"hops,omitempty"`
	RoundTripMs  *float64 `json:"round_trip_ms,omitempty"`
}

// windowFields is a Window without its methods.
type windowFields Window

// MarshalJSON adds the two ratios to the window's fields.
func (w Window) MarshalJSON() ([]byte, error) { return networkedWindow{Window: w}.MarshalJSON() }

// networkedWindow is a window with a network's figures, if there are any.
type networkedWindow struct {
	Window
	network *NetworkWindow
}

func (r *Result) networkedWindows() []networkedWindow {
	windows := make([]networkedWindow, len(r.Windows))
	for i := range windows {
		if windows[i].Window = r.Windows[i]; i < len(r.NetworkWindows) {
			windows[i].network = &r.NetworkWindows[i]
		}
	}
	return windows
}

func (w networkedWindow) MarshalJSON() ([]byte, error) {
	fixed := windowRecord{windowFields: windowFields(w.Window), HitRatio: w.HitRatio(), ByteHitRatio: w.ByteHitRatio()}
	if w.network == nil {
		return json.Marshal(fixed)
	}
	fixed.Hops, fixed.RoundTripMs = &w.network.Hops, &w.network.RoundTripMs
	head, err := json.Marshal(fixed)
	if err != nil {
		return nil, err
	}
	return append(appendMeasures(head[:len(head)-1], w.network.Measures), '}'), nil
}

func (w *networkedWindow) UnmarshalJSON(data []byte) error {
	var in windowRecord
	if err := json.Unmarshal(data, &in); err != nil {
		return err
	}
	if w.Window = Window(in.windowFields); in.Hops == nil || in.RoundTripMs == nil {
		return nil
	}
	measures, err := readMeasures(data)
	w.network = &NetworkWindow{Hops: *in.Hops, RoundTripMs: *in.RoundTripMs, Measures: measures}
	return err
}
