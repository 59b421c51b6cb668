package ingest

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// table has a header and a row for each number below n.
func table(header string, n int, row func(i int) string) string {
	lines := []string{header}
	for i := range n {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n") + "\n"
}

func wantNotice(t *testing.T, summary Summary, want string) {
	t.Helper()
	if got := strings.Join(summary.Notices(nil), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("got the notices %q, want %q", got, want)
	}
}

func TestDoubtfulClocks(t *testing.T) {
	stepping := func(start, step int) string {
		return table("time,object", 1000, func(i int) string { return fmt.Sprint(start+i*step, ",a") })
	}
	today := strings.Repeat(logLine(0, "GET /a", 200, 5), 3)
	for input, want := range map[string]string{
		stepping(0, 1):                            "",
		stepping(1740996000000, 1e7):              "",
		stepping(0, 86400):                        "the times span 2.7 years",
		stepping(5e12, 1e6):                       "unlikely year",
		stepping(1740996000, 1) + "0,a\n":         "1 request says 1970-01-01, 55 years before the rest",
		"time,object\n45719.25,a\n45720.5,a\n":    "pass --time-unit excel",
		"date,object\n45719.25,a\n45720.5,a\n":    "read as a spreadsheet's serial dates",
		strings.Replace(today, "2025", "2099", 1): "--to 2025-03-05",
	} {
		_, summary := readText(t, input, Options{})
		wantNotice(t, summary, want)
	}
	for _, input := range []string{
		stepping(0, 2e7), stepping(0, 1e9), stepping(3e9, 1e9),
		table("", 1000, func(i int) string { return fmt.Sprint(i*2e7, " 1 10") }),
		table("", 1000, func(i int) string { return fmt.Sprintf(`{"ts":%d,"object":"a"}`, i*2e7) }),
		table("#Fields: timestamp cs-uri", 1000, func(i int) string { return fmt.Sprint(i*2e7, " /a") }),
	} {
		_, _, err := ReadFrom(t.Context(), "input", strings.NewReader(input), Options{})
		wantError(t, err, "would span", "--time-unit")
		_, summary := readText(t, input, Options{TimeUnit: "ns"})
		wantNotice(t, summary, "")
	}
}

func TestChoiceOfKey(t *testing.T) {
	for _, c := range []struct {
		header, row, key, notice string
	}{
		{"key,path", "k%[2]d,/api/get", "key", `since "path" has too few values`},
		{"id,path", "r%[1]d,/%[3]d", "path", ""},
		{"url,path,item", "/%[2]d?a,/%[2]d,i%[3]d", "url", ""},
		{"video_id,item_id", "v%[2]d,i%[3]d", "video_id", `it could be "item_id"`},
		{"id,thing", "%[1]d,t%[2]d", "id", "count the rows"},
		{"key,op", "k%[2]d,%[3]d", "key", "every row counts as a read"},
		{"content,thing", "video,t%[2]d", "content", "hardly any values"},
	} {
		_, summary := readText(t, table(c.header, 100, func(i int) string { return fmt.Sprintf(c.row, i, i%20, i%7) }), Options{})
		if wantNotice(t, summary, c.notice); summary.Fields[0].Column != c.key {
			t.Errorf("%s: the key is %v, want %s", c.header, summary.Fields[0], c.key)
		}
	}
	_, _, err := ReadFrom(t.Context(), "input", strings.NewReader("hash,path\n1,read\n2,write\n1,read\n"), Options{})
	wantError(t, err, "--columns object=")
}

func TestSummaryNamesFieldsAndFaults(t *testing.T) {
	_, summary := readText(t, "ts,url,path,size\n1,/a?b,/a,5\n2,/a?b,/a,big\n", Options{})
	want := []Field{{Role: "time", Column: "ts"}, {Role: "object", Column: "url", Passed: []string{"path"}}, {Role: "size", Column: "size"}}
	if diff := cmp.Diff(want, summary.Fields); diff != "" || summary.Lines != 2 || summary.SkippedShare() != 0.5 {
		t.Errorf("%d lines, %v skipped; %s", summary.Lines, summary.SkippedShare(), diff)
	}
	wantNotice(t, summary, "50% of the lines were skipped")
	wantNotice(t, summary, "input:3; size is 'big'")
}

func TestGuessedSizesAreCountedWhereAnalysed(t *testing.T) {
	log := logLine(0, "GET /gone", 404, 9) + logLine(1, "GET /a", 200, 30) + logLine(2, "GET /b", 304, 0) + logLine(3, "GET /a", 200, 30)
	for _, o := range []Options{{}, {Anonymize: true}} {
		whole, summary := readPaths(t, o, writeFile(t, t.TempDir(), "log", log))
		cacheable, err := whole.Cacheable(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		got := summary.GuessedIn(cacheable)
		if summary.GuessedSizes != 2 || got.Objects != 1 || math.Abs(got.ByteShare-1.0/3) > 1e-9 {
			t.Errorf("%d guessed in all, and %+v", summary.GuessedSizes, got)
		}
		_ = cacheable.Close()
	}
}

func TestTierOption(t *testing.T) {
	const input = "object,is_edge\na,true\nb,false\n"
	for tier, want := range map[string][]string{"": {"a", "b tier=1"}, "viewer": {"a"}, "shield": {"b"}, "all": {"a", "b"}} {
		got, _ := readText(t, input, Options{Tier: tier})
		wantLines(t, got, want...)
	}
}

func TestSubrequestsAreJoinedAcrossWindows(t *testing.T) {
	const requests, lag = 2*linkWindow + 100, 1000
	input := table("ClientRequestURI,CacheCacheStatus,RayID,ParentRayID", requests+lag, func(i int) string {
		return fmt.Sprintf("/a,unknown,r%d,00\n/a,hit,s,r%d", i, i-lag)
	})
	got, _ := readText(t, input, Options{Tier: "viewer"})
	if hits := strings.Count(strings.Join(got, ""), "hit"); hits != requests || len(got) != requests+lag {
		t.Errorf("%d hits in %d requests, want %d in %d", hits, len(got), requests, requests+lag)
	}
}

func TestFilesBesideTheLogs(t *testing.T) {
	for _, c := range []struct {
		files            []string
		requests, passed int
	}{
		{[]string{"note1\n", logLine(0, "GET /a", 200, 5), "file,size\na.log,5\n"}, 1, 2},
		{[]string{"v2\n", "key,size\na,5\nb,6\n"}, 2, 1},
		{[]string{"1\n2\n", "3\n"}, 3, 0},
	} {
		dir := t.TempDir()
		for i, content := range c.files {
			writeFile(t, dir, fmt.Sprint(i), content)
		}
		if trace, summary := readPaths(t, Options{}, dir); trace.Len() != int64(c.requests) || len(summary.Warnings) != c.passed {
			t.Errorf("%q: %d requests, and the warnings %q", c.files, trace.Len(), summary.Warnings)
		}
	}
}

func TestCMCDInFieldsJoinsTheKey(t *testing.T) {
	o := Options{}
	settings, _ := o.settings()
	settings.CMCD = true
	r := newReader(t.Context(), &o, settings)
	defer r.close()
	const input = "#Fields: cs-uri-stem cmcd-session-id cmcd-encoded-bitrate\n/a.ts s1 3200\n/b.ts - -\n"
	if err := r.walker.Reader(r.ctx, "input", strings.NewReader(input)); err != nil {
		t.Fatal(err)
	}
	trace, err := r.finish()
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	wantLines(t, describe(trace), "/a.ts?CMCD=sid%3D%22s1%22%2Cbr%3D3200", "/b.ts")
}

func TestParseOptions(t *testing.T) {
	o, err := ParseOptions([][2]string{{"from", "2025-03-03 11:00:01"}, {"timezone", "+01:00"}, {"match", "a"}, {"match", "b"}, {"drop-query", "utm_*"}})
	if err != nil {
		t.Fatal(err)
	}
	got, _ := readText(t, "time,url\n1740996000,/a\n1740996001,/b?utm_id=1&v=2\n1740996002,/c?utm_a\n", o)
	wantLines(t, got, "2025-03-03T10:00:01 /b?v=2")
	for name, value := range map[string]string{"strict": "maybe", "sample": "0", "tier": "top", "title": "a", "match": "(", "stirct": "true"} {
		_, err := ParseOptions([][2]string{{name, value}})
		wantError(t, err, name)
	}
}
