package stats

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/wlab/wlab/traces"
)

func names(list ...string) traces.Namer {
	return func(dst []byte, id int32) []byte { return append(dst, list[id]...) }
}

func build(t *testing.T, batch traces.Batch) *traces.Trace {
	t.Helper()
	builder := traces.NewBuilder(traces.Object)
	if err := builder.Add(&batch); err != nil {
		t.Fatal(err)
	}
	trace, err := builder.Finish(t.Context(), traces.Tables{
		Client: names("", "ann", "bob"), Method: names("GET", "POST"), Cache: names("", "TCP_MISS", "Hit", "-"),
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-12, 0), cmpopts.EquateEmpty()); diff != "" {
		t.Error(diff)
	}
}

var fiveRequests = traces.Batch{
	Time:   []int64{0, 1.0e6, 1.5e6, 3600e6, 4000e6},
	Object: []int32{0, 1, 1, 2, 1},
	Size:   []int64{100, 10, 10, 1000, 10},
	Bytes:  []int64{100, 10, 10, 280, 0},
	Client: []int32{1, 0, 2, 1, 1},
	Method: []int32{0, 0, 0, 1, 0},
	Status: []int16{404, 200, 200, 200, 0},
	Cache:  []int32{1, 1, 2, 3, 0},
}

func TestTraffic(t *testing.T) {
	same(t, DescribeTraffic(build(t, fiveRequests)), Traffic{
		Requests: 5, Cacheable: 3, Objects: 3, Clients: 2, Bytes: 400, Start: new(utc(0)), End: new(utc(4000e6)),
		Timing: &Timing{
			SpanSeconds: 4000, RequestsPerSecond: 5.0 / 4000, BytesPerSecond: 0.1,
			BusiestSecond: Peak{utc(1e6), 2}, BusiestHour: Peak{utc(0), 3},
		},
		Methods:  []Share{{"GET", 4, 0.8}, {"POST", 1, 0.2}},
		Statuses: []Share{{"200", 3, 0.6}, {"404", 1, 0.2}},
	})
}

func TestWorkload(t *testing.T) {
	same(t, DescribeWorkload(build(t, fiveRequests)), Workload{
		Requests: 5, Objects: 3, Footprint: 1110, OneHitWonders: 2, Top1PercentShare: 0.6, Top10PercentShare: 0.6,
		BestHitRatio: 0.4, BestByteHitRatio: 20.0 / 1130,
		Sizes:       &Sizes{Min: 10, P10: 10, Median: 100, P90: 1000, P99: 1000, Max: 1000, Mean: 370},
		TopObjects:  []TopObject{{Share{"1", 3, 0.6}, 10}, {Share{"0", 1, 0.2}, 100}, {Share{"2", 1, 0.2}, 1000}},
		LoggedCache: &LoggedCache{3, 1.0 / 3, 10.0 / 120, []Share{{"TCP_MISS", 2, 2.0 / 3}, {"Hit", 1, 1.0 / 3}}},
	})
}

func TestBareAndEmptyTraces(t *testing.T) {
	bare, empty := build(t, traces.Batch{Object: []int32{7}}), build(t, traces.Batch{})
	same(t, DescribeTraffic(bare), Traffic{Requests: 1, Cacheable: 1, Objects: 1})
	same(t, DescribeWorkload(bare), Workload{
		Requests: 1, Objects: 1, OneHitWonders: 1, Top1PercentShare: 1, Top10PercentShare: 1,
		TopObjects: []TopObject{{Share: Share{"7", 1, 1}}},
	})
	same(t, DescribeTraffic(empty), Traffic{})
	same(t, DescribeWorkload(empty), Workload{})
}

func TestGapsAndTopObjectsAmongMany(t *testing.T) {
	// Object i is requested i times, a second apart, with a day missing.
	var batch traces.Batch
	var now int64
	for id := range int32(201) {
		for range id {
			batch.Time, batch.Object, now = append(batch.Time, now), append(batch.Object, id), now+1e6
		}
		if id == 4 {
			now += (24 * time.Hour).Microseconds()
		}
	}
	trace := build(t, batch)
	same(t, DescribeTraffic(trace).Timing.LongestGaps, []Gap{{utc(9e6), 86401}})
	w := DescribeWorkload(trace)
	same(t, []float64{w.Top1PercentShare, w.Top10PercentShare}, []float64{(200 + 199) / 20100.0, (200 + 181) * 10 / 20100.0})
	same(t, []string{w.TopObjects[0].Name, w.TopObjects[len(w.TopObjects)-1].Name}, []string{"200", "191"})
}
