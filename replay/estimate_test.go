package replay

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

// heavyTailed gives the objects log-normal sizes, the largest thousands of times the median.
func heavyTailed(b traces.Batch) traces.Batch {
	for row, object := range b.Object {
		b.Size[row] = 1 + int64(2000*math.Exp(1.8*rand.New(rand.NewPCG(uint64(object), 7)).NormFloat64()))
	}
	return b
}

// recentFirst has four requests for each object, most of them soon after its first.
func recentFirst(requests int) (b traces.Batch) {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range requests {
		object := i / 4
		if i%4 > 0 {
			object = max(object-int(math.Pow(float64(object), random.Float64())), 0)
		}
		b.Object, b.Size, b.Client = append(b.Object, int32(object)), append(b.Size, int64(1+object*37%100)), append(b.Client, random.Int32N(100))
	}
	return b
}

func TestEstimatesAreWithinHalfAPoint(t *testing.T) {
	defer func(n int64) { leastEstimated = n }(leastEstimated)
	leastEstimated = 0
	const requests, objects = 600_000, 400_000
	hugeAndPopular := tracetest.Zipf(2, requests, objects, 1000)
	for row := 0; row < requests; row += 50 {
		hugeAndPopular.Object[row], hugeAndPopular.Size[row] = objects, 200_000
	}
	expiring := heavyTailed(tracetest.Zipf(3, requests, objects, 1))
	for _, object := range expiring.Object {
		expiring.Lifetime = append(expiring.Lifetime, []int64{traces.Uncacheable, 60e6, 0, 0, 0}[object%5])
	}
	withRanges := func(b traces.Batch) traces.Batch {
		for row, size := range b.Size {
			b.Bytes, b.Offset = append(b.Bytes, size-size/2*int64(row%3/2)), append(b.Offset, size/2*int64(row%3/2))
		}
		return b
	}
	sizes := []string{"5%", "30%"}
	usual := Grid{Policies: []string{"lru", "fifo", "s3fifo", "lfu", "gdsf", "wtinylfu"}, Sizes: sizes}
	others := Grid{Policies: []string{"lru", "clock", "sieve", "arc", "car", "qdlp", "2q", "slru"}, Sizes: sizes}
	for name, c := range map[string]struct {
		batch traces.Batch
		grid  Grid
	}{
		"heavy tail":               {heavyTailed(recentFirst(requests)), usual},
		"heavy tail, more":         {heavyTailed(recentFirst(requests)), others},
		"one object is most bytes": {hugeAndPopular, others},
		"counting objects":         {tracetest.Zipf(1, requests, objects, 1), Grid{Policies: usual.Policies, Sizes: sizes, Base: Setup{Unit: Objects}}},
		"lifetimes":                {expiring, Grid{Policies: usual.Policies, Sizes: sizes, Parameters: []Parameter{{"ttl", []string{"logged"}}}}},
		"ranges":                   {withRanges(heavyTailed(recentFirst(requests))), usual},
		"chunks":                   {withRanges(recentFirst(requests)), Grid{Policies: usual.Policies, Sizes: sizes, Parameters: []Parameter{{"chunk", []string{"32"}}}}},
		"network":                  {recentFirst(requests), Grid{Schemes: []string{"edge", "hash"}, Sizes: sizes, Base: Setup{Topology: "cluster:servers=4"}}},
	} {
		trace := tracetest.Build(t, c.batch)
		setups, _, err := c.grid.Setups()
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
			sampled = sampled || got.Estimated()
			if off := max(math.Abs(got.HitRatio()-want.HitRatio()), math.Abs(got.ByteHitRatio()-want.ByteHitRatio())); off > 0.005 || !got.Estimated() && got.Counts != want.Counts {
				t.Errorf("%s, %s: off by %.2f points; marked as an estimate: %v", name, setups[i], 100*off, got.Estimated())
			}
			if got.Requests != want.Requests || got.Capacity != want.Capacity || got.Policy != want.Policy || got.Size != want.Size {
				t.Errorf("%s, %s: the estimate describes another run: %+v", name, setups[i], got)
			}
		}
		if !sampled {
			t.Errorf("%s: nothing was sampled", name)
		}
	}
}

func TestUncheckedPoliciesAreNotEstimated(t *testing.T) {
	defer func(n int64) { leastEstimated = n }(leastEstimated)
	leastEstimated = 0
	trace := tracetest.Build(t, heavyTailed(recentFirst(200_000)))
	setups, _, _ := Grid{Policies: []string{"lru", "size", "fifo:admit=size", "lfu:overhead=100"}, Sizes: []string{"30%"}}.Setups()
	results, err := Estimate(t.Context(), trace, setups, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if r.Estimated() {
			t.Errorf("%s was estimated", r.Policy)
		}
	}
}
