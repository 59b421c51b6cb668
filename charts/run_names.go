package charts

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wlab/wlab/replay"
)

// RunNames returns for each result the words that tell it from the others at
// its size, and what networks have in common, such as "lru caches on cdn".
func RunNames(results []replay.Result) (varying []string, shared string) {
	if len(results) == 0 {
		return nil, ""
	}
	first := results[0]
	oneTopology := !slices.ContainsFunc(results, func(r replay.Result) bool { return r.Topology != first.Topology })
	// A scheme that brings its own policy runs with no other, so it goes unsaid.
	policies, compared := map[string]string{}, map[string]bool{}
	for _, r := range results {
		compared[r.Routing] = compared[r.Routing] || cmp.Or(policies[r.Routing], r.Policy) != r.Policy
		policies[r.Routing] = r.Policy
	}
	for _, r := range results {
		name := cmp.Or(r.Routing, r.Policy)
		if r.Routing != "" && compared[r.Routing] {
			name += " with " + r.Policy
		}
		if r.Routing != "" && !oneTopology {
			name += " on " + r.Topology
		}
		varying = append(varying, name)
	}
	if first.Routing == "" {
		return varying, ""
	}
	if !slices.ContainsFunc(results, func(r replay.Result) bool { return r.Policy != first.Policy }) {
		shared = first.Policy + " caches"
	}
	if oneTopology {
		shared += " on " + first.Topology
	}
	return varying, strings.TrimSpace(shared)
}
