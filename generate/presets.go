package generate

import (
	"bytes"
	"embed"
	"fmt"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/spec"
)

//go:embed presets/*.json
var presetFiles embed.FS

var presetNames = []string{"zipf", "medisyn", "news", "vod", "layered", "flash-crowd", "hls-vod", "hls-live"}

// Presets lists the built-in models.
func Presets() []catalog.Entry {
	entries := make([]catalog.Entry, len(presetNames))
	for i, name := range presetNames {
		m, err := Preset(name)
		if err != nil {
			panic(err) // The files are part of the program.
		}
		entries[i] = catalog.Entry{Name: name, Summary: m.Description}
	}
	return entries
}

// Preset returns a copy of a built-in model, which the caller may change.
func Preset(name string) (*model.Model, error) {
	if !slices.Contains(presetNames, name) {
		return nil, spec.Unknown("preset", name, presetNames)
	}
	data, err := presetFiles.ReadFile("presets/" + name + ".json")
	if err != nil {
		return nil, err
	}
	m, err := model.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("preset %s: %w", name, err)
	}
	return m, nil
}
