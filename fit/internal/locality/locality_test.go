package locality

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

func build(t *testing.T, b *traces.Batch) *traces.Trace {
	t.Helper()
	columns := traces.Time | traces.Size
	if b.Site != nil {
		columns |= traces.Site
	}
	builder := traces.NewBuilder(columns)
	if err := builder.Add(b); err != nil {
		t.Fatal(err)
	}
	trace, err := builder.Finish(t.Context(), traces.Tables{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { trace.Close() })
	return trace
}

// wild has as many distinct counts, sizes and times as can be, and long numbers.
func wild(t *testing.T, requests int) *traces.Trace {
	random := rand.New(rand.NewPCG(1, 2))
	var b traces.Batch
	for i := range requests {
		id := int32(math.Exp(11 * random.Float64()))
		size := int64(id)*7919%10007<<20 + 1 + random.Int64N(1<<30)*random.Int64N(2)
		b.Time, b.Object, b.Size = append(b.Time, int64(i)*1e9+random.Int64N(1e9)), append(b.Object, id), append(b.Size, size)
	}
	return build(t, &b)
}

func TestStackDistancesEqualThoseOfAStack(t *testing.T) {
	checkStackDistances(t, wild(t, 6000))
	// So few objects use up their slots many times.
	random := rand.New(rand.NewPCG(5, 6))
	var b traces.Batch
	for i := range int64(40_000) {
		b.Time, b.Object, b.Size = append(b.Time, i), append(b.Object, random.Int32N(20+int32(i/400))), append(b.Size, 1)
	}
	checkStackDistances(t, build(t, &b))
}

func checkStackDistances(t *testing.T, trace *traces.Trace) {
	t.Helper()
	all := &class{stages: make([]stage, 1)}
	if err := measureReuse(t.Context(), trace, make([]tracked, trace.Objects()), make([]uint16, trace.Objects()), []*class{all}, new(gapCurve)); err != nil {
		t.Fatal(err)
	}
	var stack []int32
	var want []int64
	for _, id := range trace.Batches()[0].Object {
		if at := slices.Index(stack, id); at >= 0 {
			want, stack = append(want, int64(at)), slices.Delete(stack, at, at+1)
		}
		stack = slices.Insert(stack, 0, id)
	}
	slices.Sort(want)
	got := all.stages[0].sample(int(all.stages[0].reuses), 0.5)
	if !slices.EqualFunc(got, want, func(a, b int64) bool { return max(a-b, b-a) <= b>>(precision-1) }) {
		t.Errorf("%d distances differ from the stack's %d by more than a bucket", len(got), len(want))
	}
}

func TestCalibrationsLRUEqualsReplay(t *testing.T) {
	trace := wild(t, 5000)
	results, err := replay.Run(t.Context(), trace, []replay.Setup{{Size: "4GB"}, {Size: "10%"}, {Size: "30", Unit: replay.Objects}}, replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if got := lruHitRatio(trace, r.Capacity, r.Unit == replay.Bytes); got != r.HitRatio() {
			t.Errorf("%s: %v, want %v", r.Size, got, r.HitRatio())
		}
	}
}

func TestTheSummaryIsSmallAndKeepsTheTotals(t *testing.T) {
	trace := wild(t, 200_000)
	l, err := Fit(t.Context(), trace)
	if err != nil {
		t.Fatal(err)
	}
	m := &model.Model{Version: model.LatestVersion, Workload: Workload(trace), Locality: l}
	var file bytes.Buffer
	if err := m.Encode(&file); err != nil || file.Len() > 160_000 {
		t.Errorf("%d bytes, %v", file.Len(), err)
	}
	twin, err := generate.Trace(t.Context(), m, generate.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer twin.Close()
	if twin.Len() != trace.Len() || twin.Objects() != trace.Objects() || math.Abs(float64(twin.Footprint())/float64(trace.Footprint())-1) > 0.01 {
		t.Errorf("the twin has %d requests, %d objects and %d bytes", twin.Len(), twin.Objects(), twin.Footprint())
	}
}

// Nothing makes a model larger than sites of every rank that ask at random.
func TestRequestersFitTheirRoom(t *testing.T) {
	random, all := rand.New(rand.NewPCG(3, 4)), wild(t, 60_000).Batches()[0]
	for range all.Object {
		all.Site = append(all.Site, int32(math.Exp(6.9*random.Float64()))-1)
	}
	trace := build(t, &all)
	objects, err := describeObjects(t.Context(), trace, make([]history, trace.Objects()))
	if err != nil {
		t.Fatal(err)
	}
	classes, err := split(t.Context(), objects, mostClasses)
	if err != nil {
		t.Fatal(err)
	}
	fitted, err := fitRequesters(t.Context(), trace, classesOf(classes, len(objects)), len(classes))
	if err != nil {
		t.Fatal(err)
	}
	if written, err := json.Marshal(fitted.Requesters); err != nil || len(written) > 30_000 {
		t.Errorf("%d bytes, %v", len(written), err)
	}
}

func TestSkewFindsZipfsExponent(t *testing.T) {
	for _, want := range []float64{0, 0.7, 1.5} {
		counts := make([]int64, 5000)
		for i := range counts {
			counts[i] = int64(1e12 * math.Pow(float64(i+1), -want))
		}
		if got := skew(counts); math.Abs(got-want) > 0.005 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
