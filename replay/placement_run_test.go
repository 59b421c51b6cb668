package replay_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

// placementSetups returns every placement scheme and prefetcher, with the given
// period or, if that is empty, with its defaults.
func placementSetups(period string) []replay.Setup {
	with := func(name, key string) string {
		if period == "" {
			return name
		}
		return name + ":" + key + "=" + period
	}
	setups := []replay.Setup{
		{Routing: with("layered", "period")}, {Routing: with("reward-penalty", "period")},
		{Routing: with("static", "training")}, {Routing: with("hybrid", "training")}, {Routing: with("src", "training")},
		{Routing: "caching"}, {Routing: "stream-lru"}, {Routing: "stream-lfu"}, {Routing: "layer-lfu"},
		{Policy: with("lbf", "window")}, {Policy: with("prefetch-frequency", "window")},
		{Policy: with(with("news-server", "window"), "period")},
	}
	for i := range setups {
		setups[i].Size = "500"
	}
	return setups
}

func runPlacements(t *testing.T, b traces.Batch, setups ...replay.Setup) []replay.Result {
	t.Helper()
	results, err := replay.Run(t.Context(), tracetest.Build(t, b), setups, replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func wantMeasures(t *testing.T, r replay.Result, want map[string]float64) {
	t.Helper()
	for name, value := range want {
		if got, ok := r.Measure(name); !ok || got != value {
			t.Errorf("%s%s: %s is %g, want %g", r.Policy, r.Routing, name, got, value)
		}
	}
}

// Two traces that differ only from some request on must fare alike until then.
// The oracles show that the test would notice.
func TestPlacementsLearnOnlyFromThePast(t *testing.T) {
	const requests, common, window = 4000, 2100, 100
	one, other := tracetest.Drifting(1, requests, 200), tracetest.Drifting(1, requests, 200)
	for i := common; i < requests; i++ {
		other.Object[i], other.Size[i], other.Client[i] = 1000+int32(i%9), 90, 7
	}
	setups := placementSetups("400s")
	honest := len(setups)
	setups = append(setups, replay.Setup{Routing: "layered:oracle=true", Size: "500"}, replay.Setup{Routing: "static:oracle=true", Size: "500"})
	for i := range setups {
		setups[i].Window = "100"
	}
	first, second := runPlacements(t, one, setups...), runPlacements(t, other, setups...)
	for i, setup := range setups {
		same := slices.Equal(first[i].Windows[:common/window], second[i].Windows[:common/window])
		if same != (i < honest) || first[i].Windows[common/window-1].Hits == 0 {
			t.Errorf("%v: unaffected by the future is %t", setup, same)
		}
	}
}

func TestPlacementsRunOnAnyTrace(t *testing.T) {
	full := tracetest.Drifting(2, 3000, 900)
	layered := full
	for i := range full.Object {
		layered.Layers = append(layered.Layers, int8(i%4))
	}
	stray := tracetest.Drifting(2, 3000, 900)
	stray.Time[0] = -1e15
	for name, b := range map[string]traces.Batch{
		"all columns": layered, "only objects": {Object: full.Object}, "no times": {Object: full.Object, Size: full.Size},
		"no sizes": {Object: full.Object, Time: full.Time, Layers: layered.Layers}, "a stray date": stray,
		"one instant": {Object: full.Object, Time: make([]int64, 3000)}, "one object": {Object: make([]int32, 3000)},
		"one request": {Object: []int32{0}, Time: []int64{5}},
	} {
		for _, r := range runPlacements(t, b, placementSetups("")...) {
			blocked, _ := r.Measure("blocked")
			if r.Hits+r.Misses+int64(blocked) != int64(b.Len()) || r.OriginBytes < r.MissedBytes {
				t.Errorf("%s, %s %s: the counts do not add up: %+v", name, r.Policy, r.Routing, r.Counts)
			}
			if r.Hits == 0 && b.Len() > 1 {
				t.Errorf("%s, %s %s: no hits", name, r.Policy, r.Routing)
			}
		}
	}
}

// One server, one link from the origin, has room for two layers of 50 bytes. In
// the first period the base of stream 0 is wanted 3 times, that of stream 1 twice
// and each enhancement once.
func TestLayeredKeepsBaseLayers(t *testing.T) {
	b := traces.Batch{Object: []int32{0, 0, 0, 1, 1, 0, 0, 1}, Layers: []int8{1, 1, 2, 1, 2, 1, 2, 1}, Size: slices.Repeat([]int64{100}, 8)}
	for params, want := range map[string]replay.Counts{
		"":                     {Hits: 2, Misses: 1, HitBytes: 150, MissedBytes: 50, OriginBytes: 150, WrittenBytes: 100},
		":top-streams=50%":     {Hits: 2, Misses: 1, HitBytes: 150, MissedBytes: 50, OriginBytes: 150, WrittenBytes: 100},
		":budget=50%":          {Hits: 1, Misses: 2, HitBytes: 100, MissedBytes: 100, OriginBytes: 150, WrittenBytes: 50},
		":budget=199:prices=2": {Hits: 1, Misses: 2, HitBytes: 100, MissedBytes: 100, OriginBytes: 150, WrittenBytes: 50},
	} {
		r := runPlacements(t, b, replay.Setup{Topology: "path:length=1", Routing: "layered:period=5" + params, Size: "100", Warmup: "5", Window: "1"})[0]
		if want.Requests, want.Bytes = 3, 200; r.Counts != want {
			t.Errorf("%s: got %+v, want %+v", params, r.Counts, want)
		}
		// Only the shortlist, which leaves out stream 1, keeps all of stream 0.
		if whole := r.Windows[1].Hits == 1; whole != strings.Contains(params, "top-streams") {
			t.Errorf("%s: the request for both layers is a hit: %t", params, whole)
		}
		wantMeasures(t, r, map[string]float64{"placement_bytes": float64(want.WrittenBytes), "layer_hops": float64(want.MissedBytes) / 50 / 3})
	}
}

func TestLayeredUsesShortlistedServersAndPaysOnce(t *testing.T) {
	b := traces.Batch{Object: make([]int32, 400), Size: slices.Repeat([]int64{10}, 400)}
	for params, copies := range map[string]float64{"period=100": 4, "oracle=true:top-servers=50%": 2} {
		r := runPlacements(t, b, replay.Setup{Topology: "cluster:servers=4", Routing: "layered:" + params, Size: "10"})[0]
		wantMeasures(t, r, map[string]float64{"placement_bytes": 10 * copies})
		if placed := r.OriginBytes - r.MissedBytes; placed != 10 {
			t.Errorf("%s: the origin sent %d bytes to place one object of 10", params, placed)
		}
	}
}

func TestGainDecidesBetweenLargeAndSmall(t *testing.T) {
	// Object 0 has 4 requests and 90 bytes, 1 has 5 and 60, and 2 has 2 and 20.
	b := traces.Batch{Object: slices.Concat(slices.Repeat([]int32{0}, 4), slices.Repeat([]int32{1}, 5), []int32{2, 2})}
	for _, object := range b.Object {
		b.Size = append(b.Size, []int64{90, 60, 20}[object])
	}
	for _, c := range []struct {
		gain string
		size replay.Size
		hits int64
	}{{"load", "90", 4}, {"plain", "90", 7}, {"plain", "70", 5}, {"per-byte", "70", 2}} {
		r := runPlacements(t, b, replay.Setup{Topology: "path:length=1", Routing: "static:oracle=true:gain=" + c.gain, Size: c.size})[0]
		if r.Hits != c.hits {
			t.Errorf("%+v: got %d hits", c, r.Hits)
		}
	}
}

func TestCooperativeCachesEqualTheirPlainForms(t *testing.T) {
	const lone = "path:length=1"
	for _, pair := range [][2]replay.Setup{
		{{Policy: "lru"}, {Topology: lone, Routing: "stream-lru"}},
		{{Policy: "lfu-perfect"}, {Topology: lone, Routing: "layer-lfu"}},
		{{Policy: "s3fifo"}, {Topology: lone, Routing: "caching", Policy: "s3fifo"}},
		{{Routing: "edge"}, {Routing: "stream-lru:peers=false"}},
		{{Routing: "caching"}, {Routing: "stream-lru:distance=delay"}},
		{{Routing: "caching"}, {Routing: "hybrid:training=100%"}},
		{{Routing: "stream-lfu"}, {Routing: "layer-lfu"}},
		{{Policy: "prefetch-frequency"}, {Policy: "lbf:sf=0"}},
		{{Policy: "lbf"}, {Policy: "news-server"}},
	} {
		pair[0].Size, pair[1].Size = "5%", "5%"
		r := runPlacements(t, tracetest.Drifting(3, 5000, 500), pair[:]...)
		if r[0].Counts != r[1].Counts || r[0].Hits == 0 {
			t.Errorf("%v has %+v, but %v has %+v", pair[0], r[0].Counts, pair[1], r[1].Counts)
		}
	}
}

func TestWholeStreamsFetchLayersNobodyAskedFor(t *testing.T) {
	b := traces.Batch{Object: []int32{0, 0}, Layers: []int8{1, 2}, Size: []int64{101, 101}}
	for routing, want := range map[string]replay.Counts{
		"stream-lru": {Requests: 2, Hits: 1, Misses: 1, Bytes: 152, HitBytes: 101, MissedBytes: 51, OriginBytes: 101, WrittenBytes: 101},
		"layer-lfu":  {Requests: 2, Misses: 2, Bytes: 152, HitBytes: 51, MissedBytes: 101, OriginBytes: 101, WrittenBytes: 101},
	} {
		if r := runPlacements(t, b, replay.Setup{Topology: "path:length=1", Routing: routing, Size: "200"})[0]; r.Counts != want {
			t.Errorf("%s: got %+v, want %+v", routing, r.Counts, want)
		}
	}
}

// A cycle longer than the cache defeats LRU and rewards static copies. Objects
// that are asked for in one burst and never again do the opposite.
func TestHybridGivesRoomToWhatHelps(t *testing.T) {
	var cycle, bursts traces.Batch
	for i := range int32(4000) {
		cycle.Object, bursts.Object = append(cycle.Object, i%50), append(bursts.Object, i/40*10+i%10)
	}
	setup := replay.Setup{Topology: "path:length=1", Routing: "hybrid:training=1000", Size: "10", Warmup: "1000"}
	wantMeasures(t, runPlacements(t, cycle, setup)[0], map[string]float64{"static_share": 1, "global_hit_ratio": 0.2})
	wantMeasures(t, runPlacements(t, bursts, setup)[0], map[string]float64{"static_share": 0, "global_hit_ratio": 0.75})
}

// Replication would keep 0 to 3 and LRU holds 0, 1, 4 and 5: two shared of six.
// One slot of four becomes static, and 0 needs no transfer to take it.
func TestSRCShareIsTheSimilarity(t *testing.T) {
	b := traces.Batch{Object: []int32{0, 1, 2, 3, 2, 3, 0, 1, 4, 5, 1, 4, 5, 0}}
	r := runPlacements(t, b, replay.Setup{Topology: "path:length=1", Routing: "src:training=10", Size: "4", Warmup: "10"})[0]
	wantMeasures(t, r, map[string]float64{"static_share": 0.25, "placement_bytes": 0, "global_hit_ratio": 1})
	if r.WrittenBytes != 0 {
		t.Errorf("%d written", r.WrittenBytes)
	}
}

// Object 0 earns its place in the first period, and so outlasts a scan in the second.
func TestRewardPenaltyProtectsStaticReplicas(t *testing.T) {
	b := traces.Batch{Object: []int32{0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 5, 0}}
	for params, hits := range map[string]int64{"": 1, ":start=empty": 1, ":max-static=0": 0} {
		r := runPlacements(t, b, replay.Setup{Topology: "path:length=1", Routing: "reward-penalty:period=6" + params, Size: "2", Warmup: "6"})[0]
		if wantMeasures(t, r, map[string]float64{"static_share": float64(hits) / 2}); r.Hits != hits {
			t.Errorf("%s: got %d hits, want %d", params, r.Hits, hits)
		}
	}
}

// The first window misses 4 times and has object 0 loaded; the second hits 3 times.
func TestPrefetchTrafficIsCountedApart(t *testing.T) {
	b := traces.Batch{Object: []int32{0, 0, 0, 1, 0, 0, 0, 1}, Size: slices.Repeat([]int64{1 << 20}, 8)}
	r := runPlacements(t, b, replay.Setup{Policy: "news-server:window=4", Size: "1MiB"}, replay.Setup{Policy: "news-server:prefetch=none"})
	want := replay.Counts{Requests: 8, Hits: 3, Misses: 5, Bytes: 8 << 20, HitBytes: 3 << 20, MissedBytes: 5 << 20, OriginBytes: 6 << 20, WrittenBytes: 1 << 20}
	if r[0].Counts != want {
		t.Errorf("got %+v, want %+v", r[0].Counts, want)
	}
	wantMeasures(t, r[0], map[string]float64{
		"prefetches": 1, "prefetch_bytes": 1 << 20, "prefetch_fill_ratio": 0.5, "cache_miss_ratio": 5. / 8,
		"concurrent_users": 60 * 8 / 5, "concurrent_users_with_overhead": 60 * 8 / 6,
	})
	wantMeasures(t, r[1], map[string]float64{"prefetches": 0, "concurrent_users": 60})
}

func TestReplicasSaveDeadlines(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var b traces.Batch
	for range 4000 {
		b.Object = append(b.Object, random.Int32N(8))
	}
	const server = "news-server:prefetch=none:article=2MiB:disk-size=16MiB:users=56:deadline=100ms:oracle=true"
	r := runPlacements(t, b, replay.Setup{Policy: server + ":replicas=none"}, replay.Setup{Policy: server})
	without, _ := r[0].Measure("deadline_failures")
	with, _ := r[1].Measure("deadline_failures")
	if with >= without {
		t.Errorf("%g late blocks with replicas and %g without", with, without)
	}
	wantMeasures(t, r[1], map[string]float64{"replica_bytes": 8 * 3 * 2 << 20, "peak_users": 56})
}

// Objects 0 to 9 are asked for twice, 10 to 19 once, and then 20 for longer than
// the record of recent requests reaches. A cache of 16 holds 5 to 20, and replication
// would keep 0 to 14 and 20: 11 shared of 21. So 20 and 0 to 6 become static, and
// the other 8 slots keep the latest of what was cached, 12 to 19.
func TestSplitKeepsWhatWasCachedLongAgo(t *testing.T) {
	var objects []int32
	for object := range int32(20) {
		objects = append(objects, slices.Repeat([]int32{object}, 2-int(object)/10)...)
	}
	objects = append(objects, slices.Repeat([]int32{20}, 140_000-len(objects))...)
	b := traces.Batch{Object: append(objects, 12, 13, 14, 15, 16, 17, 18, 19)}
	r := runPlacements(t, b, replay.Setup{Topology: "path:length=1", Routing: "src:training=140000", Size: "16", Warmup: "140000"})[0]
	wantMeasures(t, r, map[string]float64{"static_share": 0.5, "global_hit_ratio": 1, "placement_bytes": 5})
}

// A stream of one byte has an empty second layer, which takes nothing to write.
func TestEmptyLayersAreNotWritten(t *testing.T) {
	b := traces.Batch{Object: []int32{0, 0}, Layers: []int8{1, 2}, Size: []int64{1, 1}}
	if r := runPlacements(t, b, replay.Setup{Topology: "path:length=1", Routing: "stream-lru", Size: "9"})[0]; r.WrittenBytes != 1 {
		t.Errorf("%d bytes written, want 1", r.WrittenBytes)
	}
}

func TestOraclesHaveNoPeriod(t *testing.T) {
	for _, setup := range []replay.Setup{
		{Policy: "news-server:oracle=true:period=1d", Size: "1"}, {Routing: "layered:oracle=true:period=1d", Size: "1"},
	} {
		if err := setup.Check(); err == nil || !strings.Contains(err.Error(), "without oracle") {
			t.Errorf("%v: got %v", setup, err)
		}
	}
}

// With fill=free a placement that is due as the warm-up ends costs what it
// would within the warm-up: nothing. Later placements still count.
func TestOnlyTheFirstPlacementIsFree(t *testing.T) {
	var setups []replay.Setup
	for _, routing := range []string{"layered:period=50%", "layered:period=50%:fill=free", "layered:period=25%", "layered:period=25%:fill=free"} {
		setups = append(setups, replay.Setup{Routing: routing, Size: "500", Warmup: "50%"})
	}
	results := runPlacements(t, tracetest.Drifting(1, 4000, 200), setups...)
	var placed, traffic [4]float64
	for i, r := range results {
		placed[i], _ = r.Measure("placement_bytes")
		traffic[i], _ = r.Measure("traffic_bytes")
	}
	if placed[0] == 0 || placed[1] != 0 || traffic[1] >= traffic[0] || results[0].Hits != results[1].Hits || placed[2] == 0 || placed[3] != placed[2] {
		t.Errorf("placed %v, traffic %v", placed, traffic)
	}
}

func TestMeasuresAreDeclared(t *testing.T) {
	setups := slices.Concat(placementSetups("400s"), placementSetups("500"))
	for i, r := range runPlacements(t, tracetest.Drifting(1, 2000, 100), setups...) {
		for _, m := range r.Measures {
			if _, ok := catalog.FindMeasure(setups[i].Columns(), m.Name); !ok {
				t.Errorf("%v does not declare %s", setups[i], m.Name)
			}
		}
	}
}
