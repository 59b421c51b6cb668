package replay_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

// cdnTrace has objects that change size and, if asked, ranges; its lifetimes are of every sort.
func cdnTrace(t *testing.T, ranged bool) *traces.Trace {
	t.Helper()
	random, b := rand.New(rand.NewPCG(1, 0)), tracetest.Zipf(1, 1500, 150, 1000)
	columns := traces.Time | traces.Size | traces.Lifetime
	for row, object := range b.Object {
		b.Lifetime = append(b.Lifetime, []int64{0, traces.Uncacheable, traces.AlwaysStale, 30e6, 300e6, 1 + random.Int64N(600e6)}[object%6])
		if random.IntN(50) == 0 {
			b.Size[row] = 1 + random.Int64N(1000)
		}
		if offset := random.Int64N(b.Size[row]); ranged {
			columns |= traces.Offset | traces.Bytes | traces.Status
			b.Offset, b.Bytes, b.Status = append(b.Offset, offset), append(b.Bytes, min(b.Size[row]-offset, 150)), append(b.Status, 206)
		}
	}
	builder := traces.NewBuilder(columns)
	if err := builder.Add(&b); err != nil {
		t.Fatal(err)
	}
	trace, err := builder.Finish(t.Context(), traces.Tables{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { trace.Close() })
	return trace
}

func TestNoPolicyBeatsTheBound(t *testing.T) {
	sizes := []replay.Size{"500", "2%", "20%", "1000%"}
	for _, trace := range []*traces.Trace{cdnTrace(t, false), cdnTrace(t, true)} {
		for _, base := range []replay.Setup{
			{}, {Warmup: "30%"}, {Unit: replay.Objects}, {Policy: ":ttl=logged", Warmup: "100"},
			{Policy: ":ttl=1m"}, {Policy: ":chunk=100"}, {Policy: ":ttl=logged:chunk=200"},
		} {
			params := base.Policy
			base.Policy = "pfoo-l" + params
			bounds, err := replay.Bounds(t.Context(), trace, base, sizes)
			if err != nil {
				t.Fatal(err)
			}
			for _, bound := range bounds {
				base.Size = bound.Size
				checkBound(t, trace, base, params, bound)
			}
		}
	}
}

func checkBound(t *testing.T, trace *traces.Trace, s replay.Setup, params string, bound replay.Result) {
	t.Helper()
	s.Window = "25%"
	if alone := runOne(t, trace, s); alone.Counts != bound.Counts || len(alone.Windows) == 0 {
		t.Errorf("%s: Run counts %+v, and Bounds %+v", s, alone.Counts, bound.Counts)
	}
	var most int64
	for _, entry := range cache.Policies() {
		if s.Policy = entry.Name + params; entry.Name == "infinite" {
			continue
		}
		r := runOne(t, trace, s)
		if most = max(most, r.Hits); r.Hits > bound.Hits || r.HitBytes > bound.HitBytes || r.Bytes != bound.Bytes {
			t.Errorf("%s has %+v, and the bound %+v", s, r.Counts, bound.Counts)
		}
	}
	if s.Size == "1000%" && params == "" && most != bound.Hits {
		t.Errorf("with room for all, a cache hits %d times and the bound %d", most, bound.Hits)
	}
}

func TestBoundsRefusals(t *testing.T) {
	trace := cdnTrace(t, false)
	for want, s := range map[string]replay.Setup{
		"no bound":          {Policy: "lru"},
		"unknown parameter": {Policy: "pfoo-l:stale=1h"},
		"ttl=soon":          {Policy: "pfoo-l:ttl=soon"},
		"single cache":      {Routing: "edge"},
	} {
		if _, err := replay.Bounds(t.Context(), trace, s, []replay.Size{"1%"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", s, err, want)
		}
	}
}
