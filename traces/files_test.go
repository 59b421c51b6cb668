package traces

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/wlab/wlab/internal/arrowfile"
)

func save(t *testing.T, trace *Trace, name string) (path string, contents []byte) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	check(t, trace.Save(t.Context(), path))
	contents, err := os.ReadFile(path)
	check(t, err)
	return path, contents
}

func tableAsCSV(path string) (string, error) {
	table, err := arrowfile.OpenTable(path)
	if err != nil {
		return "", err
	}
	defer table.Close()
	var block arrowfile.Block
	var csv []byte
	for header := 0; len(csv) < 1<<24; header = 1 {
		if more, err := table.Read(&block); !more {
			return string(csv), err
		}
		for _, line := range table.Lines(&block, block.Rows)[header:] {
			csv = append(append(csv, line...), '\n')
		}
	}
	return string(csv), nil
}

func TestArrowRoundTrip(t *testing.T) {
	for _, trace := range []*Trace{
		build(t, everyColumn, fewRequests, 2),
		build(t, Object, fewRequests, 2),
		build(t, everyColumn, nil, 2),
		build(t, Site, []request{{}}, 2),
		build(t, randomColumns, randomRequests(2*BatchLen+1, ordered), 999),
	} {
		path, _ := save(t, trace, "trace.arrow")
		opened, err := Open(path)
		check(t, err)
		sameRequests(t, opened, requestsOf(trace))
		if opened.Columns() != trace.Columns() {
			t.Errorf("columns %s came back as %s", trace.Columns(), opened.Columns())
		}
		check(t, opened.Close())
	}
}

const fewRequestsCSV = `time,object,size,bytes,client,site,method,status,cache,duration,layers
2023-11-14T22:13:20Z,/a,1000,1000,10.0.0.1,AMS,GET,200,MISS,,2
2023-11-14T22:13:21.5Z,"'=SUM(1,""é"")",7,0,a b,,HEAD,404,,,1
2023-11-14T22:13:22.000001Z,/a,1000,250,,AMS,,,HIT,1.25,1
`

func TestVersion1FilesOpen(t *testing.T) {
	trace, err := Open("testdata/v1.arrow")
	check(t, err)
	defer trace.Close()
	sameRequests(t, trace, fewRequests)

	got, err := tableAsCSV("testdata/v1.parquet")
	check(t, err)
	if want := strings.NewReplacer("MISS,,", "MISS,0,", "404,,,", "404,,0,", ",,,HIT", ",,0,HIT").Replace(fewRequestsCSV); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestTextFormats(t *testing.T) {
	for _, c := range []struct {
		name    string
		columns Columns
		want    string
	}{
		{"t.csv", everyColumn, fewRequestsCSV},
		{"t.log", everyColumn, `10.0.0.1 - - [14/Nov/2023:22:13:20 +0000] "GET /a HTTP/1.1" 200 1000 "-" "-"
a\x20b - - [14/Nov/2023:22:13:21 +0000] "HEAD =SUM(1,\x22é\x22) HTTP/1.1" 404 0 "-" "-"
0.0.0.0 - - [14/Nov/2023:22:13:22 +0000] "GET /a HTTP/1.1" 206 250 "-" "-"
`},
	} {
		if _, got := save(t, build(t, c.columns, fewRequests, 2), c.name); string(got) != c.want {
			t.Errorf("%s is\n%swant\n%s", c.name, got, c.want)
		}
	}
}

func TestTablesReadBackAsTheCSV(t *testing.T) {
	trace := build(t, randomColumns, randomRequests(BatchLen+5000, ordered), 999)
	_, want := save(t, trace, "t.csv")
	for _, name := range []string{"t.arrow", "t.parquet"} {
		path, _ := save(t, trace, name)
		got, err := tableAsCSV(path)
		check(t, err)
		if got != string(want) {
			t.Errorf("%s does not read back as the CSV file", name)
		}
	}
}

func TestCompressedOutput(t *testing.T) {
	trace := build(t, everyColumn, fewRequests, 2)
	for name, open := range map[string]func(io.Reader) (io.Reader, error){
		"t.csv.gz":  func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) },
		"T.CSV.ZST": func(r io.Reader) (io.Reader, error) { return zstd.NewReader(r) },
	} {
		_, packed := save(t, trace, name)
		reader, err := open(bytes.NewReader(packed))
		check(t, err)
		if got, err := io.ReadAll(reader); err != nil || string(got) != fewRequestsCSV {
			t.Errorf("%s holds %q, %v", name, got, err)
		}
	}
}

func TestOracleGeneral(t *testing.T) {
	type record struct {
		Seconds uint32
		ID      uint64
		Size    uint32
		Next    int64
	}
	for objects, ids := range map[[2]string][2]uint64{{"42", "0"}: {42, 0}, {"7", "07"}: {1, 2}, {"/a", "9"}: {1, 2}} {
		requests := []request{{Time: 1e6, Object: objects[0], Size: 10}, {Time: 2.9e6, Object: objects[1], Size: 20}, {Time: 3e6, Object: objects[0], Size: 11}}
		_, contents := save(t, build(t, Time|Size, requests, 3), "t.oracleGeneral")
		got := make([]record, len(contents)/24)
		check(t, binary.Read(bytes.NewReader(contents), binary.LittleEndian, got))
		if want := []record{{1, ids[0], 10, 3}, {2, ids[1], 20, -1}, {3, ids[0], 11, -1}}; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestFailedSaveLeavesNothing(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	trace := build(t, Size, []request{{Object: "film", Size: 1 << 32}}, 1)
	for _, name := range []string{"t.arrow", "t.parquet", "t.csv", "t.log.gz"} {
		if err := trace.Save(cancelled, filepath.Join(dir, name)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	for name, want := range map[string]string{"t.oracleGeneral": "below 4 GiB", "t.txt": "end it in .arrow", "t.gz": "end it in .arrow"} {
		if err := trace.Save(t.Context(), filepath.Join(dir, name)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%s was left behind", left[0].Name())
	}
}

func TestOpenRefusesWhatItCannotMap(t *testing.T) {
	path, good := save(t, build(t, everyColumn, fewRequests, 3), "t.arrow")
	first := binary.LittleEndian.AppendUint64(nil, uint64(fewRequests[0].Time))
	later := binary.LittleEndian.AppendUint64(nil, uint64(fewRequests[2].Time+1))
	for want, contents := range map[string][]byte{
		"not a trace file":   bytes.Replace(good, first, later, 1),
		"as wlab writes":     []byte(fewRequestsCSV),
		"cut off or damaged": good[:len(good)-20],
		"use a newer wlab":   bytes.ReplaceAll(good, []byte("\x01\x00\x00\x001\x00"), []byte("\x01\x00\x00\x003\x00")),
	} {
		check(t, os.WriteFile(path, contents, 0o666))
		if _, err := Open(path); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want the path and %q", err, want)
		}
	}
}

// FuzzOpen holds that no damage makes a reader panic, and that whatever Open
// accepts keeps the invariants that the rest of wlab relies on.
func FuzzOpen(f *testing.F) {
	for _, name := range []string{"testdata/v1.arrow", "testdata/v1.parquet"} {
		good, err := os.ReadFile(name)
		check(f, err)
		for at := 0; at < len(good); at += 13 {
			damaged := slices.Clone(good)
			damaged[at] ^= 0x7b
			f.Add(damaged)
		}
	}
	f.Fuzz(func(t *testing.T, contents []byte) {
		path := filepath.Join(t.TempDir(), "t")
		check(t, os.WriteFile(path, contents, 0o666))
		_, _ = tableAsCSV(path)
		if trace, err := Open(path); err == nil {
			defer trace.Close()
			sameRequests(t, trace, requestsOf(trace))
		}
	})
}
