package generate_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/traces"
)

// sitesByName returns the sites' shares of the requests, in the order of their names.
func sitesByName(t *testing.T, trace *traces.Trace) (shares []float64) {
	t.Helper()
	names, byName, siteOf := trace.Names(traces.Site), map[string]float64{}, map[int32]int32{}
	for _, b := range trace.Batches() {
		for row, site := range b.Site {
			byName[names.At(site)] += 1 / float64(trace.Len())
			if known, seen := siteOf[b.Client[row]]; seen && known != site {
				t.Fatalf("client %d is at two sites", b.Client[row])
			}
			siteOf[b.Client[row]] = site
		}
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		shares = append(shares, byName[name])
	}
	return shares
}

func TestRequestersOfATwin(t *testing.T) {
	original := draw(t, preset(t, "zipf", "requests=8k", "objects=1000", "sites=12", "site_skew=1", "taste=0.3", "clients=300"), generate.Options{})
	m, want := fitted(t, original, fit.Options{}), sitesByName(t, original)
	for name, twin := range map[string]*traces.Trace{
		"same": draw(t, m, generate.Options{}), "longer": draw(t, m, generate.Options{Requests: 80_000}),
		"busier": draw(t, m, generate.Options{Scale: 3}), "crowded": draw(t, set(t, m, "crowd_share=1%"), generate.Options{}),
	} {
		got := sitesByName(t, twin)
		if len(got) != len(want) {
			t.Fatalf("%s: %d sites, want %d", name, len(got), len(want))
		}
		for i := range want {
			wantNear(t, name+": a site's share", got[i], want[i], 0.05)
		}
	}
	if set(t, m, "clients=50").Locality.Requesters == nil || set(t, m, "taste=1").Locality.Requesters != nil {
		t.Error("a change to the sites must remove the requesters, and one to their clients must not")
	}
	for path, value := range map[string]string{
		"groups.0": "2", "groups": "[]", "audiences": "[0]", "audiences.0": "3", "draws": "[]", "draws.0": "[]", "draws.0.0": "[1000]",
		"draws.0.0.0": "1001", "copies.0": "[1]", "copies.0.0": "999", "copies.0.1": "-1", "name_order.0": "12", "same_client": "2",
	} {
		broken := m.Clone()
		if err := broken.Set("locality.requesters."+path, value); err != nil {
			t.Fatal(err)
		}
		if _, err := generate.Trace(t.Context(), broken, generate.Options{}); err == nil || !strings.Contains(err.Error(), "locality.requesters") {
			t.Errorf("%s=%s: got %v", path, value, err)
		}
	}
}
