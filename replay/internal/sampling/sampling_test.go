package sampling

import (
	"math"
	"slices"
	"testing"

	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

// mixed has 100 objects of each of 30 kinds.
func mixed(t *testing.T) *traces.Trace {
	var b traces.Batch
	for object := range int32(3000) {
		for range 1 + object%3*4 {
			b.Object, b.Size = append(b.Object, object), append(b.Size, 1000<<(object%10))
		}
	}
	return tracetest.Build(t, b)
}

func TestAnEvenSampleHasTheTracesMix(t *testing.T) {
	trace := mixed(t)
	for seed := range uint64(5) {
		sample, err := even(t.Context(), trace, 0.1, seed)
		if err != nil {
			t.Fatal(err)
		}
		if sample.Objects() != 300 || 10*sample.Len() != trace.Len() || 10*sample.Footprint() != trace.Footprint() {
			t.Errorf("seed %d: %d objects, %d requests and %d bytes", seed, sample.Objects(), sample.Len(), sample.Footprint())
		}
		_ = sample.Close()
	}
}

func TestASampleBySizeShrinksLargeObjectsAndKeepsTheTotals(t *testing.T) {
	trace := mixed(t)
	mean := trace.Footprint() / int64(trace.Objects())
	for seed := range uint64(5) {
		sample, err := bySize(t.Context(), trace, 0.1, float64(mean), seed)
		if err != nil {
			t.Fatal(err)
		}
		var requests float64
		for object, count := range sample.Counts() {
			requests += float64(count) * sample.Scales[object]
			if size := float64(sample.FirstSizes()[object]) / sample.Scales[object] / 1000; math.Abs(math.Log2(size)-math.Round(math.Log2(size))) > 1e-3 {
				t.Fatalf("seed %d: object %d would have had %g kB", seed, object, size)
			}
		}
		// Each kind may be off by one object, of the ten or more that it has here.
		if math.Abs(10*requests/float64(trace.Len())-1) > 0.02 || math.Abs(10*float64(sample.Footprint())/float64(trace.Footprint())-1) > 0.02 {
			t.Errorf("seed %d: stands for %g requests and has %d bytes", seed, requests, sample.Footprint())
		}
		if largest := slices.Max(sample.FirstSizes()); largest > mean+1 {
			t.Errorf("seed %d: an object of %d bytes, where the mean is %d", seed, largest, mean)
		}
		_ = sample.Close()
	}
}
