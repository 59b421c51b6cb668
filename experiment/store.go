package experiment

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/filelock"
	"github.com/wlab/wlab/replay"
)

// recordVersion is the version of a stored run.
const recordVersion = 1

// An outcome is what came of a cell. One of its fields is set.
type outcome struct {
	Result  *replay.Result `json:"result,omitempty"`
	Ranking *ranking       `json:"ranking,omitempty"`
	// Failure is stored so that a merge can report it. The cell is tried again.
	Failure string `json:"failure,omitempty"`
}

func (o outcome) done() bool { return o.Result != nil || o.Ranking != nil }

// A record is an outcome on disk. Its checksum covers the key too, so a file
// that was cut short by a power cut, edited or renamed counts as absent.
type record struct {
	Version  int             `json:"version"`
	Checksum string          `json:"checksum"`
	Outcome  json.RawMessage `json:"outcome"`
}

// A store is the folder in which an output folder keeps its state. Files in it
// appear whole and are named by their inputs, so any number of processes may
// write to it at once.
type store string

func storeOf(dir string) store { return store(filepath.Join(dir, "store")) }

func (s store) path(parts ...string) string { return filepath.Join(string(s), filepath.Join(parts...)) }

func (s store) runPath(key string) string   { return s.path("runs", key+".json") }
func (s store) tracePath(key string) string { return s.path("traces", key+".arrow") }
func (s store) lockPath(name string) string { return s.path("locks", name) }

func (s store) save(key string, o outcome) error {
	encoded, err := json.Marshal(o)
	if err != nil {
		return err
	}
	data, err := json.Marshal(record{recordVersion, digest([]string{key, string(encoded)}), encoded})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(s.runPath(key), append(data, '\n'))
}

// load returns the zero outcome for a cell that has no sound record.
func (s store) load(key string) (outcome, error) {
	data, err := os.ReadFile(s.runPath(key))
	if os.IsNotExist(err) {
		return outcome{}, nil
	} else if err != nil {
		return outcome{}, err
	}
	var r record
	var o outcome
	sound := json.Unmarshal(data, &r) == nil && r.Checksum == digest([]string{key, string(r.Outcome)})
	if r.Version > recordVersion {
		return o, fmt.Errorf("%s has version %d, but this wlab reads up to %d; install a newer one", s.runPath(key), r.Version, recordVersion)
	}
	if !sound || json.Unmarshal(r.Outcome, &o) != nil {
		return outcome{}, nil
	}
	return o, nil
}

// pending returns the cells that are not done.
func (s store) pending(cells []*cell) ([]*cell, error) {
	var left []*cell
	for _, c := range cells {
		o, err := s.load(c.key)
		if err != nil {
			return nil, err
		}
		if !o.done() {
			left = append(left, c)
		}
	}
	return left, nil
}

// count returns how many of the cells have a record. Listing the folder is
// cheap on a network file system, and refreshes what it has cached.
func (s store) count(cells []*cell) int {
	entries, _ := os.ReadDir(s.path("runs")) // absent until the first run ends
	present := make(map[string]bool, len(entries))
	for _, e := range entries {
		present[strings.TrimSuffix(e.Name(), ".json")] = true
	}
	n := 0
	for _, c := range cells {
		if present[c.key] {
			n++
		}
	}
	return n
}

// sweep removes the temporary files of killed processes, unless a shard is at
// work and some may be its own.
func (s store) sweep() {
	filelock.IfAlone(s.lockPath("shards"), func() {
		for _, dir := range []string{s.path(".."), s.path("runs"), s.path("traces"), s.path("slurm")} {
			entries, _ := os.ReadDir(dir) // a folder that is absent holds none
			for _, e := range entries {
				if strings.HasPrefix(e.Name(), ".wlab-") && strings.HasSuffix(e.Name(), ".tmp") {
					_ = os.Remove(filepath.Join(dir, e.Name()))
				}
			}
		}
	})
}
