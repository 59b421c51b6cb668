package replay

import (
	"math"
	"testing"

	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

func TestEstimatesAreWithinHalfAPoint(t *testing.T) {
	defer func(n int64) { leastEstimated = n }(leastEstimated)
	leastEstimated = 0
	hugeAndPopular := tracetest.Zipf(2, 600_000, 100_000, 1000)
	for row := 0; row < len(hugeAndPopular.Size); row += 50 {
		hugeAndPopular.Object[row], hugeAndPopular.Size[row] = 100_000, 200_000
	}
	for name, c := range map[string]struct {
		batch   traces.Batch
		sampled bool
	}{
		"zipf":     {tracetest.Zipf(1, 600_000, 100_000, 1000), true},
		"drifting": {tracetest.Drifting(1, 600_000, 100_000), true},
		// No scaled cache holds the object that makes most of the bytes.
		"one huge object": {hugeAndPopular, false},
	} {
		trace := tracetest.Build(t, c.batch)
		setups, _, err := Grid{Policies: []string{"lru", "fifo", "s3fifo", "gdsf", "wtinylfu"}, Sizes: []string{"1%", "10%"}}.Setups()
		if err != nil {
			t.Fatal(err)
		}
		exact, err := Run(t.Context(), trace, setups, Options{})
		if err != nil {
			t.Fatal(err)
		}
		estimates, err := Estimate(t.Context(), trace, setups, Options{})
		if err != nil {
			t.Fatal(err)
		}
		var sampled bool
		for i, got := range estimates {
			want := exact[i]
			_, marked := got.Measure("sample")
			sampled = sampled || marked
			if off := max(math.Abs(got.HitRatio()-want.HitRatio()), math.Abs(got.ByteHitRatio()-want.ByteHitRatio())); off > 0.005 || !marked && got.Counts != want.Counts {
				t.Errorf("%s, %s: off by %.2f points; marked as an estimate: %v", name, setups[i], 100*off, marked)
			}
			if got.Requests != want.Requests || got.Capacity != want.Capacity || got.Policy != want.Policy || got.Size != want.Size {
				t.Errorf("%s, %s: the estimate describes another run: %+v", name, setups[i], got)
			}
		}
		if c.sampled && !sampled {
			t.Errorf("%s: nothing was sampled", name)
		}
	}
}
