package model

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

// Set changes one value. The key is one of ShortKeys, or a dotted path into the
// model file, such as "streams.durations.0.share"; the index after a list's last
// adds to it. The value is JSON, or a quantity such as 20M, 5%, 2d, 30MiB or
// 60/min; "null" removes a part.
//
// A twin ignores the popularity, life cycles and sizes of its model, so setting
// one of those removes Locality. Likewise, setting the rate, duration or rhythm
// removes its Timeline, and setting its clients or sites its Requesters.
//
// Several values may have to change together, so Set does not Validate. After an
// error the model is as it was.
func (m *Model) Set(key, value string) error {
	changed := m.Clone()
	key, value = strings.TrimSpace(key), strings.TrimSpace(value)
	set := func(m *Model, value string) error { return m.setPath(key, value) }
	if i := slices.IndexFunc(shortKeys, func(s shortKey) bool { return s.name == key }); i >= 0 {
		set = shortKeys[i].set
	}
	if err := set(changed, value); err != nil {
		return err
	}
	changed.fillOmitted()
	*m = *changed
	return nil
}

func (m *Model) setPath(path, value string) error {
	steps := strings.Split(path, ".")
	target := reflect.ValueOf(m).Elem()
	if _, err := fieldByKey(target, "", steps[0]); err != nil && len(steps) == 1 {
		return unknownKey(path)
	}
	for i, step := range steps {
		var err error
		if target, err = descend(allocated(target), strings.Join(steps[:i], "."), step); err != nil {
			return err
		}
	}
	written, err := asJSON(target.Type(), steps[len(steps)-1], value)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	target.SetZero()
	if err := decodeInto(target, path, written); err != nil {
		return err
	}
	if slices.Contains(neverZero, path) && target.IsZero() {
		return fmt.Errorf("%s is 0; it must be above that", path)
	}
	m.dropOverridden(steps)
	return nil
}

// neverZero are the values for which 0 would pass as not given.
var neverZero = []string{"workload.requests", "workload.rate", "workload.duration_seconds"}

func unknownKey(key string) error {
	known := []string{"workload", "popularity", "life_cycle", "sizes", "streams", "locality"}
	for _, short := range shortKeys {
		known = append(known, short.name)
	}
	return spec.Unknown("key", text.Shorten(key, 60), known)
}

func descend(parent reflect.Value, path, step string) (reflect.Value, error) {
	switch kind := parent.Kind(); {
	case kind == reflect.Struct && parent.Type() != timeType:
		return fieldByKey(parent, path, step)
	case kind != reflect.Slice && kind != reflect.Array:
		return parent, fmt.Errorf("%s has no key %q; give it a value as a whole", path, step)
	}
	index, err := strconv.Atoi(step)
	if err == nil && index == parent.Len() && parent.Kind() == reflect.Slice {
		parent.Set(reflect.Append(parent, reflect.Zero(parent.Type().Elem())))
	}
	if err != nil || index < 0 || index >= parent.Len() {
		return parent, fmt.Errorf("%s is a list of %d, numbered from 0; it has no entry %q", path, parent.Len(), step)
	}
	return parent.Index(index), nil
}

// dropOverridden removes whatever would hide the value that was set at a path.
func (m *Model) dropOverridden(steps []string) {
	part := steps[0]
	if part == "workload" && len(steps) > 1 {
		part = steps[1]
	}
	switch part {
	case "popularity", "life_cycle", "sizes", "types", "ranking_seconds":
		m.Locality = nil
		return
	case "clients", "sites":
		m.dropRequesters(part)
		return
	case "rate":
		m.Workload.DurationSeconds = 0
	case "duration_seconds":
		m.Workload.Rate = 0
	case "rhythm":
	default:
		return
	}
	if m.Locality != nil {
		m.Locality.Timeline = nil
	}
}

// asJSON turns what a person types for a key into JSON of the key's type.
func asJSON(t reflect.Type, key, value string) ([]byte, error) {
	if t.Kind() == reflect.Pointer && value != "null" {
		t = t.Elem()
	}
	switch {
	case t.Kind() == reflect.String || t == timeType:
		return json.Marshal(value)
	case json.Valid([]byte(value)):
		return []byte(value), nil
	case t.Kind() == reflect.Slice && json.Valid([]byte("["+value+"]")) && value != "":
		return []byte("[" + value + "]"), nil
	case t.Kind() == reflect.Float64 || t.Kind() == reflect.Int || t.Kind() == reflect.Int64:
		number, err := parseQuantity(t.Kind(), key, value)
		return strconv.AppendFloat(nil, number, 'f', -1, 64), err
	}
	return nil, fmt.Errorf("%q is not %s", text.Shorten(value, 40), describeType(t))
}

func parseQuantity(kind reflect.Kind, key, value string) (float64, error) {
	switch {
	case strings.HasSuffix(key, "seconds"):
		duration, err := units.ParseDuration(value)
		return duration.Seconds(), err
	case key == "rate" && strings.Contains(value, "/"):
		return parseRate(value)
	case key == "bytes" || key == "median" || strings.HasSuffix(value, "B") && (key == "min" || key == "max"):
		bytes, err := units.ParseBytes(value)
		return float64(bytes), err
	}
	count, err := units.ParseCount(value)
	if err != nil && kind == reflect.Float64 {
		return units.ParseNumber(value)
	}
	return float64(count), err
}

// parseRate reads "60/min" or "1/10s" as requests a second.
func parseRate(value string) (float64, error) {
	amount, per, _ := strings.Cut(value, "/")
	requests, err := parseQuantity(reflect.Float64, "", amount)
	period, periodErr := units.ParseDuration(per)
	if periodErr != nil {
		period, periodErr = units.ParseDuration("1" + per)
	}
	if err != nil || periodErr != nil || period == 0 {
		return 0, fmt.Errorf("%q is not a rate; write it like 100, 60/min or 2M/d", value)
	}
	return requests / period.Seconds(), nil
}
