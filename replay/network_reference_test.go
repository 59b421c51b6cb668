package replay_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/traces"
)

func referenceTrace(t *testing.T) *traces.Trace {
	t.Helper()
	var requests []networktest.Request
	for i, record := range networkRecords(t, "testdata/network/tree-trace.csv.zst", ',') {
		requests = append(requests, networktest.Request{Second: float64(i), Client: record[1], Object: record[2]})
	}
	return networktest.Trace(t, requests)
}

func servedBy(r replay.Result) string {
	var served []string
	for _, node := range slices.Sorted(maps.Keys(r.ServedBy)) {
		served = append(served, fmt.Sprint(node, "=", r.ServedBy[node]))
	}
	return strings.Join(served, " ")
}

func referenceRow(r replay.Result) string {
	return fmt.Sprintf("%s %d %d %d %d %d %.0f", r.Routing, r.Warmup, r.Requests, r.Hits, r.Misses, r.Hops, r.RoundTripMs)
}

func networkFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// The reference holds the counts of Icarus 0.8.1.
func TestNetworkGivesTheReferenceCounts(t *testing.T) {
	trace := referenceTrace(t)
	for _, want := range networkRecords(t, "testdata/network/tree-reference.tsv", '\t') {
		r := runNetworks(t, trace, replay.Setup{Topology: referenceTree, Routing: want[0], Warmup: replay.Period(want[1])})[0]
		if got := referenceRow(r) + " " + servedBy(r); got != strings.Join(want, " ") || r.Capacity != 100 {
			t.Errorf("capacity %d and\n%s, want 100 and\n%s", r.Capacity, got, strings.Join(want, " "))
		}
	}
}

// The reference holds the counts of Icarus 0.8.1, with LRU and with delays as the
// links' weights. On the mesh, object n is at east if n/7 is even. Its hops and
// round trips sum the main path of each request, and its traffic all content hops.
func TestHashRoutingGivesTheReferenceCounts(t *testing.T) {
	trace := referenceTrace(t)
	var origins, caches strings.Builder
	for object := range int32(trace.Objects()) {
		n, err := strconv.Atoi(trace.Names(traces.Object).At(object))
		if err != nil {
			t.Fatal(err)
		}
		origin := []string{"east", "west"}[n/7%2]
		fmt.Fprintf(&origins, "%d,%s\n", n, origin)
		fmt.Fprintf(&caches, "r%d;%d;%s\n", []int{1, 2, 3, 4, 5, 7, 8, 9, 10}[n%9], n, origin)
	}
	byOrigin, byCache := networkFile(t, "origins.csv", origins.String()), networkFile(t, "caches.csv", "Cache;Object;Origin\n"+caches.String())
	for _, want := range networkRecords(t, "testdata/network/hash-routing-reference.tsv", '\t') {
		setups := []replay.Setup{{Topology: "testdata/network/" + want[0] + ".graphml", Routing: want[1], Warmup: replay.Period(want[2])}}
		if want[0] == "mesh" {
			setups = append(setups, setups[0])
			setups[0].Assignment = byOrigin
			setups[1].Assignment, setups[1].Routing = byCache, strings.Replace(want[1], ":method=id", "", 1)
		}
		for _, r := range runNetworks(t, trace, setups...) {
			r.Routing = want[1]
			traffic, _ := r.Measure("traffic_bytes")
			if got := fmt.Sprintf("%s %s %.0f %s", want[0], referenceRow(r), traffic, servedBy(r)); got != strings.Join(want, " ") || r.Warnings != nil {
				t.Errorf("warnings %q and\n%s, want\n%s", r.Warnings, got, strings.Join(want, " "))
			}
		}
	}
}
