package diagnose

import (
	"cmp"
	"maps"
	"slices"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// A group is what is shown as a class: the entries of a class of the tree that
// share a top folder, or a host.
type group struct {
	name                  string
	values                map[trait]int32 // that define it
	common                traits          // that all its members share, or tooRare
	class                 *class
	requests, missedBytes int64
	misses                [causeCount]int64
	expiredBytes          int64
	passed, oldestHit     int64
	lifetimes             map[int64]int64 // logged ones, with how many of the first requests had each
}

func (g *group) count(e *event, why cause, age int64) {
	if g.requests++; e.kind.IsHit() {
		g.oldestHit = max(g.oldestHit, age)
	} else {
		g.misses[why]++
		g.missedBytes += e.sent
		g.expiredBytes += e.size * count(why == expired)
	}
	const enough = 1000
	if e.passes() {
		g.passed++
	} else if g.requests <= enough && g.class.logged && e.lifetime != 0 {
		g.lifetimes[e.lifetime]++
	}
}

func (g *group) missed() (sum int64) {
	for _, n := range g.misses {
		sum += n
	}
	return sum
}

// lifetime returns the group's typical lifetime, and whether that was logged.
func (g *group) lifetime() (lifetime int64, logged bool) {
	switch {
	case g.passed*10 > g.requests*9:
		return traces.Uncacheable, true
	case len(g.lifetimes) > 0:
		return slices.MaxFunc(slices.Sorted(maps.Keys(g.lifetimes)), func(a, b int64) int { return cmp.Compare(g.lifetimes[a], g.lifetimes[b]) }), true
	case g.class == nil:
		return cache.Never, false
	}
	return g.class.lifetime, false
}

// extend scales the causes of a sample's misses so that they add up to the log's.
// Expired and uncacheable misses may come from a few objects, which a sample has
// or lacks, so they take what the other causes leave.
func (g *group) extend(share float64, misses int64) {
	last := unexplained
	switch lifetime, _ := g.lifetime(); {
	case lifetime == traces.Uncacheable || g.misses[uncacheable] > g.misses[expired]:
		last = uncacheable
	case lifetime != cache.Never || g.misses[expired] > 0:
		last = expired
	case g.missed() > 0:
		share = float64(g.missed()) / float64(max(misses, 1))
		last = cause(slices.Index(g.misses[:], slices.Max(g.misses[:])))
	}
	for why, n := range g.misses {
		if cause(why) != last {
			g.misses[why] = min(int64(float64(n)/share), misses)
			misses -= g.misses[why]
		}
	}
	g.misses[last] = misses
}

// extendToLog replaces the counts of a sample by those of the whole log.
func (g *grouping) extendToLog() {
	exact := map[*group]*totals{}
	totalsOf := byRequest(g.source, func(t *traits) *totals {
		group := g.group(g.model.root.find(t), *t)
		if exact[group] == nil {
			exact[group] = new(totals)
		}
		return exact[group]
	})
	for _, b := range g.Batches() {
		for row := range b.Object {
			if g.role(&b, row) == viewed {
				_, _, sent := extent(&b, row)
				totalsOf(&b, row).add(g.kinds[b.Cache[row]], sent)
			}
		}
	}
	for _, group := range g.all {
		t := cmp.Or(exact[group], new(totals))
		group.extend(g.whole.share, t.misses)
		group.requests, group.passed, group.missedBytes = t.requests, int64(share(group.passed, group.requests)*float64(t.requests)), t.missedBytes
	}
}

// mostClasses is how many are shown; the rest are added up.
const mostClasses = 20

func (g *grouping) classes() ([]Class, Misses) {
	groups := slices.DeleteFunc(slices.Clone(g.all), func(g *group) bool { return g.requests == 0 })
	g.nameGroups(groups)
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(b.missed(), a.missed()) })
	if len(groups) > mostClasses {
		rest := &group{name: "(further classes)"}
		for _, small := range groups[mostClasses-1:] {
			rest.add(small)
		}
		groups = append(groups[:mostClasses-1], rest)
	}
	classes := []Class{}
	var all group
	for _, group := range groups {
		all.add(group)
		lifetime, logged := group.lifetime()
		c := Class{
			Name: group.name, Uncacheable: lifetime == traces.Uncacheable, OldestHit: float64(group.oldestHit / second), Logged: logged,
			Requests: group.requests, HitRatio: share(group.requests-group.missed(), group.requests),
			MissedBytes: group.missedBytes, Misses: missesOf(group.misses),
		}
		if !c.Uncacheable && lifetime != cache.Never {
			c.Lifetime = new(float64(lifetime/1000) / 1000)
		}
		classes = append(classes, c)
	}
	return classes, missesOf(all.misses)
}

func (g *group) add(other *group) {
	g.requests += other.requests
	g.missedBytes += other.missedBytes
	for why, n := range other.misses {
		g.misses[why] += n
	}
}
