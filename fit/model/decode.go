package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/text"
)

var timeType = reflect.TypeFor[time.Time]()

// checkEnvelope checks the syntax and the version before any key, since a newer
// file is bound to hold unknown ones.
func checkEnvelope(data []byte) error {
	if !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return errors.New("not a model file, which is a JSON object; make one with wlab fit or wlab generate --print")
	}
	var envelope map[string]json.RawMessage
	if err := json.Unmarshal(data, &envelope); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return fmt.Errorf("line %d: not valid JSON: %w", lineAt(data, syntax.Offset-1), err)
		}
		return err
	}
	written, given := envelope["version"]
	if !given {
		return fmt.Errorf(`version is missing; a model file starts with {"version": %d`, LatestVersion)
	}
	version, err := strconv.ParseFloat(string(written), 64)
	if err != nil {
		return fmt.Errorf("version is %s; it must be the number %d", text.Shorten(string(written), 40), LatestVersion)
	}
	return checkVersion(version)
}

func lineAt(data []byte, offset int64) int {
	return 1 + bytes.Count(data[:min(max(offset, 0), int64(len(data)))], []byte("\n"))
}

// decodeInto stores valid JSON in target. Unlike encoding/json it says where a
// fault lies, matches keys exactly, and takes 1e6 as a whole number.
func decodeInto(target reflect.Value, path string, data []byte) error {
	d := decoder{json.NewDecoder(bytes.NewReader(data))}
	d.UseNumber()
	err := d.value(target, path)
	if err != nil && path == "" {
		return fmt.Errorf("line %d: %w", lineAt(data, d.InputOffset()), err)
	}
	return err
}

type decoder struct{ *json.Decoder }

func (d decoder) value(target reflect.Value, path string) error {
	token, err := d.Token()
	if err != nil {
		return err
	}
	kind := target.Kind()
	if token == nil && (kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Map) {
		target.SetZero()
		return nil
	}
	target = allocated(target)
	switch kind = target.Kind(); {
	case token == json.Delim('{') && (kind == reflect.Map || kind == reflect.Struct && target.Type() != timeType):
		return d.object(target, path)
	case token == json.Delim('[') && (kind == reflect.Slice || kind == reflect.Array):
		return d.list(target, path)
	case storeScalar(target, token):
		return nil
	}
	return fmt.Errorf("%s is %s; it must be %s", path, describeToken(token), describeType(target.Type()))
}

func (d decoder) object(target reflect.Value, path string) error {
	seen := map[string]bool{}
	for d.More() {
		token, err := d.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		if seen[key] {
			return fmt.Errorf("%s is given twice", join(path, key))
		}
		seen[key] = true
		if err := d.member(target, path, key); err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}

func (d decoder) member(target reflect.Value, path, key string) error {
	if target.Kind() == reflect.Struct {
		field, err := fieldByKey(target, path, key)
		if err != nil {
			return err
		}
		return d.value(field, join(path, key))
	}
	if target.IsNil() {
		target.Set(reflect.MakeMap(target.Type()))
	}
	element := reflect.New(target.Type().Elem()).Elem()
	err := d.value(element, join(path, key))
	target.SetMapIndex(reflect.ValueOf(key), element)
	return err
}

func (d decoder) list(target reflect.Value, path string) error {
	items := reflect.MakeSlice(reflect.SliceOf(target.Type().Elem()), 0, 0)
	for i := 0; d.More(); i++ {
		items = reflect.Append(items, reflect.Zero(target.Type().Elem()))
		if err := d.value(items.Index(i), join(path, strconv.Itoa(i))); err != nil {
			return err
		}
	}
	if target.Kind() == reflect.Array && items.Len() != target.Len() {
		return fmt.Errorf("%s has %d values; it must have %d", path, items.Len(), target.Len())
	}
	target.Set(items.Convert(target.Type()))
	_, err := d.Token()
	return err
}

// allocated follows a pointer, making what it points to if need be.
func allocated(v reflect.Value) reflect.Value {
	if v.Kind() != reflect.Pointer {
		return v
	}
	if v.IsNil() {
		v.Set(reflect.New(v.Type().Elem()))
	}
	return v.Elem()
}

func fieldByKey(parent reflect.Value, path, key string) (reflect.Value, error) {
	var known []string
	for i := range parent.NumField() {
		name, _, _ := strings.Cut(parent.Type().Field(i).Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		if name == key {
			return parent.Field(i), nil
		}
		known = append(known, name)
	}
	err := spec.Unknown("key", text.Shorten(key, 60), known)
	if path != "" {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return reflect.Value{}, err
}

func join(path, key string) string { return strings.TrimPrefix(path+"."+key, ".") }

// storeScalar reports whether the token suited the target.
func storeScalar(target reflect.Value, token json.Token) bool {
	switch value := token.(type) {
	case json.Number:
		return storeNumber(target, value)
	case bool:
		if target.Kind() == reflect.Bool {
			target.SetBool(value)
			return true
		}
	case string:
		if target.Kind() == reflect.String {
			target.SetString(value)
			return true
		}
		for _, layout := range []string{time.RFC3339, time.DateOnly} {
			if moment, err := time.Parse(layout, value); err == nil && target.Type() == timeType {
				target.Set(reflect.ValueOf(moment.UTC()))
				return true
			}
		}
	}
	return false
}

func storeNumber(target reflect.Value, number json.Number) bool {
	value, err := number.Float64()
	switch {
	case err != nil:
		return false
	case target.CanFloat():
		target.SetFloat(value)
		return true
	case !target.CanInt():
		return false
	}
	whole, err := number.Int64()
	if err != nil {
		if value != math.Trunc(value) || math.Abs(value) >= 1<<63 {
			return false
		}
		whole = int64(value)
	}
	target.SetInt(whole)
	return target.Int() == whole
}

func describeToken(token json.Token) string {
	switch token {
	case nil:
		return "null"
	case json.Delim('{'):
		return "an object"
	case json.Delim('['):
		return "a list"
	}
	if s, ok := token.(string); ok {
		return strconv.Quote(text.Shorten(s, 40))
	}
	return text.Shorten(fmt.Sprint(token), 40)
}

func describeType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		return "text"
	case reflect.Float64:
		return "a number"
	case reflect.Slice, reflect.Array:
		return "a JSON list"
	case reflect.Struct, reflect.Map:
		if t == timeType {
			return "a time like 2024-01-31T12:00:00Z"
		}
		return "a JSON object"
	}
	return "a whole number below 2^63"
}
