package experiment

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/replay"
)

func runFile(t *testing.T, f *File, dir string) (*Summary, error) {
	t.Helper()
	p, err := NewPlan(t.Context(), f)
	if err != nil {
		t.Fatal(err)
	}
	return p.Run(t.Context(), Options{Dir: dir, Jobs: 2})
}

func read(t *testing.T, parts ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(parts...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

const study = `
workloads: {w: {preset: zipf, requests: 3k, set: {objects: 300, alpha: [0.7, 1.1]}}}
policy: [lru, sieve]
size: [5%, 20%]
warmup: 10%
repeats: 2
formats: svg
`

func TestRowsEqualDirectReplays(t *testing.T) {
	summary, err := mustPlan(t, study).Run(t.Context(), Options{Dir: t.TempDir(), Jobs: 16})
	if err != nil || len(summary.Results.Rows) != 16 {
		t.Fatal(summary, err)
	}
	for _, row := range summary.Results.Rows {
		cell := func(name string) string { return row[slices.Index(summary.Results.Header, name)] }
		seed := uint64(cell("seed")[0] - '0')
		m, err := generate.Preset("zipf")
		if err != nil || m.Set("objects", "300") != nil || m.Set("alpha", cell("alpha")) != nil {
			t.Fatal("cannot make the model:", err)
		}
		trace, err := generate.Trace(t.Context(), m, generate.Options{Requests: 3000, Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		direct, err := replay.Run(t.Context(), trace, []replay.Setup{{Policy: cell("policy"), Size: replay.Size(cell("size")), Warmup: "300", Seed: seed}}, replay.Options{})
		if _, rows := replay.Table(direct); err != nil || !slices.Equal(rows[0], row[2:]) {
			t.Errorf("got %v, want %v (%v)", row, rows, err)
		}
		trace.Close()
	}
}

func TestShardsCoverEveryRunOnce(t *testing.T) {
	cells := mustPlan(t, study).cells()
	for count := 1; count < 40; count++ {
		for _, first := range []int{0, 1} {
			var covered []*cell
			for i := range count {
				shard, err := ParseShard(fmt.Sprintf("%d/%d", first+i, count))
				if err != nil {
					t.Fatal(err)
				}
				covered = append(covered, shard.of(cells)...)
			}
			if len(covered) != len(cells) || slices.ContainsFunc(cells, func(c *cell) bool { return !slices.Contains(covered, c) }) {
				t.Errorf("%d shards from %d cover %d of %d cells", count, first, len(covered), len(cells))
			}
		}
	}
}

func TestDamagedRecordsAreDoneAgain(t *testing.T) {
	dir := t.TempDir()
	p := mustPlan(t, study)
	if _, err := p.Run(t.Context(), Options{Dir: dir, Jobs: 1}); err != nil {
		t.Fatal(err)
	}
	want, cells, s := read(t, dir, "results.csv"), p.cells(), storeOf(dir)
	sound := read(t, s.runPath(cells[0].key))
	for i, damaged := range []string{strings.Replace(sound, `"hits":`, `"hits":1`, 1), sound, sound[:len(sound)/2], ""} {
		if err := os.WriteFile(s.runPath(cells[i].key), []byte(damaged), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := p.Merge(t.Context(), Options{Dir: dir}); err == nil || !strings.Contains(err.Error(), "4 of 16 runs missing") {
		t.Errorf("merge: %v", err)
	}
	if _, err := p.Run(t.Context(), Options{Dir: dir, Jobs: 1}); err != nil || read(t, dir, "results.csv") != want {
		t.Errorf("the results differ after repair (%v)", err)
	}
}

func TestVersionOneFilesAreRead(t *testing.T) {
	s := store("testdata/store-v1")
	if o, err := s.load("sample"); err != nil || o.Result == nil || o.Result.Hits != 3 {
		t.Errorf("got %+v, %v", o, err)
	}
	if _, err := s.load("newer"); err == nil || !strings.Contains(err.Error(), "version 2") {
		t.Error(err)
	}
	f, err := Load("testdata/experiment-v1.yaml", nil)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if _, err := runFile(t, f, dir); err != nil {
		t.Fatal(err)
	}
	var written struct{ Files []string }
	if err := json.Unmarshal([]byte(read(t, dir, manifestName)), &written); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(written.Files, " "); got != "ranks.csv results.csv windows.csv gain.svg over-time.svg popularity.svg" {
		t.Errorf("wrote %s", got)
	}
	// 2,000 requests at 100 a second fill two windows of ten seconds, or spill into a third.
	if rows := strings.Count(read(t, dir, "windows.csv"), "\n") - 1; rows < 2*4 || rows > 3*4 {
		t.Errorf("%d windows for 4 runs", rows)
	}
}
