package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/traces"
)

func TestSizeRule(t *testing.T) {
	log := logLine(0, "GET /whole", 206, 900) + logLine(1, "GET /whole", 200, 100) + logLine(2, "GET /whole", 200, 300) +
		logLine(3, "GET /part", 206, 10) + logLine(4, "GET /part", 206, 20) + logLine(5, "GET /part", 404, 5000) +
		logLine(6, "GET /big", 200, 7000) + logLine(7, "GET /none", 304, 0) + logLine(8, "HEAD /head", 200, 250)
	trace, summary := readPaths(t, Options{}, writeFile(t, t.TempDir(), "log", log))
	if got, want := trace.Batches()[0].Size, []int64{300, 300, 300, 20, 20, 20, 7000, 300, 300}; !slices.Equal(got, want) {
		t.Errorf("sizes %v, want %v", got, want)
	}
	if summary.GuessedSizes != 2 || summary.MedianSize != 300 {
		t.Errorf("guessed %d sizes as %d, want 2 as 300", summary.GuessedSizes, summary.MedianSize)
	}
}

func TestNoBodyMeansNoSizes(t *testing.T) {
	trace, _ := readPaths(t, Options{}, writeFile(t, t.TempDir(), "log", logLine(0, "GET /a", 404, 10)))
	if trace.Columns().Has(traces.Size) {
		t.Errorf("columns %s", trace.Columns())
	}
}

// randomLog returns a log out of order, with bad lines, and what a plain
// reading of it gives.
func randomLog(lines int) (log string, want []string, bad []int64) {
	type request struct{ second, object, sent int }
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	var requests []request
	largest := map[int]int{}
	for line := range int64(lines) {
		if random.IntN(50) == 0 {
			text.WriteString("nonsense\n")
			bad = append(bad, line+1)
			continue
		}
		r := request{random.IntN(3000), random.IntN(1 + random.IntN(2000)), 1 + random.IntN(9999)}
		text.WriteString(logLine(r.second, fmt.Sprintf("GET /%d?q=%d", r.object/2, r.object%2), 200, r.sent))
		requests, largest[r.object] = append(requests, r), max(largest[r.object], r.sent)
	}
	slices.SortStableFunc(requests, func(a, b request) int { return a.second - b.second })
	for _, r := range requests {
		want = append(want, fmt.Sprintf("2025-03-03T10:%02d:%02d /%d?q=%d size=%d bytes=%d client=192.0.2.1 method=GET status=200",
			r.second/60, r.second%60, r.object/2, r.object%2, largest[r.object], r.sent))
	}
	return text.String(), want, bad
}

func TestAnyJobsAndChunksGiveThePlainReading(t *testing.T) {
	log, want, bad := randomLog(5000)
	for _, o := range []Options{{Jobs: 1}, {Jobs: 1, chunkSize: 100}, {Jobs: 3, chunkSize: 1000}, {Jobs: 16, chunkSize: 33}} {
		got, summary := readText(t, log, o)
		wantLines(t, got, want...)
		skip := Skip{Reason: "not in the file's format", Count: int64(len(bad)), Value: "nonsense"}
		for _, line := range bad[:mostPositions] {
			skip.First = append(skip.First, Position{"input", line})
		}
		if diff := cmp.Diff([]Skip{skip}, summary.Skips); diff != "" {
			t.Error(diff)
		}
	}
}

func TestFieldsChangeAcrossChunks(t *testing.T) {
	var log strings.Builder
	var want []string
	for i := range 3000 {
		if i%7 == 0 {
			log.WriteString([]string{"#Fields: cs-uri-stem c-ip\n", "#Fields: c-ip cs-uri-stem\n"}[i/7%2])
		}
		fmt.Fprintf(&log, []string{"/%d#x c\n", "c /%d#x\n"}[i/7%2], i)
		want = append(want, fmt.Sprintf("/%d#x client=c", i))
	}
	got, _ := readText(t, log.String(), Options{Jobs: 4, chunkSize: 50})
	wantLines(t, got, want...)
}

func TestQuotedLineBreaksAcrossChunks(t *testing.T) {
	var want []string
	table := "object,size\n"
	for i := range 1000 {
		table += fmt.Sprintf("\"%d\n\"\"\n\",1\n", i)
		want = append(want, fmt.Sprintf("%d\n\"\n size=1", i))
	}
	got, summary := readText(t, table+"\"open,1\nlast,1\n", Options{Jobs: 4, chunkSize: 37})
	wantLines(t, got, append(want, "last size=1")...)
	if summary.Skipped != 1 || summary.Skips[0].First[0].Line != 3002 {
		t.Errorf("skips %+v, want line 3002", summary.Skips)
	}
}

type repeated byte

func (r repeated) Read(b []byte) (int, error) {
	for i := range b {
		b[i] = byte(r)
	}
	return len(b), nil
}

func TestOverlongLinesAreSkippedWithoutBeingHeld(t *testing.T) {
	const length = 64 << 20
	fits := "/" + strings.Repeat("x", longestLine-len(logLine(0, "GET /", 200, 1))+1)
	input := io.MultiReader(io.LimitReader(repeated('x'), length), strings.NewReader("\n"+logLine(0, "GET "+fits, 200, 1)+
		logLine(1, "GET "+fits+"x", 200, 1)+logLine(2, "GET /a", 200, 1)), io.LimitReader(repeated('x'), length))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	trace, summary, err := ReadFrom(t.Context(), "input", input, Options{Jobs: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	runtime.ReadMemStats(&after)
	want := []Skip{{Reason: "longer than 1 MiB", Count: 3, First: []Position{{"input", 1}, {"input", 3}, {"input", 5}}}}
	if diff := cmp.Diff(want, summary.Skips); diff != "" || trace.Len() != 2 {
		t.Errorf("%d requests; %s", trace.Len(), diff)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > length {
		t.Errorf("allocated %d bytes", allocated)
	}
}

func TestStrayBytesStayDistinct(t *testing.T) {
	got, summary := readText(t, "/\xe9\n/\xe8\n/\\xe9\n/é\n/\xe9\n", Options{})
	wantLines(t, got, "/\\xe9\ufffd", `/\xe8`, `/\xe9`, "/é", "/\\xe9\ufffd")
	if len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], "2 names") {
		t.Errorf("warnings %q", summary.Warnings)
	}
}

func TestGuessesAreSaid(t *testing.T) {
	for want, c := range map[string]struct{ input, columns string }{
		"--columns client=host": {"time,host,path\n1,a.example,/a\n", ""},
		"--columns time=":       {"when,object\n5,a\n", ""},
		"serial dates":          {"time,object\n45719.41,a\n", ""},
		"taken for a header":    {"wer,was\n1,a\n", "object=2"},
	} {
		if _, summary := readText(t, c.input, Options{Columns: c.columns}); len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], want) {
			t.Errorf("warnings %q, want one with %q", summary.Warnings, want)
		}
	}
}

func TestFormatAfterALongStartUp(t *testing.T) {
	got, summary := readText(t, strings.Repeat("the server is starting\n", 3000)+logLine(0, "GET /a", 200, 1), Options{})
	if len(got) != 1 || summary.Skipped != 3000 {
		t.Errorf("%d requests, %d skipped", len(got), summary.Skipped)
	}
}

func TestRefusals(t *testing.T) {
	for name, c := range map[string]struct {
		input string
		o     Options
		want  []string
	}{
		"empty":          {"", Options{}, []string{"input: ", "empty"}},
		"blank":          {"\n \r\n", Options{}, []string{"empty"}},
		"prose":          {"Dear \x1b[31mreader,\nthis is no log at all\n", Options{}, []string{`first line: Dear \x1b[31mreader`, "--log-format"}},
		"one word":       {"garbage\n", Options{}, []string{"first line: garbage"}},
		"binary":         {strings.Repeat("\x00\x00\x01\x02", 100), Options{}, []string{"--format i32be"}},
		"header only":    {"time,object\n", Options{}, []string{"no data lines", "first line: time,object"}},
		"no header":      {"1::a::5\n2::b::5\n", Options{}, []string{"--columns", "1=1 2=a 3=5"}},
		"unknown header": {"time,thing\n1,a\n", Options{}, []string{"--columns object=", "time, thing"}},
		"unknown JSON":   {`{"a":{"b":1}}` + "\n", Options{}, []string{"--columns object=", "a.b"}},
		"mistyped name":  {"time,thing\n1,a\n", Options{Columns: "object=thinq"}, []string{`did you mean "thing"`}},
		"mistyped path":  {`{"a":{"url":1}}` + "\n", Options{Columns: "object=a.ulr"}, []string{`did you mean "a.url"`}},
		"no such column": {"1,a\n", Options{Columns: "object=3"}, []string{"no column 3"}},
		"no object":      {"1,a\n", Options{Columns: "time=1"}, []string{"object="}},
		"no #Fields":     {"2025-03-03 10:00:00 10.0.0.1 GET /a - 200\n", Options{}, []string{"#Fields", "--columns date=1,time=2,method=4,object=5"}},
		"real-time log":  {"1740996000.541\t192.0.2.1\t200\tGET\thttp\t/a\n", Options{}, []string{"--columns time=1,method=4,object=6"}},
		"wrong format":   {logLine(0, "GET /a", 200, 1), Options{Format: "squid"}, []string{"read as squid", "first line: 192.0.2.1"}},
		"not a table":    {"a\n", Options{Format: "parquet"}, []string{"no parquet file"}},
		"only timeouts":  {`h - - [03/Mar/2025:10:00:00 +0000] "-" 408 -`, Options{}, []string{"names no object"}},
		"ambiguous date": {"time,object\n01/01/2025,a\n01/02/2025,a\n", Options{}, []string{"input:3: ", "--date-order", "01/02/2025"}},
		"strict":         {logLine(0, "GET /a", 200, 1) + "\noops\n", Options{Strict: true}, []string{"input:3: ", "line: oops"}},
		"nothing kept":   {logLine(0, "GET /a", 200, 1), Options{To: time.Unix(5, 0)}, []string{"runs from 2025-03-03T10:00:00Z"}},
		"no times":       {"a\n", Options{From: time.Unix(5, 0)}, []string{"need times"}},
	} {
		t.Run(name, func(t *testing.T) {
			_, _, err := ReadFrom(t.Context(), "input", strings.NewReader(c.input), c.o)
			wantError(t, err, c.want...)
		})
	}
}

func TestWrongOptionsAreFoundBeforeReading(t *testing.T) {
	for want, o := range map[string]Options{
		`did you mean "squid"`:  {Format: "sqiud"},
		`did you mean "object"`: {Columns: "objet=2"},
		"FIELD=COLUMN":          {Columns: "2,3"},
		"numbered from 1":       {Columns: "object=0"},
		"given twice":           {Columns: "object=1,object=2"},
		"fixed fields":          {Format: "squid", Columns: "object=1"},
		"no request in it":      {LogFormat: "%h %t"},
		"unknown directive":     {LogFormat: "%r %j"},
		"takes no --format":     {LogFormat: "%r", Format: "csv"},
		"--delimiter":           {Delimiter: "\n"},
		"--date-order":          {DateOrder: "ymd"},
		"--time-unit":           {TimeUnit: "days"},
		"--sample":              {Sample: 2},
		"earlier than --to":     {From: time.Unix(2, 0), To: time.Unix(1, 0)},
	} {
		wantError(t, o.Check(), want)
	}
}

func TestBinaryTraces(t *testing.T) {
	oracle := string(slices.Concat(oracleRecord(2, 1<<40, 10, 4), oracleRecord(1, 7, 20, -1), oracleRecord(2, 8, 0, -1), oracleRecord(3, 1<<40, 30, -1)))
	got, summary := readText(t, oracle+"\x01\x02", Options{chunkSize: 50})
	wantLines(t, got, "1970-01-01T00:00:01 7 size=20", "1970-01-01T00:00:02 1099511627776 size=10", "1970-01-01T00:00:03 1099511627776 size=30")
	want := []Skip{
		{Reason: "record cut off at the end of the file", Count: 1, First: []Position{{"input", 5}}},
		{Reason: "size zero", Count: 1, First: []Position{{"input", 3}}},
	}
	if diff := cmp.Diff(want, summary.Skips); diff != "" {
		t.Error(diff)
	}
	got, _ = readText(t, "\x00\x00\x01\x00\xff\xff\xff\xff", Options{Format: "i32be"})
	wantLines(t, got, "256", "4294967295")
}

func TestShaping(t *testing.T) {
	log := logLine(0, "GET /a.jpg?x", 200, 90) + logLine(1, "GET /a.jpg?y", 200, 10) + logLine(2, "GET /b.css", 200, 20) + logLine(3, "GET /c.jpg", 200, 30)
	dir := t.TempDir()
	paths := []string{writeFile(t, dir, "log", log), filepath.Join(dir, "t.arrow")}
	whole, _ := readPaths(t, Options{}, paths[0])
	if err := whole.Save(t.Context(), paths[1]); err != nil {
		t.Fatal(err)
	}
	at := func(second int) time.Time { return time.Date(2025, 3, 3, 10, 0, second, 0, time.UTC) }
	for want, o := range map[string]Options{
		"/a.jpg?y /b.css":                 {From: at(1), To: at(3)},
		"/c.jpg":                          {Match: regexp.MustCompile(`jpg$`)},
		"/a.jpg /a.jpg":                   {Match: regexp.MustCompile(`jpg$`), Exclude: regexp.MustCompile(`^/c`), StripQuery: true},
		"1 1 2 3":                         {StripQuery: true, Anonymize: true},
		"/a.jpg?x /a.jpg?y /b.css /c.jpg": {Sample: 1},
	} {
		for _, path := range paths {
			trace, summary := readPaths(t, o, path)
			var keys []string
			for _, line := range describe(trace) {
				keys = append(keys, strings.Fields(line)[1])
				if o.Anonymize && !strings.Contains(line, "client=client-1 ") {
					t.Errorf("not anonymous: %s", line)
				}
			}
			if got := strings.Join(keys, " "); got != want || summary.Filtered != int64(4-len(keys)) {
				t.Errorf("%s: kept %s and filtered %d, want %s", path, got, summary.Filtered, want)
			}
		}
	}
}

func TestSampleKeepsWholeObjects(t *testing.T) {
	var input strings.Builder
	for i := range 30000 {
		fmt.Fprintln(&input, []any{i % 10000, fmt.Sprint("/", i%10000)}[i%2])
	}
	counts := func(share float64) map[string]int {
		got, _ := readText(t, input.String(), Options{Sample: share})
		counts := map[string]int{}
		for _, key := range got {
			counts[key]++
		}
		return counts
	}
	small, large := counts(0.1), counts(0.5)
	if len(small) < 900 || len(small) > 1100 || len(large) < 4850 || len(large) > 5150 {
		t.Errorf("kept %d and %d of 10000 objects", len(small), len(large))
	}
	for key, count := range small {
		if count != 3 || large[key] != 3 {
			t.Fatalf("%s has %d and %d of its 3 requests", key, count, large[key])
		}
	}
}

func TestOutputsRoundTrip(t *testing.T) {
	const table = `time,object,size,bytes,client,site,method,status,cache,duration,layers
2025-03-03T10:00:00.000001Z,'=1+1,10,0,'@x,AMS,GET,404,HIT,1.5,2
2025-03-03T10:00:01Z," a,""b""
c ",20,20,,,,,,,1
2025-03-03T10:00:02Z,'-,30,5,"a:1, b",,POST,206,,0.000001,1
2025-03-03T10:00:02Z,"#object",30,5,2001:db8::1,,GET,200,,,1
2025-03-03T10:00:02Z,''=,31,5,c,,GET,200,,,1
`
	dir := t.TempDir()
	original, _ := readPaths(t, Options{Strict: true}, writeFile(t, dir, "in", table))
	want := describe(original)
	if want[0] != "2025-03-03T10:00:00.000001 =1+1 size=10 client=@x site=AMS method=GET status=404 cache=HIT duration=1500000 layers=2" {
		t.Error(want[0])
	}
	for _, name := range []string{"t.csv", "t.csv.gz", "t.arrow", "t.arrow.zst", "t.parquet", "t.parquet.gz"} {
		if err := original.Save(t.Context(), filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
		again, _ := readPaths(t, Options{Strict: true}, filepath.Join(dir, name))
		wantLines(t, describe(again), want...)
	}
	log := logLine(0, `GET /a\"b c`, 200, 9) + logLine(1, "POST http://h/", 500, 3) + "h.example " + logLine(2, "GET /a", 304, 0)
	original, _ = readPaths(t, Options{Strict: true}, writeFile(t, dir, "in", log))
	if err := original.Save(t.Context(), filepath.Join(dir, "t.log")); err != nil {
		t.Fatal(err)
	}
	again, _ := readPaths(t, Options{Strict: true}, filepath.Join(dir, "t.log"))
	wantLines(t, describe(again), describe(original)...)
}

func TestMergingKinds(t *testing.T) {
	dir := t.TempDir()
	old, _ := readPaths(t, Options{}, writeFile(t, dir, "old", "time,object,size\n1740996002,/a,500\n1740996000,7,9\n"))
	arrow := filepath.Join(dir, "old.arrow")
	if err := old.Save(t.Context(), arrow); err != nil {
		t.Fatal(err)
	}
	oracle := writeFile(t, dir, "oracle", string(oracleRecord(1740996003, 7, 8, -1)))
	merged, summary := readPaths(t, Options{}, arrow, writeFile(t, dir, "new", logLine(1, "GET /a", 304, 0)), oracle)
	wantLines(t, describe(merged), "2025-03-03T10:00:00 7 size=9", "2025-03-03T10:00:01 /a size=500 client=192.0.2.1 method=GET status=304",
		"2025-03-03T10:00:02 /a size=500", "2025-03-03T10:00:03 7 size=8")
	if merged.Objects() != 2 || summary.Format != "arrow,common,oracleGeneral" {
		t.Errorf("%d objects from %s", merged.Objects(), summary.Format)
	}
	_, _, err := Read(t.Context(), []string{arrow, writeFile(t, dir, "ids", "1\n")}, Options{})
	wantError(t, err, "cannot merge by time", "old.arrow has times")
}

func TestStopEventInAnotherFile(t *testing.T) {
	const fields = "#Fields: date time x-event c-client-id x-stream-id x-sname sc-bytes\n"
	dir := t.TempDir()
	play := writeFile(t, dir, "a", fields+"2025-03-03 23:59:00 play 1 1 film 10\n")
	stop := writeFile(t, dir, "b", fields+"2025-03-04 00:01:00 stop 1 1 film 110\n")
	for _, paths := range [][]string{{play, stop}, {stop, play}} {
		trace, _ := readPaths(t, Options{}, paths...)
		wantLines(t, describe(trace), "2025-03-03T23:59:00 film size=100 bytes=100 duration=120000000")
	}
}

func TestCancelEndsABlockedRead(t *testing.T) {
	log, _, _ := randomLog(20000)
	blocked, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(writer, log)
		cancel()
	}()
	if _, _, err := ReadFrom(ctx, "input", blocked, Options{Jobs: 2, chunkSize: 1000}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
