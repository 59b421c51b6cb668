package traces

import (
	"testing"
)

// request is the naive form of a row: names instead of ids, and no batches.
type request struct {
	Time                                int64
	Object, Client, Site, Method, Cache string
	Size, Bytes, Duration               int64
	Status                              int16
	Layers, Tier                        int8
	Offset, Lifetime                    int64
}

const (
	everyColumn     = Layers<<1 - 1 // of version 1
	version2Columns = Tier<<1 - 1
)

func requestsOf(t *Trace) []request {
	var requests []request
	for _, b := range t.Batches() {
		for row := range b.Len() {
			name := func(column Columns, ids []int32) string {
				if ids == nil {
					return ""
				}
				return t.Names(column).At(ids[row])
			}
			r := request{
				Time: valueAt(b.Time, row), Size: valueAt(b.Size, row), Bytes: valueAt(b.Bytes, row),
				Duration: valueAt(b.Duration, row), Status: valueAt(b.Status, row),
				Object: name(Object, b.Object), Client: name(Client, b.Client), Site: name(Site, b.Site),
				Method: name(Method, b.Method), Cache: name(Cache, b.Cache),
			}
			r.Layers, r.Tier, r.Offset, r.Lifetime = valueAt(b.Layers, row), valueAt(b.Tier, row), valueAt(b.Offset, row), valueAt(b.Lifetime, row)
			requests = append(requests, r)
		}
	}
	return requests
}

// build makes a trace of the given columns of requests, added chunk at a time.
// All columns share one numbering, so no column's ids arrive dense.
func build(t testing.TB, columns Columns, requests []request, chunk int) *Trace {
	t.Helper()
	ids, names := map[string]int32{}, []string{}
	id := func(name string) int32 {
		if _, ok := ids[name]; !ok {
			ids[name], names = int32(len(names)), append(names, name)
		}
		return ids[name]
	}
	builder := NewBuilder(columns)
	var b Batch
	for i, r := range requests {
		b.Time, b.Size, b.Bytes = append(b.Time, r.Time), append(b.Size, r.Size), append(b.Bytes, r.Bytes)
		b.Object, b.Client, b.Site = append(b.Object, id(r.Object)), append(b.Client, id(r.Client)), append(b.Site, id(r.Site))
		b.Method, b.Cache = append(b.Method, id(r.Method)), append(b.Cache, id(r.Cache))
		b.Status, b.Duration, b.Layers = append(b.Status, r.Status), append(b.Duration, r.Duration), append(b.Layers, r.Layers)
		b.Offset, b.Lifetime, b.Tier = append(b.Offset, r.Offset), append(b.Lifetime, r.Lifetime), append(b.Tier, r.Tier)
		if b.Len() == chunk || i == len(requests)-1 {
			for _, f := range (version2Columns &^ (columns | Object)).fields() {
				f.values.truncate(&b)
			}
			check(t, builder.Add(&b))
			b = Batch{}
		}
	}
	namer := func(dst []byte, id int32) []byte { return append(dst, names[id]...) }
	trace, err := builder.Finish(t.Context(), Tables{Object: namer, Client: namer, Site: namer, Method: namer, Cache: namer})
	check(t, err)
	t.Cleanup(func() { check(t, trace.Close()) })
	return trace
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func sameRequests(t *testing.T, trace *Trace, want []request) {
	t.Helper()
	got := requestsOf(trace)
	if len(got) != len(want) || trace.Len() != int64(len(want)) {
		t.Fatalf("%d requests (Len %d), want %d", len(got), trace.Len(), len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("request %d is %+v, want %+v", i, got[i], want[i])
		}
	}
	if err := trace.verify(); err != nil {
		t.Fatal("the trace breaks its own invariants")
	}
}

// fewRequests uses every column, and text that needs escaping in each format.
var fewRequests = []request{
	{Time: 1700000000_000000, Object: "/a", Client: "10.0.0.1", Site: "AMS", Method: "GET", Cache: "MISS", Size: 1000, Bytes: 1000, Status: 200, Layers: 2},
	{Time: 1700000001_500000, Object: `=SUM(1,"é")`, Client: "a b", Method: "HEAD", Size: 7, Status: 404, Layers: 1},
	{Time: 1700000002_000001, Object: "/a", Site: "AMS", Cache: "HIT", Size: 1000, Bytes: 250, Duration: 1_250000, Layers: 1},
}
