package compare_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wlab/wlab/compare"
	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/corpus"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func build(t *testing.T, columns traces.Columns, b *traces.Batch) *traces.Trace {
	t.Helper()
	builder := traces.NewBuilder(columns)
	if err := builder.Add(b); err != nil {
		t.Fatal(err)
	}
	trace := must(builder.Finish(t.Context(), traces.Tables{}))
	t.Cleanup(func() { trace.Close() })
	return trace
}

func TestDistancesAndErrorsByHand(t *testing.T) {
	const hour = 3600e6
	columns := traces.Time | traces.Size
	a := build(t, columns, &traces.Batch{Object: []int32{0, 0, 0, 1}, Size: []int64{10, 10, 10, 30}, Time: []int64{0, 10, 20, 30}})
	b := build(t, columns, &traces.Batch{Object: []int32{0, 1, 0, 1}, Size: []int64{10, 30, 10, 30}, Time: []int64{0, 10, 20, hour}})
	r := must(compare.Run(t.Context(), a, b, compare.Options{Policies: []string{"lru"}, Sizes: []string{"75%", "100%"}}))
	want := map[string]float64{
		"popularity": 0.25, "object_sizes": 0, "request_sizes": 0.25, "inter_arrival_times": 1.0 / 3,
		"reuse_times": 1, "request_ages": 0.5, "life_spans": 0.5, "births": 0.5, "daily_rhythm": 0.25,
	}
	for _, aspect := range r.Aspects {
		if math.Abs(aspect.Distance-want[aspect.Name]) > 1e-12 || len(r.Aspects) != len(want) {
			t.Errorf("%s, of %d aspects: %v, want %v", aspect.Name, len(r.Aspects), aspect.Distance, want[aspect.Name])
		}
	}
	// In 30 bytes the first trace hits twice and the second never; in 40 both hit twice.
	if got, want := r.Curves[0].Errors, (compare.Errors{Mean: 0.25, Max: 0.5, ByteMean: 0.25, ByteMax: 1.0 / 3}); math.Abs(got.ByteMean-want.ByteMean) > 1e-12 ||
		got.Mean != want.Mean || got.Max != want.Max || got.ByteMax != want.ByteMax {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestOnlySharedColumnsAreCompared(t *testing.T) {
	a := build(t, traces.Time|traces.Size, &traces.Batch{Object: []int32{0, 1, 0}, Size: []int64{5, 9, 5}, Time: []int64{0, 7, 99}})
	r := must(compare.Run(t.Context(), a, build(t, 0, &traces.Batch{Object: []int32{0, 1, 0}}), compare.Options{}))
	for _, aspect := range r.Aspects {
		if aspect.Distance != 0 || aspect.Unit != "rank" && aspect.Unit != "requests" {
			t.Errorf("%s in %s: %v", aspect.Name, aspect.Unit, aspect.Distance)
		}
	}
	if r.Unit != "objects" || r.Curves[0].Max != 0 {
		t.Errorf("an error of %v in %s", r.Curves[0].Max, r.Unit)
	}
}

// wantFaithfulTwin holds a twin to the limits that docs/workloads.md states.
func wantFaithfulTwin(t *testing.T, original *traces.Trace) *compare.Result {
	t.Helper()
	m := must(fit.Fit(t.Context(), original, fit.Options{LifeObjects: 100}))
	var file bytes.Buffer
	if err := m.Encode(&file); err != nil || file.Len() >= 200_000 {
		t.Errorf("the model has %d bytes; %v", file.Len(), err)
	}
	twin := must(generate.Trace(t.Context(), m, generate.Options{Seed: 1}))
	defer twin.Close()
	r := must(compare.Run(t.Context(), original, twin, compare.Options{Shuffled: true}))
	for _, curve := range r.Curves {
		if curve.Mean > 0.02 || curve.Policy == "lru" && (curve.Mean > 0.01 || curve.ByteMean > 0.03) {
			t.Errorf("%s: %+v", curve.Policy, curve.Errors)
		}
	}
	if original.Names(traces.Client).Len()+original.Names(traces.Site).Len() > 0 {
		network := compare.Options{Schemes: []string{"edge", "query", "hash"}, Sizes: []string{"1%", "5%"}}
		for _, curve := range must(compare.Run(t.Context(), original, twin, network)).Curves {
			if t.Logf("%s: %+v", curve.Name(), curve.Errors); curve.Max > 0.02 {
				t.Errorf("%s: %+v", curve.Name(), curve.Points)
			}
		}
	}
	if r.Real.Requests != r.Synthetic.Requests || r.Real.Objects != r.Synthetic.Objects || r.Aspects[0].Distance > 0.01 {
		t.Errorf("got %+v, want %+v; popularity differs by %v", r.Synthetic, r.Real, r.Aspects[0].Distance)
	}
	return r
}

func TestTwinOfPhasesScansAndLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var b traces.Batch
	for phase := range int32(9) {
		for range 4000 {
			b.Object = append(b.Object, phase%3*1000+int32(math.Pow(1000, random.Float64()))-1)
		}
		for i := range int32(1500) {
			b.Object = append(b.Object, 3000+phase*500+i%500)
		}
	}
	if r := wantFaithfulTwin(t, build(t, 0, &b)); r.Curves[0].Shuffled.Mean < 0.05 {
		t.Errorf("shuffling changes the hit ratio by only %v, so the test shows little", r.Curves[0].Shuffled.Mean)
	}
}

// Policies that count requests are misled if a long tail is mixed into a life's peak.
func TestTwinOfShortLives(t *testing.T) {
	news := must(generate.Trace(t.Context(), must(generate.Preset("news")), generate.Options{Requests: 100_000}))
	defer news.Close()
	wantFaithfulTwin(t, news)
}

func TestTwinOfSitesWithTastes(t *testing.T) {
	m := must(generate.Preset("zipf"))
	for _, setting := range [][2]string{{"objects", "8000"}, {"sites", "20"}, {"site_skew", "0.8"}, {"taste", "0.5"}, {"clients", "2000"}} {
		if err := m.Set(setting[0], setting[1]); err != nil {
			t.Fatal(err)
		}
	}
	original := must(generate.Trace(t.Context(), m, generate.Options{Requests: 40_000}))
	defer original.Close()
	wantFaithfulTwin(t, original)
}

// Visitors come back to a few pages of their own, while a crawler reads all the rest.
func TestTwinOfVisitorsAndACrawler(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var b traces.Batch
	for len(b.Object) < 40_000 {
		client := random.Int32N(400)
		for range 1 + random.IntN(8) {
			object := int32(math.Pow(2000, random.Float64()))
			if random.IntN(3) == 0 {
				object = 2000 + 3*client + random.Int32N(3)
			}
			b.Object, b.Client = append(b.Object, object), append(b.Client, client)
		}
		b.Object, b.Client = append(b.Object, 4000+int32(len(b.Object)/5%3000)), append(b.Client, 400)
	}
	original := build(t, traces.Client, &b)
	wantFaithfulTwin(t, original)

	m := must(fit.Fit(t.Context(), original, fit.Options{}))
	if err := m.Set("client_skew", "0.5"); err != nil || m.Locality.Requesters != nil {
		t.Fatalf("setting the clients' skew keeps the requesters; %v", err)
	}
	atRandom := must(generate.Trace(t.Context(), m, generate.Options{}))
	defer atRandom.Close()
	if c := must(compare.Run(t.Context(), original, atRandom, compare.Options{Schemes: []string{"edge"}, Sizes: []string{"5%"}})).Curves[0]; c.Max < 0.05 {
		t.Errorf("clients at random change the hit ratio by only %v, so the test shows little", c.Max)
	}
}

func TestTwinsOfRealLogs(t *testing.T) {
	for name, options := range map[string]ingest.Options{
		"blog-2016.log.zst":           {},
		"nasa-aug95-head.log.zst":     {},
		"movietweetings-2013.dat.zst": {Delimiter: "::", Columns: "client=1,object=2,time=4"},
		"cache2k-web07.i32be.zst":     {Format: "i32be"},
		"cloudphysics.csv.zst":        {},
		"nasa-19950801.tsv.zst":       {},
		"elastic-apache-2015.log.zst": {},
		"lirs-sprite.trace.gz":        {},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			all, _, err := ingest.Read(t.Context(), []string{corpus.Path(t, "logs/"+name)}, options)
			defer must(all, err).Close()
			cacheable := must(all.Cacheable(t.Context()))
			defer cacheable.Close()
			wantFaithfulTwin(t, cacheable)
		})
	}
}

func TestKnownResultsAreUsedOnlyIfAllFit(t *testing.T) {
	trace := build(t, traces.Size, &traces.Batch{Object: []int32{0, 0, 0, 1}, Size: []int64{10, 10, 10, 30}})
	// A replay would give two hits.
	known := replay.Result{Policy: "lru", Unit: replay.Bytes, Capacity: 30, Counts: replay.Counts{Requests: 4, Hits: 1}}
	for _, c := range []struct {
		policy string
		sizes  []string
		want   float64
	}{{"lru", []string{"75%"}, 0.25}, {"fifo", []string{"75%"}, 0.5}, {"lru", []string{"75%", "100%"}, 0.5}} {
		r := must(compare.Run(t.Context(), trace, trace, compare.Options{Policies: []string{c.policy}, Sizes: c.sizes, Known: []replay.Result{known}}))
		if got := r.Curves[0].Points[0]; got.Real.HitRatio != c.want || got.Synthetic.HitRatio != 0.5 {
			t.Errorf("%s at %v: got %+v", c.policy, c.sizes, got)
		}
	}
}
