package diagnose

import "github.com/wlab/wlab/replay/cache"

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
