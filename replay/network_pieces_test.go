package replay_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/corpus"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/internal/routing"
	"github.com/wlab/wlab/traces"
)

// httpTrace has lifetimes of every kind, purges and, if asked, ranges.
func httpTrace(t *testing.T, ranged bool) *traces.Trace {
	t.Helper()
	random := rand.New(rand.NewPCG(9, 0))
	popularity := rand.NewZipf(random, 1.01, 3, 149)
	var b traces.Batch
	for i := range int64(3000) {
		object := int32(popularity.Uint64())
		size := 100 + 37*int64(object%23) + i/2000*int64(object%2) // half change in size
		b.Time, b.Object, b.Size = append(b.Time, i*1e6), append(b.Object, object), append(b.Size, size)
		b.Client, b.Method = append(b.Client, random.Int32N(20)), append(b.Method, random.Int32N(50)/49)
		b.Lifetime = append(b.Lifetime, []int64{30e6, 200e6, traces.Uncacheable, 0, 1, 900e6}[object%6])
		if offset := random.Int64N(size); ranged {
			b.Offset, b.Bytes = append(b.Offset, offset), append(b.Bytes, random.Int64N(size-offset+1))
		}
	}
	return networktest.FromBatch(t, &b, traces.Tables{Method: func(dst []byte, id int32) []byte {
		return append(dst, []string{"GET", "PURGE"}[id]...)
	}})
}

var httpPolicies = []string{
	"lru", "sieve:chunk=128", "belady:chunk=128", "belady", "lru:prefix=40%:chunk=100", "lru:admit=second-hit:chunk=256",
	"lru:ttl=logged", "s3fifo:ttl=logged:expire=lazy:chunk=128", "lru:ttl=logged:revalidate=true", "lru:ttl=1m:stale=1m",
	"lru:ttl=logged:stale=40s:revalidate=true:chunk=300", "lru:invalidate=purges:chunk=128", "lru:min-uses=2:inactive=2m",
	"nginx:block=64:overhead=10", "varnish:overhead=10:invalidate=purges",
}

func TestNetworkOfOneCacheHasItsRangesAndFreshness(t *testing.T) {
	for _, trace := range []*traces.Trace{httpTrace(t, false), httpTrace(t, true)} {
		for i, policy := range httpPolicies {
			setups := []replay.Setup{{Policy: policy, Size: "20%", Warmup: "300"}}
			for j, row := range routing.Rows {
				if i%3 == j%3 && !slices.Contains([]string{"none", "probcache", "semi-hash", "hierarchical"}, row.Name) {
					setups = append(setups, replay.Setup{Policy: policy, Size: "20%", Warmup: "300", Topology: "path:length=1", Routing: row.Name})
				}
			}
			results := runNetworks(t, trace, setups...)
			single := results[0]
			for _, r := range results[1:] {
				if diff := cmp.Diff(single.Counts, r.Counts); diff != "" || r.HitBytes == 0 {
					t.Fatalf("%s with %s (-single +network):\n%s", r.Routing, policy, diff)
				}
				for _, m := range single.Measures {
					if got, _ := r.Measure(m.Name); got != m.Value {
						t.Fatalf("%s with %s: %s = %v, want %v", r.Routing, policy, m.Name, got, m.Value)
					}
				}
				networkExpect(t, r, map[string]float64{"tier1_bytes": float64(r.OriginBytes), "tier3_bytes": float64(r.Bytes)})
			}
		}
	}
}

func networkExpect(t *testing.T, r replay.Result, want map[string]float64) {
	t.Helper()
	for name, value := range want {
		if got, _ := r.Measure(name); math.Abs(got-value) > 1e-9*value {
			t.Errorf("%s with %s on %s: %s = %v, want %v", r.Routing, r.Policy, r.Topology, name, got, value)
		}
	}
}

// Where all origins and clients are leaves, their links carry just what they send and get.
func TestEverySchemeChargesLinksWhatWasSent(t *testing.T) {
	trace := httpTrace(t, true)
	for i, scheme := range routingVariants() {
		for j := i % 5; j < len(httpPolicies); j += 5 {
			r := runNetworks(t, trace, replay.Setup{Topology: "tree:depth=2:origins=2", Routing: scheme, Policy: httpPolicies[j], Size: "20%"})[0]
			checkNetworkAccounts(t, r)
			networkExpect(t, r, map[string]float64{"tier1_bytes": float64(r.OriginBytes), "tier3_bytes": float64(r.Bytes)})
		}
	}
}

func TestPlacementOnARangedTrace(t *testing.T) {
	trace := httpTrace(t, true)
	sent := runNetworks(t, trace, replay.Setup{Size: "1"})[0].Bytes
	for _, scheme := range []string{"layered", "stream-lru", "layer-lfu", "reward-penalty", "static", "caching", "hybrid", "src"} {
		r := runNetworks(t, trace, replay.Setup{Topology: "tree:depth=1", Routing: scheme, Size: "20%"})[0]
		networkExpect(t, r, map[string]float64{"tier1_bytes": float64(r.OriginBytes), "tier3_bytes": float64(sent)})
	}
	for policy, want := range map[string]string{"lru:chunk=1k": "no chunk or prefix", "nginx": "never expire", "lru:invalidate=purges": "never expire"} {
		if err := (replay.Setup{Routing: "static", Policy: policy, Size: "1%"}).Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", policy, err, want)
		}
	}
}

// twoEdges has clients 0 and 1 ask in turn for an object of 1000 bytes that lives for 100 s.
func twoEdges(t *testing.T, policy string, seconds ...int64) replay.Result {
	t.Helper()
	var b traces.Batch
	for i, second := range seconds {
		b.Time, b.Client = append(b.Time, second*1e6), append(b.Client, int32(i%2))
		b.Object, b.Size, b.Lifetime = append(b.Object, 0), append(b.Size, 1000), append(b.Lifetime, 100e6)
	}
	trace := networktest.FromBatch(t, &b, traces.Tables{Client: func(dst []byte, id int32) []byte {
		return append(dst, []string{"client1", "client2"}[id]...)
	}})
	return runNetworks(t, trace, replay.Setup{Topology: "tree:depth=1:bandwidth=1e18", Policy: policy, Size: "1M"})[0]
}

func TestACopyKeepsItsAge(t *testing.T) {
	// The root is cache1, 6 ms from the clients and 50 ms from the origin.
	for _, c := range []struct {
		policy, served          string
		origin, roundTrips, mid int64
	}{
		// The second edge copies the root at 90 s, and has expired at 110 s with it.
		{"lru:ttl=logged", "cache1=1 cache2=1 origin=2", 2000, 112 + 12 + 2 + 112, 3000},
		{"lru:ttl=100s", "cache1=1 cache2=1 cache3=1 origin=1", 1000, 112 + 12 + 2 + 2, 2000},
		// It asks the origin through the root, and no body comes.
		{"lru:ttl=logged:revalidate=true", "cache1=1 cache2=1 cache3=1 origin=1", 1000, 112 + 12 + 2 + 112, 2000},
		// It answers at once, and both it and the root fetch the body again.
		{"lru:ttl=logged:stale=1m", "cache1=1 cache2=1 cache3=1 origin=1", 2000, 112 + 12 + 2 + 2, 3000},
	} {
		r := twoEdges(t, c.policy, 0, 90, 95, 110)
		if servedBy(r) != c.served || r.OriginBytes != c.origin || r.RoundTripMs != float64(c.roundTrips) {
			t.Errorf("%s: %s, %d bytes from the origin, %v ms; want %+v", c.policy, servedBy(r), r.OriginBytes, r.RoundTripMs, c)
		}
		networkExpect(t, r, map[string]float64{"tier2_bytes": float64(c.mid)})
	}
	// A stale copy that an edge takes from the root is still stale there.
	networkExpect(t, twoEdges(t, "lru:ttl=logged:stale=1m", 0, 110, 111, 112), map[string]float64{"stale_ratio": 0.75})
}

func TestHashedClusterFetchesWhatNginxDid(t *testing.T) {
	log, _, err := ingest.Read(t.Context(), []string{corpus.Path(t, "real-caches/nginx-ranges.log.zst")}, ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	const fetched = 1657 << 20
	for _, scheme := range []string{"hash", "hr-symmetric", "query"} {
		r := runNetworks(t, log, replay.Setup{Topology: "cluster", Routing: scheme, Policy: "lru:chunk=1MiB", Size: "100GiB"})[0]
		if math.Abs(float64(r.OriginBytes)/fetched-1) > 0.01 {
			t.Errorf("%s fetches %d bytes, and nginx %d", scheme, r.OriginBytes, fetched)
		}
	}
}
