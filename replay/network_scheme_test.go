package replay_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/scheme"
)

func ownScheme(name string, serve func(n scheme.Network, r scheme.Request)) *scheme.Scheme {
	return &scheme.Scheme{Name: name, Start: func(n scheme.Network) (func(scheme.Request), error) {
		return func(r scheme.Request) { serve(n, r) }, nil
	}}
}

func TestOwnSchemesEqualTheBuiltInOnes(t *testing.T) {
	storeInAll := func(n scheme.Network, caches []scheme.Node) {
		for _, cache := range caches {
			n.Store(cache)
		}
	}
	for name, serve := range map[string]func(scheme.Network, scheme.Request){
		"lce": func(n scheme.Network, _ scheme.Request) {
			_, missed := n.Fetch()
			storeInAll(n, missed)
		},
		"lcd": func(n scheme.Network, _ scheme.Request) {
			_, missed := n.Fetch()
			storeInAll(n, missed[max(len(missed)-1, 0):])
		},
		"hr-symmetric:method=modulo": func(n scheme.Network, r scheme.Request) {
			_, missed := n.FetchFrom(n.Caches()[network.Mix(r.Hash)%uint64(len(n.Caches()))])
			storeInAll(n, missed)
		},
	} {
		for _, policy := range []string{"lru", "sieve:ttl=logged:stale=20s:revalidate=true", "lru:chunk=128"} {
			setup := replay.Setup{Topology: "testdata/network/mesh.graphml", Policy: policy, Size: "10%"}
			builtIn, own := setup, setup
			builtIn.Routing, own.Scheme = name, ownScheme(name, serve)
			r := runNetworks(t, httpTrace(t, true), builtIn, own)
			if strings.HasPrefix(name, "hr-") { // which counts the load at the cache, not at the local server
				for i := range r {
					r[i].Measures = slices.DeleteFunc(r[i].Measures, func(m replay.Measure) bool { return m.Name == "load_imbalance" })
				}
			}
			if diff := cmp.Diff(r[0], r[1]); diff != "" {
				t.Errorf("%s with %s (-built-in +own):\n%s", name, policy, diff)
			}
		}
	}
}

func TestOwnSchemePlacesQueriesAndReports(t *testing.T) {
	requests := networktest.Script("client1:a client1:b client1:c client1:b client2:a")
	for i := range requests {
		requests[i].Size = map[string]int64{"a": 4, "b": 3, "c": 1}[requests[i].Object]
	}
	own := ownScheme("own", func(n scheme.Network, r scheme.Request) {
		first, second := n.Caches()[0], n.Caches()[1]
		switch r.Time.Seconds() {
		case 0: // a and c fit the reserved 5 bytes
			n.Report("held", float64(n.Place(first, []int32{0, 0, 1, 2})))
		case 3: // only b is sent
			n.Place(first, []int32{2, 1})
			n.Query(first, second)
			n.Query(first, second)
		}
		if source, _ := n.Fetch(); source == r.Origin && r.Object == 1 {
			n.Store(second) // off the way
		}
		if n.Has(second, 1) && len(n.Path(r.Client, second)) == 2 {
			n.Report("found", 1)
		}
	})
	own.Reserved = 0.5
	r := runNetworks(t, networktest.Trace(t, requests), replay.Setup{Topology: "cluster:servers=2", Scheme: own, Size: "10", Detail: true})[0]
	want := replay.Counts{Requests: 5, Hits: 3, Misses: 2, Bytes: 15, HitBytes: 8, MissedBytes: 7, OriginBytes: 7 + 5 + 3 + 3, WrittenBytes: 11}
	if copies := []replay.PlacedCopy{{Object: "b", Layer: 1, Bytes: 3}, {Object: "c", Layer: 1, Bytes: 1}}; r.Counts != want || !slices.Equal(r.Detail.Copies, copies) {
		t.Errorf("%+v with the copies %v, want %+v with %v", r.Counts, r.Detail.Copies, want, copies)
	}
	networkExpect(t, r, map[string]float64{"held": 2, "found": 1, "placement_bytes": 11, "query_messages": 2, "routing_delay_ms": 4.0 / 5})
}

func TestFaultsOfAnOwnSchemeFailItsRun(t *testing.T) {
	trace := networktest.Trace(t, networktest.Script("u:a u:b"))
	for want, serve := range map[string]func(scheme.Network, scheme.Request){
		"neither Fetch nor FetchFrom for request 1": func(scheme.Network, scheme.Request) {},
		"once for each request":                     func(n scheme.Network, _ scheme.Request) { n.Fetch(); n.Fetch() },
		"Store before Fetch":                        func(n scheme.Network, r scheme.Request) { n.Store(r.Local) },
		"Reserved share is 0":                       func(n scheme.Network, r scheme.Request) { n.Place(r.Local, nil) },
		`named "hits"`:                              func(n scheme.Network, _ scheme.Request) { n.Fetch(); n.Report("hits", 1) },
		"network_scheme_test.go":                    func(n scheme.Network, _ scheme.Request) { n.Fetch(9999) },
	} {
		results, err := replay.Run(t.Context(), trace, []replay.Setup{{Scheme: ownScheme("own", serve), Size: "1"}, {Routing: "lce", Size: "1"}}, replay.Options{})
		var panicked *replay.PanicError
		if err == nil || !strings.Contains(err.Error(), want) || results[1].Err != nil || errors.As(err, &panicked) != strings.HasSuffix(want, ".go") {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	if err := (replay.Setup{Scheme: &scheme.Scheme{Name: "own"}, Size: "1"}).Check(); err == nil || !strings.Contains(err.Error(), "Start") {
		t.Errorf("a scheme without a Start: %v", err)
	}
}
