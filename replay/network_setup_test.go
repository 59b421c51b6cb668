package replay_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// Each tier must do what a single cache of its size and policy does with the misses of the tier below.
func TestTiersHaveTheirOwnSizesAndPolicies(t *testing.T) {
	requests := networktest.Skewed(6, 3000, 400, 1)
	r := runNetworks(t, networktest.Trace(t, requests), replay.Setup{
		Topology: "tiers:regions=1:edges=1:parent-size=2.5x:parent-policy=lru-k/k=3:shield-size=300:shield-policy=sieve", Policy: "fifo", Size: "40",
	})[0]
	for _, tier := range [][3]string{{"edge1", "fifo", "40"}, {"parent1", "lru-k:k=3", "100"}, {"shield", "sieve", "300"}} {
		var missed []networktest.Request
		for i, w := range runNetworks(t, networktest.Trace(t, requests), replay.Setup{Policy: tier[1], Size: replay.Size(tier[2]), Window: "1"})[0].Windows {
			if w.Hits == 0 {
				missed = append(missed, requests[i])
			}
		}
		if hits := int64(len(requests) - len(missed)); r.ServedBy[tier[0]] != hits || hits == 0 {
			t.Errorf("%s serves %d, want %d", tier[0], r.ServedBy[tier[0]], hits)
		}
		requests = missed
	}
	if r.Capacity != 40 {
		t.Errorf("the capacity is %d", r.Capacity)
	}
}

func TestTiersNeedNoSizeIfEachHasOne(t *testing.T) {
	if err := (replay.Setup{Topology: "tiers:edge-size=1%:parent-size=0:shield-size=1GiB"}).Check(); err != nil {
		t.Error(err)
	}
	for spec, want := range map[string]string{
		"tiers:edge-size=1%":               "no cache size",
		"tiers:edge-policy=seive":          `node "edge1": unknown policy "seive"; did you mean "sieve"`,
		"tiers:edge-policy=lru/chunk=1MiB": "the whole network",
	} {
		if err := (replay.Setup{Topology: spec}).Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", spec, err, want)
		}
	}
}

func TestATiersPolicyTakesTheRunsLifetimes(t *testing.T) {
	trace := httpTrace(t, false)
	for policy, spelled := range map[string]string{"fifo:ttl=logged:stale=1m": "ttl=logged/stale=1m", "nginx": "ttl=logged/expire=lazy"} {
		const spec = "tiers:shield-policy=sieve"
		r := runNetworks(t, trace, replay.Setup{Topology: spec, Policy: policy, Size: "20%"},
			replay.Setup{Topology: spec + "/" + spelled, Policy: policy, Size: "20%"})
		if r[0].Counts != r[1].Counts || r[0].ServedBy["shield"] == 0 {
			t.Errorf("%s: %+v, want %+v", policy, r[0].Counts, r[1].Counts)
		}
	}
}

var threeCities = &topology.Graph{
	Nodes: []topology.Node{{Name: "0", Label: "BE"}, {Name: "1", Label: "New York"}, {Name: "2", Label: "UK"}},
	Links: []topology.Link{{A: 0, B: 1}, {A: 1, B: 2}},
}

// siteTrace has each site ask twice for an object of its own, so that its server gets one hit.
func siteTrace(t *testing.T, sites ...string) *traces.Trace {
	t.Helper()
	var requests []networktest.Request
	for _, site := range slices.Concat(sites, sites) {
		requests = append(requests, networktest.Request{Site: site, Object: site})
	}
	return networktest.Trace(t, requests)
}

func TestSitesMatchNodesOrAreNamed(t *testing.T) {
	trace := siteTrace(t, "London", "new-york")
	setup := replay.Setup{Graph: threeCities, Routing: "edge", Size: "9"}
	r := runNetworks(t, trace, setup)[0]
	if servedBy(r) != "0=1 1=1 origin=2" || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], `servers: "London" at BE. `) {
		t.Errorf("%s, with the warnings %q", servedBy(r), r.Warnings)
	}
	for _, content := range []string{
		"london,uk", "\ufeffSite;Node\r\n\r\nLondon ; UK\r\n;\r\n", "# ours\nnode\tnote\tsite\n2\tthe office\tLONDON\nBE\t\tGhent", "London UK\n", `"London","UK"`,
	} {
		setup.Sites = networkFile(t, "sites.csv", content)
		if r := runNetworks(t, trace, setup)[0]; servedBy(r) != "1=1 2=1 origin=2" || r.Warnings != nil {
			t.Errorf("%q: %s, with the warnings %q", content, servedBy(r), r.Warnings)
		}
	}
}

func TestBadSitesAndAssignments(t *testing.T) {
	for content, want := range map[string]string{
		"":                   "no lines of the form",
		"a,UK\nb":            "line 2: want",
		"a,UK\nb,New Yrok":   `line 2: unknown node "New Yrok"; did you mean "New York"?`,
		"a,UK\n\na,BE":       `line 3: "a" has two`,
		"Z\xfcrich,UK":       "line 1 is not UTF-8",
		"a,UK\n\"b,BE\nc,UK": "line 2",
	} {
		path := networkFile(t, "map.csv", content)
		for field, setup := range map[string]replay.Setup{"Setup.Sites": {Sites: path}, "Setup.Assignment": {Assignment: path}} {
			setup.Graph, setup.Size = threeCities, "1"
			if err := setup.Check(); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), field+" "+path) {
				t.Errorf("%q: error %v, want %q", content, err, want)
			}
		}
	}
}

func TestATraceFromOnePlaceIsPointedOut(t *testing.T) {
	for _, c := range []struct {
		requests []networktest.Request
		warned   bool
	}{
		{[]networktest.Request{{Client: "ann"}, {Client: "ann"}}, true},
		{[]networktest.Request{{Client: "ann", Site: "ams"}, {Client: "bob", Site: "ams"}}, true},
		{[]networktest.Request{{Client: "client1", Site: "ams"}, {Client: "client2", Site: "ams"}}, false},
		{[]networktest.Request{{Client: "ann", Site: "ams"}, {Client: "ann", Site: "lhr"}}, false},
		{[]networktest.Request{{Site: "ams"}, {}}, false},
	} {
		r := runNetworks(t, networktest.Trace(t, c.requests), replay.Setup{Topology: "cdn", Size: "1"}, replay.Setup{Topology: "path", Size: "1"})
		if strings.Contains(strings.Join(r[0].Warnings, ""), "every request starts at edge") != c.warned || strings.Contains(strings.Join(r[1].Warnings, ""), "every request") {
			t.Errorf("%+v: warnings %q and %q", c.requests, r[0].Warnings, r[1].Warnings)
		}
	}
}

func TestNetworkWarnings(t *testing.T) {
	trace := siteTrace(t, "ams", "lhr", "syd")
	for setup, want := range map[replay.Setup]string{
		{Routing: "hierarchical", Policy: "sieve"}:                                  "",
		{Routing: "stream-lru"}:                                                     "",
		{Topology: "tiers"}:                                                         "",
		{Routing: "static", Policy: "sieve"}:                                        "static decides by itself what caches keep, so it ignores the policy",
		{Routing: "none", Policy: "sieve"}:                                          "ignores the policy",
		{Routing: "hybrid", Policy: "lru:ttl=1h"}:                                   "placed ones never do",
		{Routing: "hierarchical:inside=hash", Topology: "cluster"}:                  "one cluster, so hierarchical is the same as hash",
		{Routing: "query", Topology: "cdn:servers=1"}:                               "under query each caches for itself alone",
		{Routing: "hash", Topology: "tiers:regions=1"}:                              "no request reached the caches parent1, shield",
		{Topology: "cluster:servers=2"}:                                             `"ams" at edge1, "lhr" at edge2, "syd" at edge1`,
		{Routing: "hr-symmetric", Assignment: networkFile(t, "a.csv", "ams,edge2")}: "lacks 2 of the trace's 3 objects",
	} {
		setup.Size = "5"
		warnings := runNetworks(t, trace, setup)[0].Warnings
		if len(warnings) != min(len(want), 1) || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("%v: warnings %q, want %q", setup, warnings, want)
		}
	}
}
