package diagnose

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// A cause is why a request missed, in the order of the fields of Misses.
type cause int

const (
	firstRequest cause = iota
	uncacheable
	expired
	evicted
	splitKey
	unexplained
	causeCount
)

var causeNames = [causeCount]string{"first", "uncacheable", "expired", "evicted", "key", "unexplained"}

// Counts returns the names of the causes, as in JSON, and their counts.
func (m Misses) Counts() (names []string, counts []int64) {
	return slices.Clone(causeNames[:]), []int64{m.First, m.Uncacheable, m.Expired, m.Evicted, m.Key, m.Unexplained}
}

func missesOf(c [causeCount]int64) Misses {
	return Misses{c[firstRequest], c[uncacheable], c[expired], c[evicted], c[splitKey], c[unexplained]}
}

// explainer finds the cause of each logged miss at one site.
type explainer struct {
	*simulation
	outcomes []cache.Outcome
	aliases  []int32 // entries with the same content
	states   []entryState
}

type entryState struct {
	expires     int64 // by the logged verdicts
	uses        uint8 // counted until the cache stores the entry
	contentSeen bool  // for the first of some aliases
}

// explain splits the logged misses by cause and by class.
func (d *diagnosis) explain() ([]Class, Misses) {
	dropped, _ := query.ParseNames(d.options.DropQuery)
	merged := d.keys.merged(slices.Concat(d.idle, dropped))
	d.groups = newGrouping(d)
	for id, s := range d.whole.sites {
		x := explainer{d.whole.simulation(d.model, s), d.runs[id].outcomes, s.aliases(merged), make([]entryState, len(s.entries))}
		groups := d.groups.of(x.simulation)
		why := unexplained
		for i := range s.events {
			e := &s.events[i]
			if cause := x.next(i); e.place&opens != 0 || why == unexplained && !d.whole.byFirstChunk {
				why = cause
			}
			if e.role == viewed && e.place&closes != 0 {
				groups[e.entry].count(e, x.classes[e.entry], why)
			}
		}
		d.runs[id].outcomes = nil
	}
	return d.groups.classes()
}

// next returns why an event missed, if it did, and notes what its verdict tells.
func (x *explainer) next(i int) cause {
	e := &x.site.events[i]
	state, content := &x.states[e.entry], &x.states[e.entry]
	if x.aliases != nil {
		content = &x.states[x.aliases[e.entry]]
	}
	lifetime, _ := x.lifetime(e)
	if e.role == purging {
		state.expires = e.time
		return expired
	}
	if x.outcomes[i] == cache.Uncacheable {
		return uncacheable
	}
	why := unexplained
	switch {
	case e.kind == verdict.Expired:
		why = expired
	case state.uses == 0 && content.contentSeen:
		why = splitKey
	case int(state.uses) < x.minUses:
		why = firstRequest
	case e.time >= state.expires:
		why = expired
	case x.outcomes[i]&cache.Hit == 0 && (x.capacity > 0 || x.inactive > 0):
		why = evicted
	}
	switch {
	case state.uses == 0 && !e.fetches():
		state.expires = x.initialExpiry(e)
	case e.fetches() || x.outcomes[i]&cache.Stored != 0 && (x.stale > 0 || e.place&opens == 0):
		state.expires = x.clock.expiry(e.time, lifetime)
	}
	if state.uses = min(state.uses, math.MaxUint8-1) + 1; e.kind.IsHit() {
		state.uses = math.MaxUint8
	}
	content.contentSeen = true
	return why
}

// A group is what is shown as a class: the entries of a class of the tree that
// share a top folder, or a host.
type group struct {
	name                  string
	class                 *class
	requests, missedBytes int64
	misses                [causeCount]int64
	expiredBytes          int64
	passed                int64
	lifetimes             map[int64]int64 // logged ones, with the count of misses that had each
}

func (g *group) count(e *event, c *class, why cause) {
	g.requests++
	if !e.kind.IsHit() {
		g.misses[why]++
		g.missedBytes += e.sent
		g.expiredBytes += e.size * count(why == expired)
	}
	const enough = 1000
	if e.passes() {
		g.passed++
	} else if g.requests <= enough && c.logged && e.lifetime != 0 {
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
	case g.passed*10 >= g.requests*9:
		return traces.Uncacheable, true
	case len(g.lifetimes) > 0:
		return slices.MaxFunc(slices.Sorted(maps.Keys(g.lifetimes)), func(a, b int64) int { return cmp.Compare(g.lifetimes[a], g.lifetimes[b]) }), true
	case g.class == nil:
		return cache.Never, false
	}
	return g.class.lifetime, false
}

// mostClasses is how many are shown; the rest are added up.
const mostClasses = 20

// classes returns the groups, scaled so that their misses add up to the log's.
func (g *grouping) classes() ([]Class, Misses) {
	groups := slices.DeleteFunc(slices.Clone(g.all), func(g *group) bool { return g.requests == 0 })
	slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(b.missed(), a.missed()) })
	if len(groups) > mostClasses {
		rest := &group{name: "(further classes)"}
		for _, small := range groups[mostClasses-1:] {
			rest.requests += small.requests
			rest.missedBytes += small.missedBytes
			for why, n := range small.misses {
				rest.misses[why] += n
			}
		}
		groups = append(groups[:mostClasses-1], rest)
	}
	all := sumOf(g.runs, 0, periods)
	misses := apportion(g.total.misses, all.logged.misses)
	hits := apportion(g.total.requests-g.total.misses, all.requests-all.logged.misses)
	missedBytes := apportion(g.total.missedBytes, all.logged.missedBytes)
	classes := []Class{}
	var sum [causeCount]int64
	for _, group := range groups {
		c := Class{Name: group.name, Requests: hits(group.requests - group.missed()), MissedBytes: missedBytes(group.missedBytes)}
		hit := c.Requests
		var counts [causeCount]int64
		for why, n := range group.misses {
			counts[why] = misses(n)
			sum[why] += counts[why]
			c.Requests += counts[why]
		}
		c.Misses, c.HitRatio = missesOf(counts), share(hit, c.Requests)
		var lifetime int64
		lifetime, c.Logged = group.lifetime()
		if c.Uncacheable = lifetime == traces.Uncacheable; !c.Uncacheable && lifetime != cache.Never {
			c.Lifetime = new(float64(lifetime/1000) / 1000)
		}
		if group.class != nil && !c.Uncacheable {
			c.OldestHit = float64(group.class.oldestHit / second)
		}
		classes = append(classes, c)
	}
	if all.logged.misses == 0 {
		sum[unexplained] = g.total.misses
	}
	return classes, missesOf(sum)
}

// apportion returns a function that scales the parts of a sample, one after
// another, so that they add up to total when they did to sampled.
func apportion(total, sampled int64) func(part int64) int64 {
	var taken, given int64
	return func(part int64) int64 {
		if total == sampled || sampled == 0 {
			return part
		}
		taken += part
		part = int64(math.Round(float64(taken)/float64(sampled)*float64(total))) - given
		given += part
		return part
	}
}
