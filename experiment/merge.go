package experiment

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/internal/version"
	"github.com/wlab/wlab/replay"
)

const (
	manifestName    = "manifest.json"
	manifestVersion = 1
	// mostNamed bounds the runs that one message names.
	mostNamed = 20
)

type manifest struct {
	Version    int       `json:"version"`
	Program    string    `json:"wlab"`
	Experiment *file     `json:"experiment"`
	Seeds      []uint64  `json:"seeds"`
	Inputs     []input   `json:"inputs"`
	Runs       int       `json:"runs"`
	Failed     []failure `json:"failed"`
	Files      []string  `json:"files"`
}

type failure struct {
	Run   string `json:"run"`
	Error string `json:"error"`
}

// A collection sorts runs by what the store holds for them.
type collection struct {
	done    []finished
	failed  []failure
	missing []string
	total   int
}

func (s *session) collect(runs []run) (collection, error) {
	found := collection{failed: []failure{}, total: len(runs)}
	for _, r := range runs {
		switch o, err := s.store.Load(r.key); {
		case err != nil:
			return found, err
		case o.Done():
			found.done = append(found.done, finished{r, o})
		case o.Failure != "":
			found.failed = append(found.failed, failure{s.describe(r), o.Failure})
		default:
			found.missing = append(found.missing, s.describe(r))
		}
	}
	return found, nil
}

func (c collection) failure() error {
	var lines []string
	for _, f := range c.failed {
		lines = append(lines, f.Run+": "+f.Error)
	}
	return c.report("failed", lines)
}

func (c collection) report(state string, lines []string) error {
	if len(lines) == 0 {
		return nil
	}
	named := lines
	if len(lines) > mostNamed {
		named = append(lines[:mostNamed:mostNamed], "and "+units.Count(int64(len(lines)-mostNamed))+" more")
	}
	return fmt.Errorf("%s of %s %s:\n  %s", units.Count(int64(len(lines))), units.Plural(int64(c.total), "run"), state, strings.Join(named, "\n  "))
}

func (s *session) merge(ctx context.Context) (*Result, error) {
	found, err := s.collect(s.runs)
	if err != nil {
		return nil, err
	}
	if err := found.report("missing", found.missing); err != nil {
		advice := option.Errorf("repeat their shards, or leave out %s to do them here", mergeOption)
		if s.Slurm != nil {
			advice = errors.New("their tasks' logs say why; the same command submits them again")
		}
		return nil, errors.Join(found.failure(), err, advice)
	}
	s.warn(found.done)
	// Until a new manifest stands, none may vouch for files that are being replaced.
	stale := s.earlierFiles()
	if err := os.Remove(filepath.Join(s.Dir, manifestName)); err != nil && !os.IsNotExist(err) {
		return nil, err
	}
	tables := s.tables(found.done)
	var files []string
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		if err := atomicfile.Write(filepath.Join(s.Dir, name+".csv"), func(w io.Writer) error { return writeCSV(w, tables[name]) }); err != nil {
			return nil, err
		}
		files = append(files, name+".csv")
	}
	figures, undrawn := s.figures(tables)
	if err := charts.Save(ctx, s.Dir, figures, s.formats...); err != nil {
		return nil, err
	}
	for _, figure := range figures {
		for _, format := range s.formats {
			files = append(files, figure.Name+"."+string(format))
		}
	}
	if err := s.writeManifest(found, files); err != nil {
		return nil, err
	}
	if stale = slices.DeleteFunc(stale, func(name string) bool { return slices.Contains(files, name) }); len(stale) > 0 {
		s.notef("left from an earlier run, and not renewed: %s", strings.Join(stale, ", "))
	}
	result := &Result{Dir: s.Dir, Runs: tables[tableResults], Means: s.means(found.done), Files: append(files, manifestName)}
	return result, errors.Join(found.failure(), undrawn)
}

// warn passes on the warnings of the runs, each once.
func (s *session) warn(runs []finished) {
	var results []replay.Result
	for _, r := range runs {
		if r.Result != nil {
			results = append(results, *r.Result)
		}
	}
	for _, warning := range replay.Warnings(results) {
		s.Notify(warning)
	}
}

// earlierFiles returns the files that the folder's manifest lists and that still exist.
func (s *session) earlierFiles() []string {
	var earlier struct{ Files []string }
	if data, err := os.ReadFile(filepath.Join(s.Dir, manifestName)); err != nil || json.Unmarshal(data, &earlier) != nil {
		return nil
	}
	return slices.DeleteFunc(earlier.Files, func(name string) bool {
		_, err := os.Stat(filepath.Join(s.Dir, name))
		return err != nil
	})
}

func (s *session) writeManifest(found collection, files []string) error {
	var seeds []uint64
	for _, g := range s.file.Grids {
		seeds = append(seeds, g.Seeds...)
	}
	slices.Sort(seeds)
	m := manifest{
		Version: manifestVersion, Program: version.String(), Experiment: s.file, Seeds: slices.Compact(seeds),
		Inputs: append([]input{}, s.inputs.all()...), Runs: found.total, Failed: found.failed, Files: files,
	}
	return atomicfile.Write(filepath.Join(s.Dir, manifestName), func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	})
}
