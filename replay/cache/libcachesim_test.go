package cache

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/wlab/wlab/internal/corpus"
)

// readOracleGeneral is a reader of its own, so that these tests need no ingest.
func readOracleGeneral(t *testing.T, path string) workload {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	decoder, err := zstd.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	defer decoder.Close()
	data, err := io.ReadAll(decoder)
	if err != nil {
		t.Fatal(err)
	}
	var b Batch
	ids := map[uint64]int32{}
	for ; len(data) >= 24; data = data[24:] {
		key, size := binary.LittleEndian.Uint64(data[4:]), binary.LittleEndian.Uint32(data[12:])
		if size == 0 {
			continue
		}
		if _, known := ids[key]; !known {
			ids[key] = int32(len(ids))
		}
		b.Object, b.Size = append(b.Object, ids[key]), append(b.Size, int64(size))
	}
	return newWorkload(b, len(ids))
}

func TestLibCacheSimOnOurTraces(t *testing.T) {
	t.Setenv("WLAB_CORPUS", "testdata")
	compareWithLibCacheSim(t, "zipf200k")
	compareWithLibCacheSim(t, "edge")
}

func TestLibCacheSimOnPublicTraces(t *testing.T) {
	compareWithLibCacheSim(t, "cloudPhysicsIO")
	compareWithLibCacheSim(t, "web07")
}

func compareWithLibCacheSim(t *testing.T, trace string) {
	t.Helper()
	inBytes := readOracleGeneral(t, corpus.Path(t, "caches/"+trace+".oracleGeneral.zst"))
	byUnit := map[string]workload{"bytes": inBytes, "objects": inBytes.inObjects()}
	rows := slices.DeleteFunc(corpus.Rows(t, "caches/reference.tsv"), func(row map[string]string) bool { return row["trace"] != trace })
	if len(rows) == 0 {
		t.Fatalf("the table has no rows for %s", trace)
	}
	for _, row := range rows {
		w, policy, capacity := byUnit[row["unit"]], row["policy"], parseInt(t, row["capacity"])
		want := counts{parseInt(t, row["requests"]), parseInt(t, row["misses"]), parseInt(t, row["missed_bytes"])}
		name := strings.Join([]string{trace, policy, row["capacity"], row["unit"]}, " ")
		if row["match"] == "exact" {
			if got := w.count(w.run(t, policy, Config{Capacity: capacity})); got != want {
				t.Errorf("%s: got %+v, want %+v", name, got, want)
			}
			continue
		}
		policy = likeLibCacheSim(policy, row["unit"], capacity)
		points := 100 * (w.missRatio(t, policy, capacity) - float64(want.misses)/float64(want.requests))
		t.Logf("%s: %+.2f points as %s", name, points, policy)
		limits, differs := gapSnapshots[row["policy"]+" in "+row["unit"]]
		if !differs {
			limits = [2]float64{-tolerance, tolerance}
		}
		if points < limits[0] || points > limits[1] {
			t.Errorf("%s: the miss ratio differs by %+.2f points, outside %v", name, points, limits)
		}
	}
}

// likeLibCacheSim undoes the differences that a parameter can undo, which shows
// that they are the cause.
func likeLibCacheSim(policy, unit string, capacity int64) string {
	// It stores nothing larger than the queue that newcomers enter.
	newcomersShare := map[string]int64{"2q": capacity / 4, "qdlp": capacity / 10, "lirs": capacity / 100}
	switch limit, refusesLarge := newcomersShare[policy]; {
	case refusesLarge && unit == "bytes":
		return fmt.Sprintf("%s:admit=size:limit=%d", policy, limit)
	case policy == "lhd": // it learns nothing from so short a trace
		return "lhd:first=1M"
	}
	return policy
}

// tolerance is in points of miss ratio.
const tolerance = 1.5

// gapSnapshots are snapshots of the gaps beyond the tolerance, which
// docs/policies.md gives. They show a change, and prove neither side right.
var gapSnapshots = map[string][2]float64{
	"size in objects":     {-16.5, 8.8},
	"lfuda in objects":    {-tolerance, 2.3},
	"wtinylfu in objects": {-2.1, 1.9},
	"size in bytes":       {-tolerance, 4.7},
	"lfuda in bytes":      {-4.4, 3.3},
	"wtinylfu in bytes":   {-6.4, tolerance},
	"gdsf in bytes":       {-tolerance, 1.9},
	"lirs in bytes":       {-tolerance, 4.1},
	"lhd in bytes":        {-tolerance, 1.9},
}

func parseInt(t *testing.T, text string) int64 {
	t.Helper()
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		t.Fatal(err)
	}
	return n
}
