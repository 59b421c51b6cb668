package replay_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/corpus"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

func readText(t *testing.T, text string) *traces.Trace {
	t.Helper()
	trace, _, err := ingest.ReadFrom(t.Context(), "log", strings.NewReader(text), ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

func readReference(t *testing.T, name string, o ingest.Options) *traces.Trace {
	t.Helper()
	trace, _, err := ingest.Read(t.Context(), []string{corpus.Path(t, name)}, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

func warnsOf(r replay.Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(warning string) bool { return strings.Contains(warning, words) })
}

// What each real run's origin saw must follow, within a point, from one log with lifetimes.
func TestRealCachesArePredicted(t *testing.T) {
	runs := map[string]struct {
		log, dropQuery string
		setup          replay.Setup
	}{
		"nginx":         {"nginx", "", replay.Setup{Policy: "nginx", Size: "10GiB"}},
		"nginx-ttl-x4":  {"nginx", "", replay.Setup{Policy: "nginx:ttl-scale=4", Size: "10GiB"}},
		"nginx-no-utm":  {"nginx", "utm_*", replay.Setup{Policy: "nginx", Size: "10GiB"}},
		"varnish-30MiB": {"nginx", "", replay.Setup{Policy: "varnish:stale=0s", Size: "30MiB"}},
		"varnish-90MiB": {"nginx", "", replay.Setup{Policy: "varnish:stale=0s", Size: "90MiB"}},
		"nginx-ranges":  {"nginx-ranges", "", replay.Setup{Policy: "lru:chunk=1MiB", Size: "10GiB"}},
	}
	for _, truth := range corpus.Rows(t, "real-caches/truth.tsv") {
		run := runs[truth["run"]]
		r := runOne(t, readReference(t, "real-caches/"+run.log+".log.zst", ingest.Options{DropQuery: run.dropQuery}), run.setup)
		requests, _ := strconv.ParseFloat(truth["origin_requests"], 64)
		bytes, _ := strconv.ParseFloat(truth["origin_bytes"], 64)
		offInRequests, offInBytes := (float64(r.Misses)-requests)/float64(r.Requests), (float64(r.OriginBytes)-bytes)/float64(r.Bytes)
		if run.log == "nginx-ranges" { // The origin counts slices, and the bar is 1% of its bytes.
			offInRequests, offInBytes = 0, float64(r.OriginBytes)/bytes-1
		}
		if fmt.Sprint(r.Bytes) != truth["bytes"] || math.Abs(offInRequests) > 0.01 || math.Abs(offInBytes) > 0.01 || len(r.Warnings) > 0 {
			t.Errorf("%s: got %+v and %q, want %v", truth["run"], r.Counts, r.Warnings, truth)
		}
	}
}

// An object of 100 bytes that lives 10 s, at 0, 5, 12 and 40 s, and a private one of 7.
func TestFreshnessIsCounted(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{
		Time: []int64{0, 5e6, 12e6, 40e6, 41e6, 42e6}, Object: []int32{0, 0, 0, 0, 1, 1}, Size: []int64{100, 100, 100, 100, 7, 7},
		Lifetime: []int64{10e6, 10e6, 10e6, 10e6, traces.Uncacheable, traces.Uncacheable},
	})
	for policy, want := range map[string]struct {
		hits, origin, written int64
		measure               string
		requests              float64
	}{
		"lru":                            {4, 107, 107, "", 0},
		"lru:ttl=10s":                    {2, 307, 307, "", 0},
		"lru:ttl=logged":                 {1, 314, 300, "uncacheable_ratio", 2},
		"lru:ttl=logged:expire=lazy":     {1, 314, 300, "expired_ratio", 2},
		"lru:ttl=logged:stale=5s":        {2, 314, 300, "stale_ratio", 1},
		"lru:ttl=logged:revalidate=true": {3, 114, 100, "revalidated_ratio", 2},
	} {
		for _, cut := range []string{"", ":chunk=30"} {
			setup := replay.Setup{Policy: policy + cut, Size: "1000"}
			r := runOne(t, trace, setup)
			share, _ := r.Measure(want.measure)
			if r.Hits != want.hits || r.OriginBytes != want.origin || r.WrittenBytes != want.written || share != want.requests/6 {
				t.Errorf("%s: got %+v and %v, want %+v", r.Policy, r.Counts, r.Measures, want)
			}
			if warnsOf(r, "Use ttl=logged") != (policy == "lru") {
				t.Errorf("%s warns %q", r.Policy, r.Warnings)
			}
			for _, m := range r.Measures {
				if _, declared := catalog.FindMeasure(setup.Columns(), m.Name); !declared {
					t.Errorf("%s does not declare %s", r.Policy, m.Name)
				}
			}
		}
	}
}

func TestMissingLifetimesAreWarnedOf(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{Time: []int64{0, 200e6}, Object: []int32{0, 0}, Size: []int64{1, 1}})
	for policy, want := range map[string]string{"lru:ttl=logged": "upper bounds", "varnish": "live for default-ttl", "nginx:default-ttl=none": "not stored"} {
		if r := runOne(t, trace, replay.Setup{Policy: policy, Size: "1MB"}); !warnsOf(r, want) {
			t.Errorf("%s: got %q, want %q", policy, r.Warnings, want)
		}
	}
}

func TestOwnLifetimesAndOutcomes(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{Time: []int64{0, 1e6, 2e6, 3e6, 4e6}, Object: []int32{0, 1, 0, 1, 0}, Size: []int64{5, 5, 5, 5, 5}})
	for _, policy := range []string{"lru:ttl=logged:expire=lazy", "lru:ttl=logged:expire=lazy:chunk=2"} {
		got := make([]cache.Outcome, 5)
		results, err := replay.Run(t.Context(), trace, []replay.Setup{{Policy: policy, Size: "100", Warmup: "2", Window: "1"}}, replay.Options{
			Lifetimes: []int64{3e6, traces.Uncacheable},
			Outcomes:  func(_ int, first int64, outcomes []cache.Outcome) { copy(got[first:], outcomes) },
		})
		want := []cache.Outcome{cache.Stored, cache.Uncacheable, cache.Hit, cache.Uncacheable, cache.Expired | cache.Stored}
		if err != nil || !slices.Equal(got, want) || len(results[0].Warnings) > 0 {
			t.Errorf("%s: got %v, %v; want %v", policy, got, err, want)
		}
	}
}

func TestWritesInvalidateAndAreNoRequests(t *testing.T) {
	var log strings.Builder
	for _, request := range []string{
		"POST /b 200", "GET /a 200", "GET /b 200", "PUT /a 403", "GET /a 200", "PUT /a 204", "GET /a 200", "PURGE /b 200", "PURGE /c 200", "GET /b 200",
	} {
		fields := strings.Fields(request)
		fmt.Fprintf(&log, "10.0.0.1 - - [01/Jan/2024:00:00:00 +0000] \"%s %s HTTP/1.1\" %s 100\n", fields[0], fields[1], fields[2])
	}
	whole := readText(t, log.String())
	gets, err := whole.Cacheable(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer gets.Close()
	setups := []replay.Setup{
		{Policy: "lru", Size: "1k"}, {Policy: "lru:invalidate=purges", Size: "1k"},
		{Policy: "lru:invalidate=writes", Size: "1k"}, {Policy: "arc:invalidate=writes:chunk=30:ttl=1h", Size: "1k"},
	}
	results, err := replay.Run(t.Context(), gets, setups, replay.Options{Log: whole})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct{ hits, invalidations int64 }{{3, 0}, {2, 1}, {1, 2}, {1, 8}} {
		if removed, _ := results[i].Measure("invalidations"); results[i].Requests != 5 || results[i].Hits != want.hits || int64(removed) != want.invalidations {
			t.Errorf("%s: got %+v and %v, want %+v", setups[i], results[i].Counts, results[i].Measures, want)
		}
	}
	if r := runOne(t, whole, setups[2]); r.Counts != results[2].Counts {
		t.Errorf("with the writes in the trace itself: got %+v, want %+v", r.Counts, results[2].Counts)
	}
	if r := runOne(t, gets, setups[2]); !warnsOf(r, "Nothing was invalidated") {
		t.Errorf("without the log: got %q", r.Warnings)
	}
	other := tracetest.Build(t, traces.Batch{Object: []int32{0}, Size: []int64{1}})
	if _, err := replay.Run(t.Context(), other, setups[2:3], replay.Options{Log: whole}); err == nil {
		t.Error("the log of another trace was accepted")
	}
}

type panicky struct{ lifo }

func (*panicky) Victim() int32 { panic("no idea") }

func TestPanicShowsItsStack(t *testing.T) {
	own := cache.Define("panicky", func(cache.Config) cache.Evictor { return &panicky{} })
	trace := tracetest.Build(t, traces.Batch{Object: []int32{0, 1}})
	_, err := replay.Run(t.Context(), trace, []replay.Setup{{Policy: "panicky", Size: "1"}}, replay.Options{Policies: []cache.Policy{own}})
	if failure, ok := errors.AsType[*replay.PanicError](err); !ok || failure.Value != "no idea" || !strings.Contains(err.Error(), "(*panicky).Victim") {
		t.Errorf("got %v", err)
	}
}
