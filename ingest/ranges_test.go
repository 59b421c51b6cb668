package ingest

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wlab/wlab/internal/corpus"
	"github.com/wlab/wlab/traces"
)

// Each layout gets the same random ranges, and every output must keep them.
func TestRangesAndLifetimesFromEveryLayoutToEveryOutput(t *testing.T) {
	// The arguments are object, bytes, first, last, size, Range and seconds to live.
	for name, layout := range map[string]struct{ header, row string }{
		"Content-Range": {"", `- - - [03/Mar/2025:10:00:00 +0000] "GET /%d HTTP/1.1" 206 %d "-" "-" "bytes %d-%d/%d" "max-age=%[7]d"`},
		"Range":         {"", `- - - [03/Mar/2025:10:00:00 +0000] "GET /%d HTTP/1.1" 206 %d "-" "-" ttl=%[7]d %[6]s`},
		"JSON":          {"", `{"ts":1740996000,"method":"GET","url":"/%d","status":206,"bytes":%d,"http_range":"%[6]s","cache_control":"s-maxage=%[7]d"}`},
		"table":         {"ts,method,status,url,bytes,range_start,range_end,object_size,ttl", "1740996000,GET,206,/%d,%d,%d,%d,%d,%[7]d"},
	} {
		random := rand.New(rand.NewPCG(3, 4))
		var want []string
		input := table(layout.header, 400, func(i int) string {
			object := i % 20
			size := 1000 * (object + 1)
			first := 1 + random.IntN(size-1)
			last := first + random.IntN(size-first)
			header := fmt.Sprintf("bytes=%d-%d", first, last)
			switch i / 20 % 3 { // The size shows only after each object's first suffix range.
			case 0:
				last, header = size-1, fmt.Sprintf("bytes=-%d", size-first)
			case 2:
				last, header = size-1, fmt.Sprintf("bytes=%d-", first)
			}
			want = append(want, fmt.Sprintf("2025-03-03T10:00:00 /%d size=%d bytes=%d method=GET status=206 offset=%d lifetime=%d000000",
				object, size, last-first+1, first, i+1))
			return fmt.Sprintf(layout.row, object, last-first+1, first, last, size, header, i+1)
		})
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			trace, _ := readPaths(t, Options{chunkSize: 2000}, writeFile(t, dir, "log", input))
			wantLines(t, describe(trace), want...)
			for _, output := range []string{"t.arrow", "t.parquet", "t.csv.zst", "t.log"} {
				if err := trace.Save(t.Context(), filepath.Join(dir, output)); err != nil {
					t.Fatal(err)
				}
				again, _ := readPaths(t, Options{}, filepath.Join(dir, output))
				got := strings.ReplaceAll(strings.Join(describe(again), "\n"), " client=0.0.0.0", "")
				wantLines(t, strings.Split(got, "\n"), want...)
			}
		})
	}
}

// A slice that nginx has sent is in its cache, since that was never full. Its verdict
// is that of the first slice of a range.
func TestRangesExplainTheVerdictsOfNginx(t *testing.T) {
	const slice = 1 << 20
	trace, _ := readPaths(t, Options{}, corpus.Path(t, "real-caches/nginx-ranges.log.zst"))
	cached := map[[2]int64]bool{}
	var agreed int64
	for _, b := range trace.Batches() {
		for row, id := range b.Object {
			piece := [2]int64{int64(id), b.Offset[row] / slice}
			if cached[piece] == (trace.Names(traces.Cache).At(b.Cache[row]) == "HIT") {
				agreed++
			}
			for ; piece[1]*slice < b.Offset[row]+b.Bytes[row]; piece[1]++ {
				cached[piece] = true
			}
		}
	}
	if agreed != trace.Len() {
		t.Errorf("the ranges explain %d verdicts of %d", agreed, trace.Len())
	}
}
