package diagnose

import (
	"slices"

	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// Grace is the time after its lifetime in which a copy is still served, while it
// is fetched again. Varnish logs that as a plain hit, and the fetch not at all.

// usualGraces are in seconds. Varnish's default comes first, and wins a tie.
var usualGraces = []int64{10, 2, 5, 15, 20, 30, 60, 120, 300, 600, 3600, 86400}

// loggedGrace returns the shortest usual grace that covers the verdicts of stale.
func loggedGrace(evidence []observation, l *lifetimes) int64 {
	var overdue []int64
	for i := range evidence {
		if o := &evidence[i]; o.kind == verdict.Stale {
			if lifetime := l.root.find(&o.traits).of(o.lifetime); lifetime > 0 && o.age > lifetime {
				overdue = append(overdue, o.age-lifetime)
			}
		}
	}
	if len(overdue) < fewestVerdicts {
		return 0
	}
	slices.Sort(overdue)
	longest := overdue[len(overdue)*99/100]
	for _, grace := range slices.Sorted(slices.Values(usualGraces)) {
		if longest <= (grace+1)*second {
			return grace * second
		}
	}
	return longest
}

// bestGrace tries each usual grace below a limit, with the lifetimes that go with it.
func (c *calibrator) bestGrace(limit int64, under func(grace int64) *lifetimes) (best *model, fewest trial) {
	for _, seconds := range usualGraces {
		if grace := seconds * second; grace < limit {
			m := c.best.changed(func(m *model) { m.lifetimes, m.stale = under(grace), grace })
			if t := c.try(m, c.site, c.trial.capacity); best == nil || t.beats(fewest) {
				best, fewest = m, t
			}
		}
	}
	return best, fewest
}

// tryGraceOnLogged asks whether grace explains a cache that seems to keep copies
// beyond their logged lifetimes. If it does so as well, it is the likelier.
func (c *calibrator) tryGraceOnLogged() {
	if c.byKind[verdict.Stale] > 0 || !slices.ContainsFunc(c.best.classes, func(c *class) bool { return !c.logged && c.lifetime > 0 }) {
		return
	}
	asLogged := c.best.with(func(r *rule) { r.logged = r.logged || r.lifetime > 0 })
	if m, t := c.bestGrace(cache.Never, func(int64) *lifetimes { return asLogged }); !c.trial.beats(t) {
		c.best, c.trial = m, c.findCapacity(m, c.site, c.trial.capacity)
	}
}

// tryGraceOnFitted fits lifetimes anew. Under grace only the request that follows a
// logged fetch tells an age, and it finds lifetime and grace together.
func (c *calibrator) tryGraceOnFitted() {
	if !c.wrongAbove(0.005) || c.byKind[verdict.Stale] > 0 || !c.Columns().Has(traces.Time) {
		return
	}
	following := slices.DeleteFunc(slices.Clone(c.evidence), func(o observation) bool { return !o.followsFetch })
	both := fitLifetimes(following, len(c.sites), sinceUse)
	shortest := int64(cache.Never)
	for _, class := range both.classes {
		if class.lifetime > second {
			shortest = min(shortest, class.lifetime)
		}
	}
	if shortest == cache.Never {
		return
	}
	m, t := c.bestGrace(shortest, func(grace int64) *lifetimes {
		return both.with(func(r *rule) {
			if r.lifetime > grace && r.lifetime < cache.Never {
				r.lifetime -= grace
			}
		})
	})
	if m != nil && t.beats(c.trial) {
		c.adopt(m, c.findCapacity(m, c.site, c.trial.capacity))
	}
}

// with returns the same classes after a change to each rule.
func (l *lifetimes) with(change func(*rule)) *lifetimes {
	changed := &lifetimes{clock: l.clock}
	var clone func(c *class) *class
	clone = func(c *class) *class {
		copied := &class{rule: c.rule, conditions: c.conditions}
		change(&copied.rule)
		changed.classes = append(changed.classes, copied)
		for _, e := range c.exceptions {
			classes := map[int32]*class{}
			for value, inner := range e.classes {
				classes[value] = clone(inner)
			}
			copied.exceptions = append(copied.exceptions, exceptions{e.trait, classes})
		}
		return copied
	}
	changed.root = clone(l.root)
	return changed
}
