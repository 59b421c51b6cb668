package cache

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestPlainLifetimesEqualAProxy(t *testing.T) {
	for seed, name := range policyNames() {
		random := rand.New(rand.NewPCG(uint64(seed), 9))
		w := zipfWorkload(uint64(seed), 6000, 700, 8)
		w.Time, w.Lifetime = make([]int64, len(w.Object)), make([]int64, len(w.Object))
		now := int64(-20_000)
		for i, object := range w.Object {
			now += random.Int64N(8) * int64(random.IntN(3)/2*3)
			w.Time[i], w.Lifetime[i] = now, []int64{-1, 0, 1, 2, 40, 3000, 1e9, 1 + random.Int64N(9000)}[(int(object)+random.IntN(40)/39)%8]
		}
		rules := []string{":ttl=2ms", ":ttl=logged", ":ttl=logged:ttl-scale=0.1:default-ttl=1ms:admit=second-hit"}
		if strings.Contains("random hyperbolic lhd lrb belady-size", name) {
			rules = rules[:1] // Their draws follow the order in which copies of one expiry leave.
		}
		for _, rule := range rules {
			policy, config := mustParse(t, name+rule), Config{Capacity: 100 << (seed % 5), Objects: w.objects}
			proxy := policy.New(config).(*Proxy)
			config.Until = now
			plain := policy.New(config).(*expiring)
			got, want := make([]Outcome, len(w.Object)), make([]Outcome, len(w.Object))
			Run(plain, w.Batch, got)
			Run(proxy, w.Batch, want)
			if !slices.Equal(got, want) || plain.Used() != proxy.Used() {
				t.Errorf("%s differs", policy)
			}
		}
	}
}
