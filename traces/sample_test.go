package traces

import (
	"strconv"
	"testing"
)

func TestASampleHasTheTracesMix(t *testing.T) {
	var requests []request
	for object := range 3000 {
		for range 1 + object%3*4 {
			requests = append(requests, request{Object: strconv.Itoa(object), Size: 10 << (object % 10)})
		}
	}
	trace := build(t, Size, requests, 1000)
	for seed := range uint64(5) {
		sample, err := trace.Sample(t.Context(), 0.1, seed)
		check(t, err)
		// Each of the 30 kinds has 100 objects, so a tenth of each is exact.
		if sample.Objects() != 300 || 10*sample.Len() != trace.Len() || 10*sample.Footprint() != trace.Footprint() {
			t.Errorf("seed %d: %d objects, %d requests and %d bytes", seed, sample.Objects(), sample.Len(), sample.Footprint())
		}
		check(t, sample.Close())
	}
}
