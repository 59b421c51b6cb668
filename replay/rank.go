package replay

import (
	"cmp"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/filename"
	"github.com/wlab/wlab/replay/cache"
)

// A Standing is how one policy or scheme did, over all its sizes.
type Standing struct {
	// Name tells it from the others that were ranked: "lru", "lce with arc".
	Name    string
	Results []Result
	// Saved is the share of the baseline's cost that it avoids, as a mean over
	// the capacities at which both ran and the baseline has a cost.
	Saved float64
	// Baseline marks the one that the others are measured against.
	Baseline bool
	// Offline marks a policy that knows the future, and Bound a limit that no
	// policy passes. Neither is Practical, and nor is an infinite cache.
	Offline, Bound, Practical bool
}

// Rank returns the policies or schemes of one trace's results, the one that
// saves most first. They are measured against lru or lce, or else the first.
// A nil cost counts misses. Failed runs are left out.
func Rank(results []Result, cost func(Result) float64) []Standing {
	if cost == nil {
		cost = func(r Result) float64 { return float64(r.Misses) }
	}
	results = slices.DeleteFunc(slices.Clone(results), func(r Result) bool { return r.Err != nil })
	names, _ := Names(results)
	var standings []Standing
	for i, r := range results {
		at := slices.IndexFunc(standings, func(s Standing) bool { return s.Name == names[i] })
		if at < 0 {
			at, standings = len(standings), append(standings, newStanding(names[i], r.Policy))
		}
		standings[at].Results = append(standings[at].Results, r)
	}
	if len(standings) == 0 {
		return nil
	}
	baseline := &standings[max(0, slices.IndexFunc(standings, func(s Standing) bool { return s.Name == "lru" || s.Name == defaultRouting }))]
	baseline.Baseline = true
	for i := range standings {
		standings[i].Saved = meanSaving(standings[i].Results, baseline.Results, cost)
	}
	slices.SortStableFunc(standings, func(a, b Standing) int { return cmp.Compare(b.Saved, a.Saved) })
	return standings
}

func newStanding(name, policy string) Standing {
	bare, _, _ := strings.Cut(policy, ":")
	parsed, err := cache.Parse(bare)
	offline, bound := err == nil && parsed.Offline(), bare == boundName
	return Standing{Name: name, Offline: offline, Bound: bound, Practical: !offline && !bound && bare != "infinite"}
}

// String returns the name, marked if it is offline or a bound.
func (s Standing) String() string {
	switch {
	case s.Bound:
		return s.Name + " (bound)"
	case s.Offline:
		return s.Name + " (offline)"
	}
	return s.Name
}

func meanSaving(results, baseline []Result, cost func(Result) float64) float64 {
	var sum, count float64
	for _, r := range results {
		at := slices.IndexFunc(baseline, func(b Result) bool { return b.Capacity == r.Capacity && b.Seed == r.Seed })
		if at >= 0 && cost(baseline[at]) > 0 {
			sum, count = sum+1-cost(r)/cost(baseline[at]), count+1
		}
	}
	return sum / max(count, 1)
}

// Names returns for each result the words that tell it from the others at its
// size, and what networks have in common, such as "lru caches on cdn". A file
// goes by its name, without its folder.
func Names(results []Result) (varying []string, shared string) {
	// A scheme that brings its own policy runs with no other, so it goes unsaid.
	policies, compared := map[string]string{}, map[string]bool{}
	var topologies, cachePolicies []string
	for _, r := range results {
		compared[r.Routing] = compared[r.Routing] || cmp.Or(policies[r.Routing], r.Policy) != r.Policy
		policies[r.Routing] = r.Policy
		if r.Routing != "" && !slices.Contains(topologies, r.Topology) {
			topologies = append(topologies, r.Topology)
		}
		if r.Routing != "" && r.Policy != "none" && !slices.Contains(cachePolicies, r.Policy) {
			cachePolicies = append(cachePolicies, r.Policy)
		}
	}
	brief := filename.WithoutFolders(topologies)
	for _, r := range results {
		name := cmp.Or(r.Routing, r.Policy)
		if r.Routing != "" && compared[r.Routing] {
			name += " with " + r.Policy
		}
		if r.Routing != "" && len(topologies) > 1 {
			name += " on " + brief[r.Topology]
		}
		varying = append(varying, name)
	}
	if len(cachePolicies) == 1 {
		shared = cachePolicies[0] + " caches"
	}
	if len(topologies) == 1 {
		shared += " on " + brief[topologies[0]]
	}
	return varying, strings.TrimSpace(shared)
}
