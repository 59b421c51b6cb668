package experiment

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/replay"
)

func runFile(t *testing.T, f *file, dir string) (*Result, error) {
	t.Helper()
	p, err := newPlan(f)
	if err != nil {
		t.Fatal(err)
	}
	return p.carryOut(t.Context(), Options{Dir: dir, Jobs: 2})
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
	summary, err := mustPlan(t, study).carryOut(t.Context(), Options{Dir: t.TempDir(), Jobs: 16})
	if err != nil || len(summary.Runs.Rows) != 16 {
		t.Fatal(summary, err)
	}
	for _, row := range summary.Runs.Rows {
		cell := func(name string) string { return row[slices.Index(summary.Runs.Header, name)] }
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
		var covered []*cell
		for i := range count {
			covered = append(covered, Shard{i + 1, count}.of(cells)...)
		}
		if !slices.Equal(covered, cells) {
			t.Errorf("%d shards cover %d of %d cells", count, len(covered), len(cells))
		}
	}
}

func TestDamagedRecordsAreDoneAgain(t *testing.T) {
	dir := t.TempDir()
	p := mustPlan(t, study)
	if _, err := p.carryOut(t.Context(), Options{Dir: dir, Jobs: 1}); err != nil {
		t.Fatal(err)
	}
	want, cells, s := read(t, dir, "results.csv"), p.cells(), store.In(dir)
	sound := read(t, s.RunPath(cells[0].key))
	for i, damaged := range []string{strings.Replace(sound, `"hits":`, `"hits":1`, 1), sound, sound[:len(sound)/2], ""} {
		if err := os.WriteFile(s.RunPath(cells[i].key), []byte(damaged), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := p.carryOut(t.Context(), Options{Mode: Merge, Dir: dir}); err == nil || !strings.Contains(err.Error(), "4 of 16 runs missing") {
		t.Errorf("merge: %v", err)
	}
	if _, err := p.carryOut(t.Context(), Options{Dir: dir, Jobs: 1}); err != nil || read(t, dir, "results.csv") != want {
		t.Errorf("the results differ after repair (%v)", err)
	}
}

func TestVersionOneFilesAreRead(t *testing.T) {
	f, err := load("testdata/experiment-v1.yaml")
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

func TestCellsStayText(t *testing.T) {
	table := &charts.Table{Header: []string{"workload", "capacity"}, Rows: [][]string{{"=cmd()", "-1.5"}, {"a,\"b\"", "007"}}}
	var written strings.Builder
	if err := writeCSV(&written, table); err != nil || !strings.Contains(written.String(), "'=cmd(),-1.5") {
		t.Errorf("wrote %q, %v", &written, err)
	}
	if again, err := charts.ReadTable(strings.NewReader(written.String())); err != nil || !slices.EqualFunc(table.Rows, again.Rows, slices.Equal) {
		t.Errorf("read %v, %v", again, err)
	}
	const want = `[{"workload":"=cmd()","capacity":-1.5},{"workload":"a,\"b\"","capacity":"007"}]`
	if got, err := json.Marshal(Result{Runs: table}); string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestErrorsNameOptions(t *testing.T) {
	_, err := Run(t.Context(), "policies", Options{Shard: &Shard{3, 2}})
	if err == nil || !strings.HasPrefix(err.Error(), "Options.Shard 3/2") {
		t.Error(err)
	}
}
