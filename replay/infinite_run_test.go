package replay

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/tracetest"
)

// Asking for the outcomes makes a run use a real cache, which is the reference.
func TestInfiniteEqualsACacheThatNeverEvicts(t *testing.T) {
	b, random := tracetest.Drifting(3, 20_000, 2000), rand.New(rand.NewPCG(1, 2))
	for row := range b.Object {
		b.Lifetime = append(b.Lifetime, []int64{-1, 0, 1, 3, 30e6, 900e6}[random.IntN(6)])
		b.Size[row] += int64(row % 97 / 96)
	}
	trace := tracetest.Build(t, b)
	setups := []Setup{
		{Policy: "infinite"}, {Policy: "infinite", Unit: Objects, Size: "5"}, {Policy: "infinite:ttl=10m", Window: "25%"},
		{Policy: "infinite:ttl=logged", Warmup: "10%"}, {Policy: "infinite:ttl=logged:ttl-scale=0.1:default-ttl=none"},
	}
	got, err := Run(t.Context(), trace, setups, Options{})
	if err != nil {
		t.Fatal(err)
	}
	want, err := Run(t.Context(), trace, setups, Options{Outcomes: func(int, int64, []cache.Outcome) {}})
	if err != nil {
		t.Fatal(err)
	}
	for i := range setups {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Errorf("%s:\n got %+v\nwant %+v", setups[i], got[i], want[i])
		}
	}
}
