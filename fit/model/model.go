// Package model holds the distributions that describe a workload, and the file
// that carries them from a fit to the generator.
//
// A preset and a fitted model are the same thing: a JSON document in which every
// part is optional but for a popularity law. Reading is strict, because a
// mistyped key that is ignored gives a plausible trace of the wrong workload.
package model

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/text"
)

// The versions of the model file. A model keeps the one that it was loaded with.
const (
	// Version is the first. Programs may have compiled it in, so it stays.
	Version = 1
	// LatestVersion is what New gives, and the newest that this package reads.
	LatestVersion = 2
)

// largestFile is far above any model, and stops a log given by mistake early.
const largestFile = 16 << 20

// Model describes a workload. It holds no name of an object or a client.
type Model struct {
	Version     int    `json:"version"`
	Description string `json:"description,omitempty"`
	// Warnings are the doubts of the fit that made the model.
	Warnings []string `json:"warnings,omitempty"`
	// NotFitted says, by key, why a part is absent.
	NotFitted map[string]string `json:"not_fitted,omitempty"`

	Workload   *Workload   `json:"workload,omitempty"`
	Popularity *Popularity `json:"popularity,omitempty"`
	LifeCycle  *LifeCycle  `json:"life_cycle,omitempty"`
	Rhythm     *Rhythm     `json:"rhythm,omitempty"`
	Sizes      *Sizes      `json:"sizes,omitempty"`
	Streams    *Streams    `json:"streams,omitempty"`
	// Locality makes the generated trace a twin of the fitted one. It then
	// stands in for Popularity, LifeCycle and Sizes.
	Locality *Locality `json:"locality,omitempty"`
}

// New returns an empty model of the current version.
func New() *Model { return &Model{Version: LatestVersion} }

// Load reads and validates a model file.
func Load(path string) (*Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	m, err := Decode(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// Decode reads and validates a model. It refuses a newer version, and a key that
// is unknown or given twice. A law without a number of objects takes Zipf's.
func Decode(r io.Reader) (*Model, error) {
	data, err := io.ReadAll(io.LimitReader(text.Decode(r), largestFile+1))
	if err != nil {
		return nil, err
	}
	if len(data) > largestFile {
		return nil, errors.New("too large for a model file; make one with wlab fit")
	}
	if err := checkEnvelope(data); err != nil {
		return nil, err
	}
	m := new(Model)
	if err := decodeInto(reflect.ValueOf(m).Elem(), "", data); err != nil {
		return nil, err
	}
	m.fillOmitted()
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return m, nil
}

// fillOmitted completes what a short hand-written file may leave out.
func (m *Model) fillOmitted() {
	if m.LifeCycle != nil && reflect.ValueOf(*m.LifeCycle).IsZero() {
		m.LifeCycle = nil
	}
	if m.Popularity == nil {
		return
	}
	known := 0
	sizes := m.Popularity.catalogueSizes()
	for _, objects := range sizes {
		known = cmp.Or(known, *objects)
	}
	for _, objects := range sizes {
		*objects = cmp.Or(*objects, known)
	}
}

// catalogueSizes points to the Objects of every law that is given, Zipf's first.
func (p *Popularity) catalogueSizes() []*int {
	var sizes []*int
	for _, candidate := range p.laws() {
		if candidate.given {
			field := reflect.ValueOf(candidate.law).Elem().FieldByName("Objects")
			sizes = append(sizes, field.Addr().Interface().(*int))
		}
	}
	return sizes
}

// Save writes the model file, whole or not at all.
func (m *Model) Save(path string) error { return atomicfile.Write(path, m.Encode) }

// Clone returns a copy that shares nothing with m.
func (m *Model) Clone() *Model { return deepCopy(reflect.ValueOf(m)).Interface().(*Model) }

// Validate reports the first impossible value, by its key.
func (m *Model) Validate() error {
	if err := checkVersion(float64(m.Version)); err != nil {
		return err
	}
	if m.Popularity == nil && m.Locality == nil {
		return errors.New(`popularity is missing; a model needs a law, such as {"zipf": {"alpha": 0.9, "objects": 10000}}`)
	}
	return cmp.Or(
		under("workload", m.Workload.validate()),
		under("popularity", m.Popularity.Validate()),
		under("life_cycle", m.LifeCycle.Validate()),
		under("rhythm", m.Rhythm.Validate()),
		under("sizes", m.Sizes.Validate()),
		under("streams", m.Streams.Validate()),
		under("locality", m.Locality.validate()),
		m.validateRequesters(),
		m.validateTogether())
}

// validateTogether checks what one part needs of another.
func (m *Model) validateTogether() error {
	w := cmp.Or(m.Workload, &Workload{})
	switch {
	case m.Locality != nil && (len(w.Types) > 0 || w.RankingSeconds > 0):
		return errors.New("locality cannot be combined with workload.types or workload.ranking_seconds")
	case m.Locality != nil && m.Locality.Timeline != nil && w.Rate > 0:
		return errors.New("locality.timeline cannot be combined with workload.rate")
	case w.RankingSeconds == 0 || m.LifeCycle == nil:
		return nil
	case len(w.Types) > 0:
		return errors.New("workload.ranking_seconds cannot be combined with workload.types")
	case m.LifeCycle.Births == nil:
		return errors.New("life_cycle.births.per_day is missing; workload.ranking_seconds needs it")
	}
	return inRange("life_cycle.births.per_day", m.LifeCycle.Births.PerDay, 1e-3, 1e7)
}

func checkVersion(version float64) error {
	if version > LatestVersion {
		return fmt.Errorf("version is %v, but this wlab reads model files up to version %d; use a newer wlab", version, LatestVersion)
	}
	if version < 1 || version != math.Trunc(version) {
		return fmt.Errorf("version is %v; it must be a whole number from 1 to %d", version, LatestVersion)
	}
	return nil
}

func deepCopy(v reflect.Value) reflect.Value {
	out := reflect.New(v.Type()).Elem()
	out.Set(v)
	switch {
	case v.IsZero() || v.Type() == timeType:
	case v.Kind() == reflect.Pointer:
		out.Set(deepCopy(v.Elem()).Addr())
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if out.Field(i).CanSet() {
				out.Field(i).Set(deepCopy(v.Field(i)))
			}
		}
	case v.Kind() == reflect.Slice:
		out.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		for i := range v.Len() {
			out.Index(i).Set(deepCopy(v.Index(i)))
		}
	case v.Kind() == reflect.Map:
		out.Set(reflect.MakeMap(v.Type()))
		for key, value := range v.Seq2() {
			out.SetMapIndex(key, deepCopy(value))
		}
	}
	return out
}
