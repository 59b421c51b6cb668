package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// advise tries a change against each cause of misses, and ranks those that help.
// Nothing is tried against uncacheable responses, which may be private.
func (d *diagnosis) advise(ctx context.Context, r *Result) []Advice {
	proposals := slices.Concat(d.sizeProposals(), d.lifetimeProposals(), d.keyProposals())
	base := d.runs
	if d.sample != d.whole {
		base = d.sample.runs(d.model, false)
	}
	advice := []Advice{}
	var bestPolicy Advice
	for i, p := range d.predict(ctx, d.sample, base, proposals) {
		a := Advice{p, r.Logged.OriginBytes - p.OriginBytes, proposals[i].condition}
		const leastGain = 0.002
		switch {
		case a.SavedBytes <= 0 || share(a.SavedBytes, r.Logged.OriginBytes) < leastGain && p.HitRatio-r.Logged.HitRatio < leastGain:
		case proposals[i].policy == "":
			advice = append(advice, a)
		case a.SavedBytes > bestPolicy.SavedBytes:
			bestPolicy = a
		}
	}
	if bestPolicy.SavedBytes > 0 {
		advice = append(advice, bestPolicy)
	}
	slices.SortStableFunc(advice, func(a, b Advice) int { return cmp.Compare(b.SavedBytes, a.SavedBytes) })
	return advice
}

func (d *diagnosis) sizeProposals() (proposals []*proposal) {
	if d.model.evicts() {
		name := "twice the size at each site that evicts"
		if len(d.model.capacities) == 1 {
			name = "twice the size, " + d.amount(2*d.model.capacities[0])
		}
		proposals = append(proposals, &proposal{name: name, growth: 2, condition: "It needs that much more storage."})
		for _, policy := range []string{"s3fifo", "sieve"} {
			proposals = append(proposals, &proposal{name: "the policy " + policy, policy: policy, condition: "The server must offer that order of eviction."})
		}
	}
	if d.model.inactive > 0 {
		proposals = append(proposals, &proposal{
			name:      fmt.Sprintf("inactive objects kept for %s, not %s", duration(4*d.model.inactive), duration(d.model.inactive)),
			condition: "They take more storage.", adjust: func(m *model) { m.inactive *= 4 },
		})
	}
	if d.model.minUses > 1 {
		proposals = append(proposals, &proposal{
			name: "objects stored at their first request", condition: "The cache writes more, and fills sooner.",
			adjust: func(m *model) { m.minUses = 1 },
		})
	}
	return proposals
}

// lifetimeProposals lengthens the lifetimes of the classes that lose most to expiry.
func (d *diagnosis) lifetimeProposals() (proposals []*proposal) {
	const scale, mostGroups = 4, 3
	groups := slices.Clone(d.groups.all)
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(b.expiredBytes, a.expiredBytes) })
	for _, g := range groups {
		lifetime, _ := g.lifetime()
		if g.expiredBytes > 0 && lifetime > traces.AlwaysStale && lifetime < cache.Never/scale && len(proposals) < mostGroups {
			proposals = append(proposals, &proposal{
				name: fmt.Sprintf("a lifetime of %s, not %s, for %s", duration(scale*lifetime), duration(lifetime), g.name), scale: scale, group: g,
				condition: fmt.Sprintf("Viewers get staler content, up to %s old.", duration(scale*lifetime)),
			})
		}
	}
	if len(proposals) > 1 {
		proposals = append(proposals, &proposal{
			name: fmt.Sprintf("all lifetimes %d times as long", scale), scale: scale, condition: "Viewers get staler content.",
		})
	}
	return proposals
}

// keyProposals drops the known trackers, and then the other idle parameters too,
// since several may have to go before any two keys become one.
func (d *diagnosis) keyProposals() (proposals []*proposal) {
	idle := slices.DeleteFunc(slices.Clone(d.idle), func(name string) bool { return d.whole.ignoring.Has([]byte(name)) })
	known := slices.DeleteFunc(slices.Clone(idle), func(name string) bool { return !slices.Contains(trackers, name) })
	for _, names := range slices.CompactFunc([]query.Names{known, idle}, slices.Equal) {
		if len(names) > 0 {
			proposals = append(proposals, &proposal{
				name: strings.Join(names, ", ") + " out of the key", dropped: names,
				condition: "Only if the content does not depend on that part of the query, and access is checked before the cache.",
			})
		}
	}
	return proposals
}

// duration keeps to seconds where minutes would be a fraction.
func duration(microseconds int64) string {
	if seconds := float64(microseconds) / second; seconds >= 600 || microseconds%(60*second) == 0 {
		return units.Seconds(seconds)
	}
	return units.Figures(float64(microseconds)/second) + " s"
}
