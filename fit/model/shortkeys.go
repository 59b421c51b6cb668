package model

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

type shortKey struct {
	name, help string
	set        setter
}

type setter func(m *Model, value string) error

var shortKeys []shortKey

// The table is filled here because its setters name it in their errors.
func init() {
	shortKeys = []shortKey{
		{"requests", "number of requests", at("workload.requests")},
		{"rate", "requests a second, or like 60/min; replaces duration", at("workload.rate")},
		{"duration", "length of the trace, like 7d; replaces rate", at("workload.duration_seconds")},
		{"start", "time at which the trace starts", at("workload.start")},
		{"rhythm", "flat, daily, or a JSON object", setRhythm},
		{"law", "popularity law, such as zipf_mandelbrot or multi_selection_zipf", setLaw},
		{"objects", "size of the catalogue", setObjects},
		{"alpha", "exponent of the popularity law", setAlpha},
		{"k", "k of generalised or Multi-Selection Zipf", ofLaw("k")},
		{"theta", "theta of Multi-Selection Zipf", ofLaw("theta")},
		{"size", "one size for every object, like 30MiB", setSize},
		{"length", "one length for every stream, like 90s", setLength},
		{"layers", "shares of the requests that want 1, 2, ... layers, like 0.5,0.5", at("workload.layers")},
		{"clients", "number of clients; 0 for none", groupSize("workload.clients")},
		{"client_skew", "Zipf exponent of the clients' activity", at("workload.clients.skew")},
		{"sites", "number of sites; 0 for none", groupSize("workload.sites")},
		{"site_skew", "Zipf exponent of the sites' demand", at("workload.sites.skew")},
		{"taste", "from 0, all sites want the same, to 1, no object is shared", at("workload.sites.taste")},
		{"crowd_share", "share of all requests that the flash crowd makes", ofCrowd("share")},
		{"crowd_start", "when the flash crowd starts, like 3d", ofCrowd("start_seconds")},
		{"crowd_rise", "how long it grows", ofCrowd("rise_seconds")},
		{"crowd_decay", "in how long it falls by a factor e", ofCrowd("decay_seconds")},
		{"crowd_objects", "how many new objects it asks for", ofCrowd("objects")},
	}
}

// ShortKeys lists the keys that Set takes besides dotted paths.
func ShortKeys() []catalog.Param {
	params := make([]catalog.Param, len(shortKeys))
	for i, key := range shortKeys {
		params[i] = catalog.Param{Name: key.name, Help: key.help}
	}
	return params
}

func at(path string) setter {
	return func(m *Model, value string) error { return m.setPath(path, value) }
}

func groupSize(path string) setter {
	return func(m *Model, value string) error {
		if value == "0" || value == "null" {
			return m.setPath(path, "null")
		}
		return m.setPath(path+".count", value)
	}
}

func ofLaw(parameter string) setter {
	return func(m *Model, value string) error {
		return m.setPath("popularity."+cmp.Or(m.Popularity.Law(), LawZipf)+"."+parameter, value)
	}
}

// setAlpha gives a piecewise law one exponent, which makes it Zipf.
func setAlpha(m *Model, value string) error {
	if m.Popularity.Law() == LawPiecewiseZipf {
		if err := setLaw(m, LawZipf); err != nil {
			return err
		}
	}
	return ofLaw("alpha")(m, value)
}

// setObjects resizes every law, so that it may come before or after setLaw.
func setObjects(m *Model, value string) error {
	if m.Popularity.Law() == "" {
		return ofLaw("objects")(m, value)
	}
	for _, candidate := range m.Popularity.laws() {
		if !candidate.given {
			continue
		}
		if err := m.setPath("popularity."+candidate.name+".objects", value); err != nil {
			return err
		}
	}
	return nil
}

// usualLaws are the parameters of a law that is chosen but was not in the model.
var usualLaws = map[string]string{
	LawZipf:                 `{"alpha": 0.9}`,
	LawGeneralizedZipf:      `{"alpha": 1, "k": 12}`,
	LawZipfMandelbrot:       `{"alpha": 1, "q": 10}`,
	LawPiecewiseZipf:        `{"pieces": [{"from": 1, "alpha": 0.6}, {"from": 100, "alpha": 1.2}]}`,
	LawStretchedExponential: `{"c": 0.2, "a": 0.4, "b": 6.5}`,
	LawExponential:          `{"rate": 0.01}`,
	LawMultiSelectionZipf:   `{"k": 5, "theta": 1}`,
	LawPowerLawTail:         `{"alpha": 2}`,
}

func setLaw(m *Model, value string) error {
	name := strings.ReplaceAll(value, "-", "_")
	var known []string
	for _, candidate := range cmp.Or(m.Popularity, &Popularity{}).laws() {
		if known = append(known, candidate.name); candidate.name != name {
			continue
		}
		if !candidate.given {
			if err := m.setPath("popularity."+name, usualLaws[name]); err != nil {
				return err
			}
		}
		return m.setPath("popularity.best", name)
	}
	return spec.Unknown("law", value, known)
}

// dailyRhythm is a day of this project's making: quiet at night, busiest in the evening.
const dailyRhythm = `{"hourly": [0.6,0.4,0.3,0.2,0.2,0.3,0.5,0.7,0.9,1.1,1.2,1.2,1.3,1.3,1.2,1.2,1.2,1.3,1.4,1.6,1.8,1.8,1.4,0.9]}`

func setRhythm(m *Model, value string) error {
	switch {
	case value == "flat" || value == "steady":
		value = "null"
	case value == "daily":
		value = dailyRhythm
	case value != "null" && !strings.HasPrefix(value, "{"):
		return spec.Unknown("rhythm", value, []string{"flat", "daily"})
	}
	return m.setPath("rhythm", value)
}

func setSize(m *Model, value string) error {
	m.Sizes = nil
	if m.Streams != nil {
		m.Streams.BitRates = nil
	}
	return cmp.Or(m.setPath("sizes.median", value), m.setInTypes("bytes", value))
}

func setLength(m *Model, value string) error {
	m.Streams = cmp.Or(m.Streams, &Streams{})
	m.Streams.Durations = []DurationClass{{Share: 1}}
	return cmp.Or(m.setPath("streams.durations.0.mean_seconds", value), m.setInTypes("seconds", value))
}

func (m *Model) setInTypes(key, value string) error {
	for i := range cmp.Or(m.Workload, &Workload{}).Types {
		if err := m.setPath("workload.types."+strconv.Itoa(i)+"."+key, value); err != nil {
			return err
		}
	}
	return nil
}

// ofCrowd changes the first flash crowd, adding one halfway through if there is none.
func ofCrowd(key string) setter {
	return func(m *Model, value string) error {
		m.Workload = cmp.Or(m.Workload, &Workload{})
		w := m.Workload
		if len(w.FlashCrowds) == 0 {
			seconds := w.DurationSeconds
			if w.Rate > 0 {
				seconds = float64(w.Requests) / w.Rate
			}
			w.FlashCrowds = []FlashCrowd{{Share: 0.1, StartSeconds: seconds / 2, RiseSeconds: 600, DecaySeconds: 3600, Objects: 1}}
		}
		return m.setPath("workload.flash_crowds.0."+key, value)
	}
}
