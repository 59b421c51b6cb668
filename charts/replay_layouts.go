package charts

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/replay"
)

// bySize draws a column against capacity, or as bars if there is only one.
func (s runSet) bySize(p *Plot, standings []replay.Standing) *Table {
	p.Title, p.Log = p.YLabel+" by cache size", []string{"x"}
	if s.prefix != "" && len(standings) > mostLines {
		p.Kind = "heatmap"
	} else if standings = keepBest(standings, &p.Subtitle); len(s.capacities) == 1 {
		p.Title, p.X, p.By, p.Log = p.YLabel+" with a cache of "+s.capacityName(s.capacities[0]), "policy", nil, nil
		if s.prefix != "" {
			p.XLabel = "Scheme"
		}
	}
	return newTable(replay.Table(renamed(standings)))
}

// ranking compares every policy with the baseline.
func (s runSet) ranking(p *Plot, standings []replay.Standing) *Table {
	if len(standings) < 2 {
		return nil
	}
	t := newTable(replay.Table(renamed(standings)))
	baseline := standings[slices.IndexFunc(standings, func(s replay.Standing) bool { return s.Baseline })].Name
	// As a condition on the policy, lru would match lru:ttl=1h too.
	for i, policy := range t.cells("policy") {
		t.Rows[i] = append(t.Rows[i], strconv.FormatBool(policy == baseline))
	}
	t.Header = append(t.Header, "is_baseline")
	p.Caption = "The share of " + baseline + "'s " + strings.ToLower(p.YLabel) + " that each policy avoids, best first: blue is better, orange worse."
	p.Kind, p.Baseline, p.Relative = "heatmap", []Condition{{"is_baseline", []string{"true"}}}, "reduction"
	p.YLabel += " saved"
	p.Title = p.YLabel + " against " + baseline
	return t
}

// overTime has a line for each size of a lone policy or scheme, or else for
// each of them at the middle size.
func (s runSet) overTime(p *Plot, standings []replay.Standing) *Table {
	if slices.ContainsFunc(s.results, func(r replay.Result) bool { return len(r.Windows) == 0 }) {
		return nil
	}
	results, middle := renamed(keepBest(standings, &p.Subtitle)), s.capacities[len(s.capacities)/2]
	shown := func(capacity int64) bool { return capacity == middle }
	p.Title = p.YLabel + " over time, with a cache of " + s.capacityName(middle)
	if len(standings) == 1 {
		p.Title, p.By = p.YLabel+" over time: "+standings[0].Name, []string{"size"}
		stride := (len(s.capacities)-1)/mostLines + 1
		shown = func(capacity int64) bool {
			return (len(s.capacities)-1-slices.Index(s.capacities, capacity))%stride == 0
		}
		slices.Reverse(results)
	}
	t := newTable(replay.WindowTable(slices.DeleteFunc(results, func(r replay.Result) bool { return !shown(r.Capacity) })))
	p.Name, p.X, p.XLabel, p.Caption = p.Name+"-over-time", "start", "Start of window", "One point a window. "+p.Caption
	if len(distinct(t.cells("start"))) < len(s.results[0].Windows) || s.results[0].Windows[0].Start.IsZero() {
		p.X, p.XLabel = "first_request", ""
	}
	if m, _ := replay.Column(p.Y[0]); m.Unit == catalog.Volume {
		p.YLabel += " per window"
	}
	return t
}

// keepBest leaves of too many lines the best, and the yardsticks that readers
// look for. It says so in the subtitle.
func keepBest(standings []replay.Standing, subtitle *string) []replay.Standing {
	if len(standings) <= mostLines {
		return standings
	}
	*subtitle = fmt.Sprintf("%d of %d: the best, and the usual yardsticks; %s", mostLines, len(standings), *subtitle)
	bounded := slices.ContainsFunc(standings, func(s replay.Standing) bool { return s.Bound })
	priority := func(s replay.Standing) int {
		switch {
		case s.Baseline, s.Bound, s.Name == "belady" && !bounded:
			return 0
		case s.Practical:
			return 1
		}
		return 2
	}
	kept := slices.SortedStableFunc(slices.Values(standings), func(a, b replay.Standing) int { return priority(a) - priority(b) })[:mostLines]
	return slices.DeleteFunc(slices.Clone(standings), func(s replay.Standing) bool {
		return !slices.ContainsFunc(kept, func(k replay.Standing) bool { return k.Name == s.Name })
	})
}

// renamed returns the results with just two settings: the standing's name as
// the policy, and the capacity as the size. Each pair occurs once for a seed.
func renamed(standings []replay.Standing) (results []replay.Result) {
	seen := map[replay.Setup]bool{}
	for _, standing := range standings {
		for _, r := range standing.Results {
			r.Policy, r.Topology, r.Routing, r.Warmup, r.Size = standing.Name, "", "", 0, replay.Size(strconv.FormatInt(r.Capacity, 10))
			if key := (replay.Setup{Policy: r.Policy, Size: r.Size, Seed: r.Seed}); !seen[key] {
				results, seen[key] = append(results, r), true
			}
		}
	}
	return results
}
