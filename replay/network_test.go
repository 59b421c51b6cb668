package replay_test

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/klauspost/compress/zstd"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/internal/routing"
	"github.com/wlab/wlab/traces"
)

const referenceTree = "testdata/network/tree.graphml"

func networkRecords(t *testing.T, path string, comma rune) [][]string {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var source io.Reader = file
	if strings.HasSuffix(path, ".zst") {
		decoder, err := zstd.NewReader(file)
		if err != nil {
			t.Fatal(err)
		}
		defer decoder.Close()
		source = decoder
	}
	reader := csv.NewReader(source)
	reader.Comma = comma
	records, err := reader.ReadAll()
	if err != nil || len(records) < 2 {
		t.Fatalf("%s: no rows: %v", path, err)
	}
	return records[1:]
}

func runNetworks(t *testing.T, trace *traces.Trace, setups ...replay.Setup) []replay.Result {
	t.Helper()
	results, err := replay.Run(t.Context(), trace, setups, replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestNetworkOfOneCacheEqualsASingleCache(t *testing.T) {
	trace := networktest.Trace(t, networktest.Skewed(1, 4000, 500, 5))
	compare := func(policy, scheme string, unit replay.Unit) {
		single := replay.Setup{Policy: policy, Size: "10%", Unit: unit, Warmup: "500", Seed: 7}
		networked := single
		networked.Topology, networked.Routing = "path:length=1", scheme
		results := runNetworks(t, trace, single, networked)
		if diff := cmp.Diff(results[0].Counts, results[1].Counts); diff != "" || results[0].Hits == 0 {
			t.Errorf("%v (-single +network):\n%s", networked, diff)
		}
	}
	for _, unit := range []replay.Unit{replay.Bytes, replay.Objects} {
		for _, policy := range append(spec.Names(cache.Policies()), "lru:ttl=1m") {
			compare(policy, "lce", unit)
		}
		for _, row := range routing.Rows {
			if !slices.Contains([]string{"none", "probcache", "semi-hash", "hierarchical"}, row.Name) {
				compare("sieve", row.Name, unit)
			}
		}
	}
}

func checkNetworkAccounts(t *testing.T, r replay.Result) {
	t.Helper()
	measure := func(name string) float64 {
		value, ok := r.Measure(name)
		if !ok {
			t.Fatalf("%s reports no %s", r.Routing, name)
		}
		return value
	}
	columns := replay.Setup{Policy: r.Policy, Routing: r.Routing}.Columns()
	for _, m := range r.Measures {
		if declared, ok := catalog.FindMeasure(columns, m.Name); !ok || declared.Title == "" || declared.Unit == "" {
			t.Errorf("%s does not declare %s", r.Routing, m.Name)
		}
	}
	var served int64
	for _, count := range r.ServedBy {
		served += count
	}
	blocked := int64(measure("blocked"))
	for name, holds := range map[string]bool{
		"each request is a hit, a miss or blocked": r.Hits+r.Misses+blocked == r.Requests && served == r.Hits+r.Misses,
		"bytes add up":            blocked > 0 || r.HitBytes+r.MissedBytes == r.Bytes,
		"hit ratios nest":         measure("local_hit_ratio") <= measure("cluster_hit_ratio") && measure("cluster_hit_ratio") <= r.HitRatio(),
		"caches are of use":       (r.Hits > 0) == (r.Routing != "none"),
		"quantiles are in order":  measure("response_p95_ms") <= measure("response_p99_ms"),
		"a request crosses links": r.Hops >= served,
		"measures are numbers": !slices.ContainsFunc(r.Measures, func(m replay.Measure) bool {
			return !(m.Value >= 0) || math.IsInf(m.Value, 0)
		}),
	} {
		if !holds {
			t.Errorf("%s with %s on %s: not true that %s: %+v", r.Routing, r.Policy, r.Topology, name, r)
		}
	}
}

func routingVariants() []string {
	variants := []string{
		"digest:delay=2m", "hash:method=carp", "hash:method=modulo", "semi-hash:local=1", "semi-hash:rule=printed:half-life=5m",
		"hierarchical:inside=query:parallel=true", "hierarchical:inside=digest:delay=1m", "hierarchical:inside=directory",
		"breadcrumbs:copies=all:on-path=false:crumbs=2", "mscr:nearest=hops:returns=3:entries=5:locations=2", "mscr-bc:privacy=domain",
	}
	for _, row := range routing.Rows {
		variants = append(variants, row.Name)
	}
	return variants
}

func TestEverySchemeRunsOnEveryTopology(t *testing.T) {
	trace := networktest.Trace(t, networktest.Skewed(2, 1500, 200, 40))
	for _, topology := range []string{
		"", "cdn:streams=3:message=1", "cluster", "path", "tree", "tiers:origins=2:parent-size=2x:shield-policy=sieve", "random:origins=3", "as:nodes=60:clients=30",
		"transit-stub:domains=2:tier1=1:tier2=2:tier3=3:clients=30:origins=2", referenceTree,
	} {
		for _, scheme := range routingVariants() {
			checkNetworkAccounts(t, runNetworks(t, trace, replay.Setup{Topology: topology, Routing: scheme, Size: "10%"})[0])
		}
	}
}

func TestEverySchemeRunsOnBareIdsAndWithAnyPolicy(t *testing.T) {
	requests := networktest.Skewed(3, 800, 100, 20)
	timed := networktest.Trace(t, requests)
	bare := networktest.FromBatch(t, &traces.Batch{Object: timed.Batches()[0].Object}, traces.Tables{})
	for _, scheme := range routingVariants() {
		checkNetworkAccounts(t, runNetworks(t, bare, replay.Setup{Routing: scheme, Size: "10"})[0])
		for _, policy := range []string{"belady", "arc:ttl=2m", "s3fifo", "infinite"} {
			checkNetworkAccounts(t, runNetworks(t, timed, replay.Setup{Routing: scheme, Policy: policy, Size: "20%"})[0])
		}
	}
}

// A cache that kept waiting for a request which another cache has served would
// fill with dead objects and fall behind LRU.
func TestOfflinePolicyLearnsOfRequestsElsewhere(t *testing.T) {
	trace := networktest.Trace(t, networktest.Skewed(4, 20_000, 2000, 4))
	setup := replay.Setup{Topology: "cluster:servers=4", Routing: "query", Size: "50", Unit: replay.Objects}
	offline := setup
	offline.Policy = "belady"
	if results := runNetworks(t, trace, setup, offline); results[1].HitRatio() < results[0].HitRatio()+0.1 {
		t.Errorf("belady hits %.3f, lru %.3f", results[1].HitRatio(), results[0].HitRatio())
	}
}

func TestNetworkResultsRepeat(t *testing.T) {
	trace := networktest.Trace(t, networktest.Skewed(5, 2000, 300, 50))
	var setups []replay.Setup
	for _, scheme := range routingVariants() {
		setups = append(setups, replay.Setup{Topology: "cdn:message=1", Routing: scheme, Policy: "lru:ttl=5m", Size: "5%", Window: "500"})
	}
	serial, err := replay.Run(t.Context(), trace, setups, replay.Options{Jobs: 1})
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(serial, runNetworks(t, trace, setups...)); diff != "" {
		t.Error(diff)
	}
}

func TestNetworkSizeOverridesTheFile(t *testing.T) {
	trace := networktest.Trace(t, networktest.Script("u1:a u1:b u1:a"))
	results := runNetworks(t, trace, replay.Setup{Topology: referenceTree}, replay.Setup{Topology: referenceTree, Size: "1"})
	if own, given := results[0], results[1]; own.Hits != 1 || given.Hits != 0 || given.Capacity != 1 {
		t.Errorf("%d hits at the file's sizes, %d at capacity %d", own.Hits, given.Hits, given.Capacity)
	}
	if err := (replay.Setup{Topology: "tree"}).Check(); !errors.Is(err, replay.ErrNoSize) {
		t.Errorf("a generated topology without a size: %v", err)
	}
}

func TestNetworkSetupErrors(t *testing.T) {
	for scheme, want := range map[string]string{
		"lcf":                                 "did you mean",
		"semi-hash:local=2":                   "from 0 to 1",
		"hash:method=md5":                     "consistent, carp, modulo",
		"hierarchical:inside=query:local=0.1": "query has no such parameter",
		"mscr:tf=5s":                          "unknown parameter",
		"breadcrumbs:tf=-1s":                  "duration",
	} {
		if err := (replay.Setup{Routing: scheme, Size: "1%"}).Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", scheme, err, want)
		}
	}
}

func TestNetworkStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	trace := networktest.Trace(t, networktest.Script("u1:a"))
	if _, err := replay.Run(ctx, trace, []replay.Setup{{Routing: "cl4m", Size: "1"}}, replay.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
