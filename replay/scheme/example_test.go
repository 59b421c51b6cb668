package scheme_test

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"maps"
	"slices"
	"time"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/scheme"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// A routing scheme: after a miss, the edge asks its nearest neighbour before the origin.
func Example() {
	askNeighbour := &scheme.Scheme{Name: "ask-neighbour", Start: func(n scheme.Network) (func(scheme.Request), error) {
		neighbour := map[scheme.Node]scheme.Node{}
		for _, cache := range n.Caches() {
			byDelay := slices.SortedStableFunc(slices.Values(n.Caches()), func(a, b scheme.Node) int {
				return cmp.Compare(n.Delay(cache, a), n.Delay(cache, b))
			})
			neighbour[cache] = byDelay[min(1, len(byDelay)-1)]
		}
		return func(r scheme.Request) {
			if _, missed := n.FetchFrom(r.Local, neighbour[r.Local]); len(missed) > 0 {
				n.Store(r.Local)
			}
		}, nil
	}}

	// A graph of routers alone gets a cache and a client at each, and an origin.
	graph := &topology.Graph{
		Name:  "two cities",
		Nodes: []topology.Node{{Name: "Paris"}, {Name: "Lyon"}},
		Links: []topology.Link{{A: 0, B: 1, Delay: 2 * time.Millisecond}},
	}
	compare(replay.Setup{Graph: graph, Routing: "edge", Size: "4"}, replay.Setup{Graph: graph, Scheme: askNeighbour, Size: "4"})
	// Output:
	// edge on two cities hits 20%
	// ask-neighbour on two cities hits 30%
}

// A placement scheme: each minute, every edge loads what its clients have asked for most.
func Example_placement() {
	mostWanted := &scheme.Scheme{Name: "most-wanted", Reserved: 1, Start: func(n scheme.Network) (func(scheme.Request), error) {
		demand, due := map[scheme.Node]map[int32]int{}, time.Minute
		for _, cache := range n.Caches() {
			demand[cache] = map[int32]int{}
		}
		return func(r scheme.Request) {
			if r.Time >= due {
				for cache, requests := range demand {
					n.Place(cache, slices.SortedFunc(maps.Keys(requests), func(a, b int32) int {
						return cmp.Or(requests[b]-requests[a], int(a-b))
					}))
				}
				due = r.Time + time.Minute
			}
			demand[r.Local][r.Object]++
			n.Fetch()
		}, nil
	}}
	compare(replay.Setup{Topology: "cluster", Routing: "edge", Size: "4"}, replay.Setup{Topology: "cluster", Scheme: mostWanted, Size: "4"})
	// Output:
	// edge on cluster hits 25%
	// most-wanted on cluster hits 48%
}

// compare replays a trace in which object i is requested in proportion to 1/i.
func compare(setups ...replay.Setup) {
	var requests traces.Batch
	for round := range int32(2000) {
		for object := range int32(40) {
			if round%(object+1) == 0 {
				requests.Object = append(requests.Object, object)
			}
		}
	}
	builder := traces.NewBuilder(traces.Object)
	if err := builder.Add(&requests); err != nil {
		log.Fatal(err)
	}
	trace, err := builder.Finish(context.Background(), traces.Tables{})
	if err != nil {
		log.Fatal(err)
	}
	results, err := replay.Run(context.Background(), trace, setups, replay.Options{})
	if err := cmp.Or(err, trace.Close()); err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Printf("%s on %s hits %.0f%%\n", r.Routing, r.Topology, 100*r.HitRatio())
	}
}
