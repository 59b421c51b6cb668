// Package store keeps the finished runs and prepared traces of an experiment.
package store

import (
	"crypto/sha256"
	"encoding/hex"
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

// An Outcome is what came of a run. A failure has nothing else.
type Outcome struct {
	Result  *replay.Result `json:"result,omitempty"`
	Ranking *Ranking       `json:"ranking,omitempty"`
	Lives   []Life         `json:"lives,omitempty"`
	// Details go with the Result of a network: CSV files, by name.
	Details map[string][]byte `json:"details,omitempty"`
	// Failure is stored so that a merge can report it. The run is tried again.
	Failure string `json:"failure,omitempty"`
}

// Done reports whether the run need not be done again.
func (o Outcome) Done() bool { return o.Result != nil || o.Ranking != nil || o.Lives != nil }

// A Ranking holds the requests for the most popular objects, and for ever fewer
// of the others, which is all that a logarithmic axis can show.
type Ranking struct {
	Total    int64   `json:"total"`
	Ranks    []int   `json:"ranks"`
	Requests []int64 `json:"requests"`
}

// A Life holds the requests for an object, or for a kind of them, in one period
// after another.
type Life struct {
	Object   string  `json:"object"`
	Total    int64   `json:"total"`
	Requests []int64 `json:"requests"`
}

// A record is an outcome on disk. Its checksum covers the key too, so a file
// that was cut short by a power cut, edited or renamed counts as absent.
type record struct {
	Version  int             `json:"version"`
	Checksum string          `json:"checksum"`
	Outcome  json.RawMessage `json:"outcome"`
}

// A Store is the folder in which an output folder keeps its state. Files in it
// appear whole and are named by their inputs, so any number of processes may
// write to it at once.
type Store string

// In returns the store of an output folder.
func In(dir string) Store { return Store(filepath.Join(dir, "store")) }

// Path returns a path within the store.
func (s Store) Path(parts ...string) string { return filepath.Join(string(s), filepath.Join(parts...)) }

// RunPath returns where a run is kept.
func (s Store) RunPath(key string) string { return s.Path("runs", key+".json") }

// TracePath returns where a trace is kept.
func (s Store) TracePath(key string) string { return s.Path("traces", key+".arrow") }

// LockPath returns the file of a lock.
func (s Store) LockPath(name string) string { return s.Path("locks", name) }

// Save records an outcome.
func (s Store) Save(key string, o Outcome) error {
	encoded, err := json.Marshal(o)
	if err != nil {
		return err
	}
	data, err := json.Marshal(record{recordVersion, Digest([]string{key, string(encoded)}), encoded})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(s.RunPath(key), append(data, '\n'))
}

// Load returns the zero outcome for a run that has no sound record.
func (s Store) Load(key string) (Outcome, error) {
	data, err := os.ReadFile(s.RunPath(key))
	if os.IsNotExist(err) {
		return Outcome{}, nil
	} else if err != nil {
		return Outcome{}, err
	}
	var r record
	var o Outcome
	sound := json.Unmarshal(data, &r) == nil && r.Checksum == Digest([]string{key, string(r.Outcome)})
	if r.Version > recordVersion {
		return o, fmt.Errorf("%s has version %d, but this wlab reads up to %d; install a newer one", s.RunPath(key), r.Version, recordVersion)
	}
	if !sound || json.Unmarshal(r.Outcome, &o) != nil {
		return Outcome{}, nil
	}
	return o, nil
}

// Count returns how many of the keys have a record. Listing the folder is
// cheap on a network file system, and refreshes what it has cached.
func (s Store) Count(keys []string) int {
	entries, _ := os.ReadDir(s.Path("runs")) // absent until the first run ends
	present := make(map[string]bool, len(entries))
	for _, e := range entries {
		present[strings.TrimSuffix(e.Name(), ".json")] = true
	}
	n := 0
	for _, key := range keys {
		if present[key] {
			n++
		}
	}
	return n
}

// Sweep removes the temporary files of killed processes, unless a shard is at
// work and some may be its own.
func (s Store) Sweep() {
	filelock.IfAlone(s.LockPath("shards"), func() {
		for _, dir := range []string{s.Path(".."), s.Path("runs"), s.Path("traces"), s.Path("slurm")} {
			entries, _ := os.ReadDir(dir) // a folder that is absent holds none
			for _, e := range entries {
				if strings.HasPrefix(e.Name(), ".wlab-") && strings.HasSuffix(e.Name(), ".tmp") {
					_ = os.Remove(filepath.Join(dir, e.Name()))
				}
			}
		}
	})
}

// Digest returns a key for a value made of strings and numbers.
func Digest[T any](v T) string {
	encoded, _ := json.Marshal(v) // such values always encode
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:16])
}
