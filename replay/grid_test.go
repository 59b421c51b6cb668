package replay_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/replay"
)

func ExampleGrid() {
	grid := replay.Grid{
		Policies:   []string{"lru", "fifo:ttl=1d"},
		Parameters: []replay.Parameter{{Name: "ttl", Values: []string{"1h"}}},
		Sizes:      []string{"1%", "5%"},
	}
	for setup := range grid.All() {
		fmt.Println(setup)
	}
	// Output:
	// lru:ttl=1h at 1%
	// lru:ttl=1h at 5%
	// fifo:ttl=1d at 1%
	// fifo:ttl=1d at 5%
}

func TestOnlyWhatAllAskedForIsLeftOut(t *testing.T) {
	grid := replay.Grid{Policies: []string{"all:ttl=1h"}, Sizes: []string{"1%", "5%"}}
	setups, leftOut, err := grid.Setups()
	if err != nil || len(leftOut) == 0 || len(setups) != 2*(len(replay.AllPolicies())-len(leftOut)) {
		t.Errorf("%d setups, %v left out, %v", len(setups), leftOut, err)
	}
	for name, bad := range map[string]replay.Grid{
		"a policy by name": {Policies: []string{"all", "lbf:ttl=1h"}, Sizes: grid.Sizes},
		"a size":           {Policies: []string{"all"}, Sizes: []string{"1%", "big"}},
		"every policy":     {Policies: []string{"all:ttl=soon"}, Sizes: grid.Sizes},
	} {
		if bad.Check() == nil {
			t.Errorf("a fault of %s passes", name)
		}
	}
}

func TestRankIsByMeanShareOfMissesSaved(t *testing.T) {
	run := func(policy string, capacity, misses int64) replay.Result {
		return replay.Result{Policy: policy, Capacity: capacity, Counts: replay.Counts{Misses: misses}}
	}
	var got []string
	// fifo has fewer misses in all than arc, but saves a smaller share.
	for _, s := range replay.Rank([]replay.Result{
		run("fifo", 1, 60), run("fifo", 2, 10), run("lru", 1, 100), run("lru", 2, 10), run("arc", 1, 100), run("arc", 2, 5),
		run("belady", 1, 50), run("belady", 2, 1), {Policy: "failed", Err: errors.New("no")},
	}, nil) {
		got = append(got, fmt.Sprintf("%s %.2f %t %t", s.Name, s.Saved, s.Practical, s.Baseline))
	}
	if diff := cmp.Diff([]string{"belady 0.70 false false", "arc 0.25 true false", "fifo 0.20 true false", "lru 0.00 true true"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestNamesSayWhatDiffers(t *testing.T) {
	run := func(routing, policy, topology string) replay.Result {
		return replay.Result{Routing: routing, Policy: policy, Topology: topology}
	}
	for want, results := range map[string][]replay.Result{
		"lru, arc; ":                                  {run("", "lru", ""), run("", "arc", "")},
		"lce, lcd; lru caches on cdn":                 {run("lce", "lru", "cdn"), run("lcd", "lru", "cdn")},
		"static; on net.graphml":                      {run("static", "none", "/maps/net.graphml")},
		"lce with lru, lce with arc, static; on path": {run("lce", "lru", "path"), run("lce", "arc", "path"), run("static", "none", "path")},
		"lce on cdn, lce on path; lru caches":         {run("lce", "lru", "cdn"), run("lce", "lru", "path")},
	} {
		if names, shared := replay.Names(results); strings.Join(names, ", ")+"; "+shared != want {
			t.Errorf("got %q and %q, want %q", names, shared, want)
		}
	}
}
