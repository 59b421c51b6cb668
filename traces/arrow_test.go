package traces

import (
	"testing"

	"github.com/apache/arrow/go/v15/arrow/array"
)

// rangedRequests has every value with a meaning of its own in version 2.
var rangedRequests = []request{
	{Time: 1700000000_000000, Object: "/film", Size: 9000, Bytes: 1000, Offset: 4000, Status: 206, Lifetime: 90_500000},
	{Time: 1700000001_000000, Object: "/film", Size: 9000, Bytes: 500, Offset: UnknownOffset, Status: 206, Lifetime: AlwaysStale, Tier: ShieldTier},
	{Time: 1700000002_000000, Object: "/me", Size: 10, Bytes: 10, Status: 200, Lifetime: Uncacheable},
	{Time: 1700000003_000000, Object: "/me", Size: 10, Status: NoResponse},
}

const (
	rangedColumns = Time | Size | Bytes | Status | Offset | Lifetime | Tier
	rangedCSV     = `time,object,size,bytes,status,offset,lifetime,tier
2023-11-14T22:13:20Z,/film,9000,1000,206,4000,90.5,0
2023-11-14T22:13:21Z,/film,9000,500,206,-1,0,1
2023-11-14T22:13:22Z,/me,10,10,200,0,-1,0
2023-11-14T22:13:23Z,/me,10,0,-1,0,,0
`
)

func TestVersion2Files(t *testing.T) {
	trace := build(t, rangedColumns, rangedRequests, 3)
	arrowPath, _ := save(t, trace, "t.arrow")
	parquetPath, _ := save(t, trace, "t.parquet")
	for _, path := range []string{arrowPath, "testdata/v2.arrow"} {
		opened, err := Open(path)
		check(t, err)
		sameRequests(t, opened, rangedRequests)
		check(t, opened.Close())
	}
	for _, path := range []string{parquetPath, "testdata/v2.parquet"} {
		if got, err := tableAsCSV(path); got != rangedCSV || err != nil {
			t.Errorf("%s holds\n%s%v", path, got, err)
		}
	}
	if _, got := save(t, trace, "t.csv"); string(got) != rangedCSV {
		t.Errorf("the CSV file is\n%s", got)
	}
	const log = `0.0.0.0 - - [14/Nov/2023:22:13:20 +0000] "GET /film HTTP/1.1" 206 1000 "-" "-" "max-age=91" "bytes 4000-4999/9000"
0.0.0.0 - - [14/Nov/2023:22:13:21 +0000] "GET /film HTTP/1.1" 206 500 "-" "-" "max-age=0" "-"
0.0.0.0 - - [14/Nov/2023:22:13:22 +0000] "GET /me HTTP/1.1" 200 10 "-" "-" "no-store" "-"
0.0.0.0 - - [14/Nov/2023:22:13:23 +0000] "GET /me HTTP/1.1" 000 0 "-" "-" "-" "-"
`
	if _, got := save(t, trace, "t.log"); string(got) != log {
		t.Errorf("the log is\n%s", got)
	}
}

func TestOnlyNewColumnsRaiseTheVersion(t *testing.T) {
	for columns, want := range map[Columns]string{everyColumn: "1", Offset: "2", Lifetime: "2", Tier: "2"} {
		if got, _ := build(t, columns, fewRequests, 3).Table().Schema().Metadata().GetValue("wlab.version"); got != want {
			t.Errorf("%s is version %s, want %s", columns, got, want)
		}
	}
}

func TestARangeThatWasNotGivenIsUnknown(t *testing.T) {
	builder := NewBuilder(Status)
	check(t, builder.Add(&Batch{Object: []int32{0, 0}, Status: []int16{206, 200}}))
	check(t, builder.Add(&Batch{Object: []int32{0}, Status: []int16{206}, Offset: []int64{7}}))
	trace, err := builder.Finish(t.Context(), Tables{})
	check(t, err)
	defer trace.Close()
	sameRequests(t, trace, []request{{Object: "0", Status: 206, Offset: UnknownOffset}, {Object: "0", Status: 200}, {Object: "0", Status: 206, Offset: 7}})
}

func TestNamesBeyondTheReachOf32BitOffsets(t *testing.T) {
	defer func(most int64) { mostNarrowText = most }(mostNarrowText)
	mostNarrowText = 10 // Objects and clients pass it; sites do not.
	path, _ := save(t, build(t, everyColumn, fewRequests, 2), "t.arrow")
	opened, err := Open(path)
	check(t, err)
	defer opened.Close()
	sameRequests(t, opened, fewRequests)
	if opened.names[Object].wideOffsets == nil || opened.names[Site].offsets == nil {
		t.Error("only the long columns should have 64-bit offsets")
	}
	// The Arrow library's own reader.
	if got, err := tableAsCSV(path); err != nil || len(got) < len(fewRequestsCSV) || got[:120] != fewRequestsCSV[:120] {
		t.Errorf("got\n%s%v", got, err)
	}
}

func TestRecordsShareTheTracesMemory(t *testing.T) {
	trace := build(t, randomColumns, randomRequests(BatchLen+5, ordered), 999)
	if table := trace.Table(); table.NumRows() != trace.Len() || int(table.NumCols()) != len(trace.columns.fields()) {
		t.Errorf("the table has %d rows and %d columns", table.NumRows(), table.NumCols())
	}
	for i, record := range trace.Records() {
		b, objects := trace.Batches()[i], record.Column(1).(*array.Dictionary)
		if &objects.Indices().(*array.Int32).Int32Values()[0] != &b.Object[0] {
			t.Errorf("record %d copies its objects", i)
		}
		if got, want := objects.ValueStr(b.Len()-1), trace.Names(Object).At(b.Object[b.Len()-1]); got != want {
			t.Errorf("record %d ends with %q, want %q", i, got, want)
		}
	}
}
