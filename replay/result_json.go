package replay

import (
	"bytes"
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
	Warmup   int64            `json:"warmup"`
	Seed     uint64           `json:"seed"`
	Version  int              `json:"version"`
	Warnings []string         `json:"warnings,omitempty"`
	ServedBy map[string]int64 `json:"served_by,omitempty"`
	Windows  []Window         `json:"windows,omitempty"`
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
	tail, err := json.Marshal(trailer{r.Warmup, r.Seed, ResultVersion, r.Warnings, r.ServedBy, r.Windows})
	if err != nil {
		return nil, err
	}
	out := head[:len(head)-1]
	for _, m := range r.Measures {
		name, _ := json.Marshal(m.Name) // a string always encodes
		value := formatFloat(m.Value)
		if value == "" {
			value = "null"
		}
		out = fmt.Appendf(out, ",%s:%s", name, value)
	}
	return append(append(out, ','), tail[1:]...), nil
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
		Counts: in.Counts, ServedBy: in.ServedBy, Measures: measures, Windows: in.Windows, Warnings: in.Warnings,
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
		isColumn := slices.ContainsFunc(resultColumns, func(c column) bool { return c.Name == m.Name })
		if !isColumn && json.Unmarshal(raw, &m.Value) == nil {
			measures = append(measures, m)
		}
	}
	return measures, nil
}

// MarshalJSON adds the two ratios to the window's fields.
func (w Window) MarshalJSON() ([]byte, error) {
	type fields Window
	return json.Marshal(struct {
		fields
		HitRatio     float64 `json:"hit_ratio"`
		ByteHitRatio float64 `json:"byte_hit_ratio"`
	}{fields(w), w.HitRatio(), w.ByteHitRatio()})
}
