package diagnose

import (
	"math"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// tally counts the viewers' requests of some period.
type tally struct {
	requests          int64
	logged, simulated losses
	// Of the requests on which the simulation had a say, how many it was right
	// about and how many not, by the logged verdict.
	hits, misses, falseHits, falseMisses int64
	firstMisses                          int64 // right about, but only because they were first requests
	assumed                              int64 // first requests that hit, taken as the cache's initial contents
	uncached                             int64 // logged misses that passed the cache
}

// losses are what a cache did not save.
type losses struct{ misses, missedBytes, originBytes int64 }

func (l *losses) add(other losses) {
	l.misses += other.misses
	l.missedBytes += other.missedBytes
	l.originBytes += other.originBytes
}

func (l losses) minus(other losses) losses {
	return losses{l.misses - other.misses, l.missedBytes - other.missedBytes, l.originBytes - other.originBytes}
}

func (t *tally) add(other tally) {
	t.requests += other.requests
	t.logged.add(other.logged)
	t.simulated.add(other.simulated)
	t.hits += other.hits
	t.misses += other.misses
	t.falseHits += other.falseHits
	t.falseMisses += other.falseMisses
	t.firstMisses += other.firstMisses
	t.assumed += other.assumed
	t.uncached += other.uncached
}

func (t tally) errors() int64 { return t.falseHits + t.falseMisses }

// agreement returns the share of the verdicts that were reproduced.
func (t tally) agreement() float64 {
	right := t.hits + t.misses + t.firstMisses + t.uncached
	if right+t.errors() == 0 {
		return 1
	}
	return float64(right) / float64(right+t.errors())
}

// simulation is one site's history under one cache.
type simulation struct {
	*model
	history  *history
	site     *site
	classes  []*class // by entry
	capacity int64    // 0 if it never evicts
	until    uint8    // the first period that is left out

	aliases []int32                // by entry; nil if keys stay as they are
	scale   float64                // of lifetimes; 0 is 1
	scaled  func(entry int32) bool // nil for all
	record  bool                   // keep each event's outcome
}

// run is the result of a simulation.
type run struct {
	periods  [periods]tally
	peak     int64 // the most room that was used
	filledAt int   // the period of the first eviction, or -1
	outcomes []cache.Outcome
}

func (r *run) sum(from, until int) (sum tally) {
	for _, t := range r.periods[from:until] {
		sum.add(t)
	}
	return sum
}

// lifetime returns an event's lifetime in the logged cache, and in the simulated one.
func (s *simulation) lifetime(e *event) (logged, simulated int64) {
	logged = s.classes[e.entry].of(e.lifetime)
	if s.scale == 0 || logged <= traces.AlwaysStale || logged == cache.Never || e.lifetime == traces.Uncacheable || s.scaled != nil && !s.scaled(e.entry) {
		return logged, logged
	}
	return logged, int64(min(max(float64(logged)*s.scale, 2), math.MaxInt64/2))
}

// initialExpiry returns when a copy expires that was there before the log began.
// The log tells at most when it was next fetched.
func (s *simulation) initialExpiry(e *event) int64 {
	logged, simulated := s.lifetime(e)
	expires := s.clock.expiry(s.history.start, logged)
	if expires == cache.Never || logged <= traces.AlwaysStale {
		return expires
	}
	return min(expires, s.site.entries[e.entry].firstFetch) - logged + simulated
}

func (s *simulation) run() *run {
	r := &run{filledAt: -1}
	capacity := int64(math.MaxInt64 / 2)
	if s.capacity > 0 {
		capacity = max(int64(float64(s.capacity)*s.history.share), 1)
	}
	proxy := s.policy.New(cache.Config{Capacity: capacity, Objects: len(s.site.entries), Seed: 1}).(*cache.Proxy)
	proxy.Expire(s.history.start - s.phase)
	next := s.nextUses()
	if s.record {
		r.outcomes = make([]cache.Outcome, len(s.site.events))
	}
	var seen int32 // entries
	var request requestState
	for i := range s.site.events {
		e := &s.site.events[i]
		if e.period >= s.until {
			break
		}
		use := cache.Request{Object: e.entry, Size: e.size, Time: e.time}
		if s.aliases != nil {
			use.Object = s.aliases[e.entry]
		}
		if next != nil {
			use.Next = next[i]
		}
		first := e.entry >= seen
		seen = max(seen, e.entry+1)
		if e.role == purging {
			proxy.Remove(use.Object)
			continue
		}
		// Once a cache has evicted, nothing is left of what it held at the start.
		assumed := first && e.kind.IsHit() && r.filledAt < 0 && (s.inactive == 0 || e.time-s.history.start < s.inactive) &&
			(e.place&opens != 0 || !s.history.byFirstChunk || request.assumed) && s.restore(proxy, use, e)
		outcome := s.serve(proxy, use, e)
		if outcome&cache.Stored != 0 && r.filledAt < 0 {
			used := proxy.Used()
			if r.peak = max(r.peak, used); used+e.size > capacity && e.size <= capacity {
				r.filledAt = int(e.period)
			}
		}
		if s.record {
			r.outcomes[i] = outcome
		}
		if e.role == viewed {
			request.note(e, outcome, first, assumed, s.history.byFirstChunk)
			if e.place&closes != 0 {
				request.count(e, &r.periods[e.period])
			}
		}
	}
	return r
}

// restore stores a copy from before the log began, if one can have lasted.
func (s *simulation) restore(proxy *cache.Proxy, use cache.Request, e *event) bool {
	expires := s.initialExpiry(e)
	if _, lifetime := s.lifetime(e); lifetime < 0 || !s.revalidate && expires <= e.time-s.stale || proxy.Contains(use.Object) {
		return false
	}
	for range s.minUses {
		if proxy.Fill(use, expires) != cache.Bypassed {
			return true
		}
	}
	return false
}

func (s *simulation) serve(proxy *cache.Proxy, use cache.Request, e *event) cache.Outcome {
	if e.passes() {
		return cache.Uncacheable
	}
	class := s.classes[e.entry]
	if lifetime := class.of(e.lifetime); lifetime == traces.Uncacheable || lifetime == traces.AlwaysStale && class.logged && e.lifetime != 0 && !s.revalidate {
		return cache.Uncacheable
	}
	found := proxy.Lookup(use)
	if found == cache.Hit {
		return found
	}
	_, lifetime := s.lifetime(e)
	filled := proxy.Fill(use, s.clock.expiry(e.time, lifetime))
	if filled == cache.Revalidated {
		return cache.Hit | filled
	}
	return found | filled
}

// nextUses returns the index of each event's successor, if the policy needs that.
func (s *simulation) nextUses() []int64 {
	if !s.policy.Offline() {
		return nil
	}
	next, upcoming := make([]int64, len(s.site.events)), make([]int64, len(s.site.entries))
	for i := len(next) - 1; i >= 0; i-- {
		id := s.site.events[i].entry
		if s.aliases != nil {
			id = s.aliases[id]
		}
		if next[i], upcoming[id] = upcoming[id], int64(i); next[i] == 0 {
			next[i] = cache.Never
		}
	}
	return next
}

// requestState gathers the events of one request.
type requestState struct {
	hit, first, assumed, uncacheable bool
	fetched                          int64 // by the simulated cache
	unlogged                         int64 // of that, what no verdict tells of
	opening                          int64 // the size of the first entry
}

func (r *requestState) note(e *event, outcome cache.Outcome, first, assumed, byFirstChunk bool) {
	hit, opening := outcome&cache.Hit != 0, e.place&opens != 0
	if opening {
		*r = requestState{hit: true, opening: e.size, uncacheable: outcome == cache.Uncacheable}
	}
	if opening || !byFirstChunk {
		r.hit, r.first, r.assumed = r.hit && hit, r.first || first, r.assumed || assumed
	}
	switch {
	case r.uncacheable:
		r.fetched = e.sent
	case !hit || outcome&cache.Stored != 0:
		if r.fetched += e.size; hit || !opening && byFirstChunk {
			r.unlogged += e.size
		}
	}
}

func (r *requestState) count(e *event, t *tally) {
	t.requests++
	t.simulated.originBytes += r.fetched
	if !r.hit {
		t.simulated.add(losses{misses: 1, missedBytes: e.sent})
	}
	switch {
	case e.kind.IsHit():
		t.logged.originBytes += r.unlogged
	case r.hit:
		t.logged.add(losses{1, e.sent, max(r.opening, r.fetched)})
	default:
		t.logged.add(losses{1, e.sent, r.fetched})
	}
	switch {
	case e.kind.IsHit() && !r.hit:
		t.falseMisses++
	case e.kind.IsHit() && r.assumed:
		t.assumed++
	case e.kind.IsHit():
		t.hits++
	case r.hit:
		t.falseHits++
	case e.passes():
		t.uncached++
	case r.first:
		t.firstMisses++
	default:
		t.misses++
	}
}
