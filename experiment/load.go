package experiment

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/text"
)

//go:embed builtin/*.yaml
var builtins embed.FS

// largestFile is far above any experiment, and stops a log given by mistake.
const largestFile = 4 << 20

// ErrUnknown marks a name that is neither a file nor a built-in experiment.
var ErrUnknown = errors.New("no such file")

// load reads the experiment file at a path, or else the built-in one of that
// name.
func load(name string) (*file, error) {
	// A folder named after a built-in experiment is most likely its output.
	if info, err := os.Stat(name); err == nil && !info.IsDir() {
		return loadPath(name)
	}
	if content, err := builtins.ReadFile("builtin/" + name + ".yaml"); err == nil {
		f, err := parse(name, "", content)
		if err == nil {
			f.builtin = true
		}
		return f, err
	}
	if _, err := os.Stat(name); err == nil {
		return nil, fmt.Errorf("%s is a folder; name an experiment's YAML file", name)
	}
	if strings.ContainsAny(name, `./\`) {
		return loadPath(name)
	}
	return nil, fmt.Errorf("%w, and %w", ErrUnknown, spec.Unknown("experiment", name, builtinNames()))
}

func loadPath(path string) (*file, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(text.Decode(file), largestFile+1))
	if err != nil {
		return nil, err
	}
	if len(content) > largestFile {
		return nil, fmt.Errorf("%s is too large to be an experiment file", path)
	}
	dir, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	return parse(path, dir, content)
}

func builtinNames() []string {
	names, _ := fs.Glob(builtins, "builtin/*.yaml") // the pattern is sound
	for i, name := range names {
		names[i] = strings.TrimSuffix(strings.TrimPrefix(name, "builtin/"), ".yaml")
	}
	return names
}

// Builtins describes the experiments that [Run] knows by name.
func Builtins() []catalog.Entry {
	var entries []catalog.Entry
	for _, name := range builtinNames() {
		content, _ := builtins.ReadFile("builtin/" + name + ".yaml") // just listed
		entry := catalog.Entry{Name: name}
		if f, err := parse(name, "", content); err == nil {
			entry.Summary = f.Description
		}
		entries = append(entries, entry)
	}
	return entries
}
