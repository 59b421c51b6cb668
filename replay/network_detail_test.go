package replay_test

import (
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/networktest"
	"github.com/wlab/wlab/replay/topology"
)

func TestDetailOfAShortPath(t *testing.T) {
	requests := networktest.Script("u:a u:a u:b u:a")
	for i := range requests {
		requests[i].Size = 10
	}
	results := runNetworks(t, networktest.Trace(t, requests), replay.Setup{Topology: "tiers:regions=1:edges=1:parent-size=0:shield-size=2x", Size: "10", Detail: true})
	results[0].Topology, results[0].Detail.Copies = "t", []replay.PlacedCopy{{Node: 2, Object: "=1+1", Layer: 1, Bytes: 10}}
	for want, write := range map[string]func(io.Writer, []replay.Result) error{
		`node,label,role,cluster,node_capacity,hits,load,lookups,lookup_hit_ratio,sent_bytes,written_bytes
edge1,,router,1,10,1,4,4,0.25,10,30
parent1,,router,0,0,0,0,0,,0,0
shield,,router,0,20,1,1,3,0.3333333333333333,10,20
origin,,origin,0,0,0,2,0,,20,0
`: replay.WriteNodesCSV,
		"from,to,tier,delay_ms,traffic_bytes\nedge1,parent1,2,5,30\nparent1,shield,1,25,30\nclient1,edge1,3,1,40\norigin,shield,1,25,20\n": replay.WriteLinksCSV,
		"node,object,layer,bytes\nshield,'=1+1,1,10\n": replay.WriteCopiesCSV,
	} {
		var out strings.Builder
		if err := write(&out, results); err != nil {
			t.Fatal(err)
		}
		settings := strings.NewReplacer("policy,topology,routing,unit,size,capacity,", "", "lru,t,lce,bytes,10,10,", "", ",warmup,seed,version", "", ",0,0,1\n", "\n")
		if diff := cmp.Diff(want, settings.Replace(out.String())); diff != "" {
			t.Error(diff)
		}
	}
}

func TestDetailAddsUpToTheTotals(t *testing.T) {
	plain, ranged := networktest.Trace(t, networktest.Skewed(7, 1000, 200, 40)), httpTrace(t, true)
	for _, scheme := range replay.Schemes() {
		setup := replay.Setup{Topology: "cdn:message=1", Routing: scheme.Name, Size: "10%", Warmup: "100", Detail: true}
		for _, r := range append(runNetworks(t, plain, setup), runNetworks(t, ranged, setup)...) {
			var tiers [4]float64
			for i, link := range r.Detail.Graph.Links {
				tiers[link.Tier] += r.Detail.LinkBytes[i]
			}
			networkExpect(t, r, map[string]float64{"tier1_bytes": tiers[1], "tier2_bytes": tiers[2], "tier3_bytes": tiers[3]})
			var sum replay.Counts
			for i, used := range r.Detail.Nodes {
				if sum.WrittenBytes += used.Written; r.Detail.Graph.Nodes[i].Role == topology.Origin {
					sum.OriginBytes += used.SentBytes
				} else {
					sum.Hits += used.Served
				}
			}
			if sum.Hits != r.Hits || sum.OriginBytes != r.OriginBytes || sum.WrittenBytes != r.WrittenBytes {
				t.Errorf("%s: the nodes sum to %+v, want %+v", scheme.Name, sum, r.Counts)
			}
		}
	}
}

// A window must measure what a run does that warms up until it and ends with it.
func TestWindowsHaveTheNetworksMeasures(t *testing.T) {
	requests := networktest.Skewed(8, 1000, 200, 40)
	for _, scheme := range []string{"lce", "hierarchical:inside=digest"} {
		setup := replay.Setup{Topology: "cdn:message=1:streams=" + strconv.Itoa(len(scheme)/10*3), Routing: scheme, Size: "50", Warmup: "100", Window: "400"}
		r := runNetworks(t, networktest.Trace(t, requests), setup)[0]
		if len(r.NetworkWindows) != 3 {
			t.Fatalf("%d windows", len(r.NetworkWindows))
		}
		for i, w := range r.Windows {
			setup.Warmup, setup.Window = replay.Period(strconv.Itoa(int(w.First))), ""
			got, want := r.During(i), runNetworks(t, networktest.Trace(t, requests[:w.First+w.Requests]), setup)[0]
			if got.Counts != want.Counts || got.Hops != want.Hops || got.RoundTripMs != want.RoundTripMs || len(got.Measures) < 20 {
				t.Errorf("%s, window %d: %+v, want %+v", scheme, i, got, want)
			}
			for _, m := range got.Measures {
				tolerance := 1e-9
				if strings.HasPrefix(m.Name, "response_p") {
					tolerance = 0.004
				}
				if value, _ := want.Measure(m.Name); math.Abs(m.Value-value) > tolerance*value {
					t.Errorf("%s, window %d: %s = %v, want %v", scheme, i, m.Name, m.Value, value)
				}
			}
		}
		r.Warnings = []string{"A warning."}
		var back replay.Result
		if data, err := json.Marshal(r); err != nil || json.Unmarshal(data, &back) != nil || !cmp.Equal(r, back) {
			t.Errorf("JSON changes the result (%v):\n%s", err, cmp.Diff(r, back))
		}
		header, rows := replay.WindowTable([]replay.Result{r})
		for i, name := range header {
			if _, described := replay.Column(name); !described || rows[2][i] == "" {
				t.Errorf("the column %s is not described, or is empty", name)
			}
		}
	}
}
