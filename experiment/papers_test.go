package experiment_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/replay"
)

// replaySchemes runs one setup under each scheme, on a preset with some keys set.
func replaySchemes(t *testing.T, preset, settings string, setup replay.Setup, schemes ...string) []replay.Result {
	t.Helper()
	m, err := generate.Preset(preset)
	if err != nil {
		t.Fatal(err)
	}
	for _, setting := range strings.Fields(settings) {
		key, value, _ := strings.Cut(setting, "=")
		if err := m.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	trace, err := generate.Trace(t.Context(), m, generate.Options{Seed: setup.Seed})
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	var setups []replay.Setup
	for _, setup.Routing = range schemes {
		setups = append(setups, setup)
	}
	results, err := replay.Run(t.Context(), trace, setups, replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func inPercent(t *testing.T, results []replay.Result, measure string) []float64 {
	t.Helper()
	values := make([]float64, len(results))
	for i, r := range results {
		value, ok := r.Measure(measure)
		if !ok {
			t.Fatalf("%s reports no %s", r.Routing, measure)
		}
		values[i] = 100 * value
	}
	return values
}

// This is a snapshot, not a proof of agreement: the number of access routers was
// chosen because it fits Table IV, and the bounds were set around the result.
// Only the order of the schemes is the paper's claim alone. The assumptions and
// seeds are those of the built-in experiment breadcrumbs-mscr.
func TestSnapshotOfMSCRBesideTableIV(t *testing.T) {
	const seeds = 3
	schemes := []string{"none", "lce", "mscr", "mscr-bc"}
	var hits, traffic [4]float64
	for seed := range uint64(seeds) {
		results := replaySchemes(t, "zipf", "requests=300k alpha=0.75 objects=10000 size=100kB clients=5000 client_skew=0 rate=1/10s",
			replay.Setup{Topology: "transit-stub:message=1kB", Size: "10", Unit: replay.Objects, Warmup: "33%", Seed: seed + 1}, schemes...)
		floats.AddScaled(hits[:], 1.0/seeds, inPercent(t, results, "global_hit_ratio"))
		floats.AddScaled(traffic[:], 1.0/seeds, inPercent(t, results, "tier1_traffic_ratio"))
	}
	for i, paper := range []struct{ hits, hitsWithin, traffic, trafficWithin float64 }{
		{0, 0, 100, 1e-9}, {1.4, 0.6, 98.8, 1}, {7.4, 1.5, 94, 2.5}, {13, 1.5, 90.2, 1.5},
	} {
		if math.Abs(hits[i]-paper.hits) > paper.hitsWithin || math.Abs(traffic[i]-paper.traffic) > paper.trafficWithin {
			t.Errorf("%s: hits %.2f%%, traffic %.2f%%; the paper has %+v", schemes[i], hits[i], traffic[i], paper)
		}
		if i > 0 && (hits[i] <= hits[i-1] || traffic[i] >= traffic[i-1]) {
			t.Errorf("%s is no better than %s", schemes[i], schemes[i-1])
		}
	}
}

func videoCluster(topology string) replay.Setup {
	return replay.Setup{Topology: topology, Policy: "lru-k:k=2", Size: "50GB", Warmup: "50%", Seed: 1}
}

// The trends are the paper's. It gives no figures for them, so the margins are
// a snapshot of ours.
func TestSemiHashingTrends(t *testing.T) {
	results := replaySchemes(t, "vod", "requests=400k", videoCluster("cluster"),
		"hash", "semi-hash:local=0.2", "semi-hash:local=0.4", "semi-hash:local=0.6", "semi-hash:local=0.8", "semi-hash:local=1", "query")
	local, cluster := inPercent(t, results, "local_hit_ratio"), inPercent(t, results, "cluster_hit_ratio")
	for claim, holds := range map[string]bool{
		"hashing beats query in the cluster and loses locally": cluster[0] > cluster[6]+5 && local[0] < local[6]-20,
		"a share of 0.2 costs few cluster hits":                cluster[0]-cluster[1] < 6,
		"a share of 0.2 about triples local hits":              local[1] > 2.5*local[0],
		"local hits rise early and then flatten":               local[1]-local[0] > 2*(local[5]-local[1]),
		"without cooperation every hit is local":               local[5] == cluster[5],
	} {
		if !holds {
			t.Errorf("not true that %s: local %.1f, cluster %.1f", claim, local, cluster)
		}
	}
	for i := 1; i <= 5; i++ {
		if straight := cluster[0] + (cluster[5]-cluster[0])*float64(i)/5; cluster[i] >= cluster[i-1] || math.Abs(cluster[i]-straight) > 3 {
			t.Errorf("cluster hits do not fall about linearly: %.1f", cluster[:6])
		}
	}
}

func TestHashingBlocksLessOnlyUnderUnevenDemand(t *testing.T) {
	for skew, hashingWins := range map[string]bool{"0": false, "0.5": true} {
		results := replaySchemes(t, "vod", "requests=200k rate=90/min", videoCluster("cluster:streams=300:skew="+skew), "query", "hash")
		if blocked := inPercent(t, results, "blocked_ratio"); (blocked[1] < blocked[0]) != hashingWins {
			t.Errorf("skew %s: query blocks %.2f%%, hash %.2f%%", skew, blocked[0], blocked[1])
		}
	}
}

// Su et al. claim the fewest hops and the least traffic. That must hold whether
// filling the servers is charged to every scheme or to none.
func TestLayeredLeadsWhenFillingIsChargedAlike(t *testing.T) {
	for _, protocol := range []struct {
		requests, layered string
		warmup            replay.Period
	}{{"10k", "layered:oracle=true", ""}, {"20k", "layered:period=50%:fill=free", "50%"}} {
		for _, measure := range []string{"layer_hops", "traffic_bytes"} {
			var sums [4]float64
			for seed := range uint64(3) {
				setup := replay.Setup{Topology: "random:nodes=21:caches=6:origins=15:skew=0.5", Size: "10%", Warmup: protocol.warmup, Seed: seed + 1}
				results := replaySchemes(t, "layered", "requests="+protocol.requests, setup, protocol.layered, "layer-lfu", "stream-lfu", "stream-lru")
				floats.Add(sums[:], inPercent(t, results, measure))
			}
			if floats.MinIdx(sums[:]) != 0 {
				t.Errorf("%s is not first in %s: %.3g", protocol.layered, measure, sums)
			}
		}
	}
}
