package ingest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/traces"
)

func sameTable(t *testing.T, name string, got, want *traces.Trace) {
	t.Helper()
	if diff := cmp.Diff(want.Batches(), got.Batches()); diff != "" {
		t.Errorf("%s: %s", name, diff)
	}
	for id := range int32(want.Objects()) {
		if got, want := got.Names(traces.Object).At(id), want.Names(traces.Object).At(id); got != want {
			t.Fatalf("%s: object %d is %q, want %q", name, id, got, want)
		}
	}
}

func TestStoredTablesOpenWhole(t *testing.T) {
	for _, stem := range []string{"../traces/testdata/v1", "../traces/testdata/v2"} {
		want, _ := readPaths(t, Options{}, stem+".arrow")
		got, _ := readPaths(t, Options{}, stem+".parquet")
		sameTable(t, stem+".parquet", got, want)
		sameTable(t, stem+" as records", readRecords(t, want.Records()...), want)
	}
}

func readRecords(t *testing.T, records ...arrow.Record) *traces.Trace {
	t.Helper()
	reader, err := array.NewRecordReader(records[0].Schema(), records)
	if err != nil {
		t.Fatal(err)
	}
	trace, _, err := ReadRecords(t.Context(), "records", reader, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

// The keys fill several pages, and overflow the dictionary's.
func TestLongTablesReadAsTheirCSV(t *testing.T) {
	lines := []string{"time,object,size"}
	for i := range 30_000 {
		lines = append(lines, fmt.Sprintf("%d.%03d,/%0120d,%d", 1_700_000_000+i/7, i%7*5, i*i%29_989, 1+i%900))
	}
	dir := t.TempDir()
	want, _ := readPaths(t, Options{}, writeFile(t, dir, "t.csv", strings.Join(lines, "\n")))
	path := filepath.Join(dir, "t.parquet")
	if err := want.Save(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	for _, columns := range []string{"", "object=object"} { // as wlab's own, and as any other table
		got, _ := readPaths(t, Options{Columns: columns, Jobs: 3}, path)
		sameTable(t, "columns "+columns, got, want)
	}
}

func TestOwnTableChangedByAnotherProgram(t *testing.T) {
	metadata := arrow.NewMetadata([]string{"wlab.version"}, []string{"1"})
	schema := arrow.NewSchema([]arrow.Field{{Name: "object", Type: arrow.BinaryTypes.String}, {Name: "size", Type: arrow.PrimitiveTypes.Int64}}, &metadata)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema,
		strings.NewReader(`[{"object": "/a", "size": 5}, {"object": null, "size": 6}, {"object": "/b", "size": 7}]`))
	if err != nil {
		t.Fatal(err)
	}
	if got := readRecords(t, record).FirstSizes(); !slices.Equal(got, []int64{5, 7}) {
		t.Errorf("the sizes are %v; the row without a key should be skipped", got)
	}
}
