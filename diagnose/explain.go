package diagnose

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/replay/cache"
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
	fetched, expires int64 // by the logged verdicts
	uses             uint8 // counted until the cache stores the entry
	contentSeen      bool  // for the first of some aliases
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
				groups[e.entry].count(e, why, e.time-x.states[e.entry].fetched)
			}
		}
		d.runs[id].outcomes = nil
	}
	if d.whole.share < 1 {
		d.groups.extendToLog()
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
		state.fetched, state.expires = x.history.start, x.initialExpiry(e)
	case e.fetches() || x.outcomes[i]&cache.Stored != 0 && (x.stale > 0 || e.place&opens == 0):
		state.fetched, state.expires = e.time, x.clock.expiry(e.time, lifetime)
	}
	if state.uses = min(state.uses, math.MaxUint8-1) + 1; e.kind.IsHit() {
		state.uses = math.MaxUint8
	}
	content.contentSeen = true
	return why
}
