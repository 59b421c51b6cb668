package diagnose

import (
	"math"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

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
	// clearedAt, if not 0, is the event by which the logged cache had evicted all
	// that it held at the start. A larger one gets no credit for later hits on first requests.
	clearedAt int
	record    bool // keep each event's outcome
}

// run is the result of a simulation.
type run struct {
	periods  [periods]tally
	peak     int64 // the most room that was used
	filledAt int   // the period of the first eviction, or -1
	filledBy int   // and the event after it, or 0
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
		assumed := first && e.kind.IsHit() && r.filledAt < 0 && (s.clearedAt == 0 || i < s.clearedAt) &&
			(e.place&opens != 0 || !s.history.byFirstChunk || request.assumed) && s.restore(proxy, use, e)
		outcome := s.serve(proxy, use, e)
		if outcome&cache.Stored != 0 && r.filledAt < 0 {
			used := proxy.Used()
			if r.peak = max(r.peak, used); used+e.size > capacity && e.size <= capacity {
				r.filledAt, r.filledBy = int(e.period), i+1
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
	if s.inactive > 0 && e.time-s.history.start >= s.inactive {
		return false
	}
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
