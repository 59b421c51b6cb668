package prefetch

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/wlab/wlab/replay/internal/periods"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

// literal is the paper's Figure 7, or with sign -1 its Equation 1, applied
// to every article in every window.
type literal struct {
	sf, sign     float64
	capacity     int64
	sizes        []int64
	f, before, a []float64
	held         map[int]bool
}

func (l *literal) newWindow() {
	var ranked []int
	lbf := make([]float64, len(l.f))
	for i := range l.f {
		l.a[i] = l.sign*l.sf*(l.f[i]-l.before[i]) + (1-l.sf)*l.a[i]
		// Rounding can leave an article that nobody reads a hair above zero.
		if lbf[i] = l.f[i] + l.a[i]; lbf[i] > 1e-9 {
			ranked = append(ranked, i)
		}
	}
	l.before, l.f = l.f, make([]float64, len(l.f))
	slices.SortStableFunc(ranked, func(i, j int) int { return cmp.Compare(lbf[j], lbf[i]) })
	l.held = map[int]bool{}
	room := l.capacity
	for _, i := range ranked {
		if l.sizes[i] <= room {
			room, l.held[i] = room-l.sizes[i], true
		}
	}
}

func TestAgreesWithTheLiteralAlgorithm(t *testing.T) {
	const window = 200 * time.Second
	for seed, signed := range []float64{0, 0.25, 0.5, 0.5, 0.75, 1, -0.25, -0.5, -0.5, -0.75} {
		sf := math.Abs(signed)
		batch := tracetest.Drifting(uint64(seed), 3000, 60)
		for i := 2000; i < len(batch.Time); i++ {
			batch.Time[i] += 3 * window.Microseconds()
		}
		trace := tracetest.Build(t, batch)
		n := trace.Objects()
		reference := literal{sf: sf, sign: math.Copysign(1, signed), capacity: 400, sizes: trace.FirstSizes(), f: make([]float64, n), before: make([]float64, n), a: make([]float64, n)}
		cache, err := New(trace, Settings{Window: periods.Length{Time: window}, Smoothing: sf, Damped: signed < 0}, reference.capacity, 50)
		if err != nil {
			t.Fatal(err)
		}
		b, hits := trace.Batches()[0], 0
		end := b.Time[0] + window.Microseconds()
		for i, object := range b.Object {
			for ; b.Time[i] >= end; end += window.Microseconds() {
				reference.newWindow()
			}
			reference.f[object]++
			hit := cache.Request(object, b.Size[i], b.Time[i])
			if hit != reference.held[int(object)] || cache.Used() > reference.capacity {
				t.Fatalf("sf %g, request %d: hit is %t with %d used", signed, i, hit, cache.Used())
			}
			if hit {
				hits++
			}
		}
		if hits < 300 {
			t.Errorf("sf %g: only %d hits, so the comparison says little", sf, hits)
		}
	}
}

// In the second window article 0 falls from 9 to 5 and article 1 rises from 0 to
// 4, so their LBF is 5 + 0.25 and 4 + 2.
func TestRisingArticleReplacesFallingOne(t *testing.T) {
	objects := slices.Concat(slices.Repeat([]int32{0}, 9+5), slices.Repeat([]int32{1}, 4+1))
	trace := tracetest.Build(t, traces.Batch{Object: objects})
	for sf, want := range map[float64][]int32{0: {0}, 0.5: {0, 1}} {
		cache, err := New(trace, Settings{Window: periods.Length{Requests: 9}, Smoothing: sf}, 1, 1)
		if err != nil {
			t.Fatal(err)
		}
		var loaded []int32
		cache.OnLoad = func(object int32, _ int64) { loaded = append(loaded, object) }
		for _, object := range objects {
			cache.Request(object, 1, 0)
		}
		if !slices.Equal(loaded, want) {
			t.Errorf("sf %g: loaded %v, want %v", sf, loaded, want)
		}
	}
}
