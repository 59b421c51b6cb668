package pfoo

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
)

// Touch is a request's need of one piece: a chunk, or else the whole object.
type Touch struct {
	Piece int32 // or Uncacheable
	// More is true if the next touch is of the same request, which hits only if all do.
	More         bool
	Size, Wanted int64
	// A copy that is fetched at Time may be served until just before Expires. Both
	// are ignored unless the survey has lifetimes.
	Time, Expires int64
}

// Uncacheable is the Piece of a request that no cache sees.
const Uncacheable = -1

// reuse is a chance to gain a hit, or some bytes, by keeping something cached.
type reuse struct {
	held int64   // the least room that it takes
	gain int64   // negative if it takes back an earlier reuse
	cost float64 // room times requests
}

// tracker finds the counted reuses of a trace.
type tracker struct {
	pieces      []history
	leases      []lease // nil without lifetimes
	now, warmup int64   // in requests

	hits, bytes []reuse
	loaded      int64 // keeps loads from being compiled away
}

type history struct {
	last int64 // the number of requests up to and including its latest, or 0
	// A resident keeps the size that it was admitted with, which may be any so far.
	smallest int64
}

func newTracker(pieces int, warmup int64, lifetimes bool) tracker {
	t := tracker{pieces: memory.Allocate[history](max(pieces, 1)), warmup: warmup}
	if lifetimes {
		t.leases = memory.Allocate[lease](pieces)
	}
	return t
}

func (t *tracker) rewind() {
	clear(t.pieces)
	t.now = 0
}

// track sets hits and bytes to the reuses among some whole requests.
func (t *tracker) track(touches []Touch) {
	t.hits, t.bytes = t.hits[:0], t.bytes[:0]
	// In a loop of their own, the cache misses of a large trace overlap.
	for i := range touches {
		t.loaded += t.pieces[max(touches[i].Piece, 0)].last
	}
	whole, first := reuse{gain: 1}, true
	for i := range touches {
		touch := &touches[i]
		r := t.reuseOf(touch, first && !touch.More)
		if r.held == 0 {
			whole.gain = 0
		} else if r.gain > 0 {
			t.bytes = append(t.bytes, r)
		}
		whole.held, whole.cost = whole.held+r.held, whole.cost+r.cost
		if first = !touch.More; first {
			if whole.gain > 0 {
				t.hits = append(t.hits, whole)
			}
			whole = reuse{gain: 1}
			t.now++
		}
	}
}

// reuseOf returns the zero reuse for a touch that cannot be a counted hit.
func (t *tracker) reuseOf(touch *Touch, alone bool) (r reuse) {
	if touch.Piece == Uncacheable {
		return r
	}
	h, now := &t.pieces[touch.Piece], t.now+1
	if h.last == 0 {
		h.smallest = touch.Size
	} else if now > t.warmup {
		// Room that is taken during the warm-up is free.
		r = reuse{h.smallest, touch.Wanted, float64(h.smallest) * float64(now-max(h.last, t.warmup))}
	}
	if t.leases != nil {
		if h.last == 0 {
			t.leases[touch.Piece] = lease{latest: math.MinInt64}
		}
		r = t.heedLifetime(touch, r, alone)
	}
	h.last, h.smallest = now, min(h.smallest, touch.Size)
	return r
}

// A lease is a run of requests for a piece, after which all copies from before the
// run have expired. So every cache misses at least one of them.
type lease struct {
	latest  int64 // the latest expiry of any copy so far
	ends    int64 // the same, as it was before the run
	dearest reuse // of the run; its cost is negative if the reuses cannot be compared
}

// heedLifetime lets the miss of each lease fall where it is most welcome: on the dearest reuse.
func (t *tracker) heedLifetime(touch *Touch, r reuse, alone bool) reuse {
	l := &t.leases[touch.Piece]
	if touch.Time >= l.latest {
		r = reuse{}
	}
	l.latest = max(l.latest, touch.Expires)
	switch d := l.dearest; {
	case r.held == 0:
	case !alone || d.held != 0 && (d.held != r.held || d.gain != r.gain):
		l.dearest = reuse{held: -1, cost: -1}
	case r.cost >= d.cost:
		l.dearest = r
	}
	if r.held != 0 && touch.Time < l.ends {
		return r
	}
	switch d := l.dearest; {
	case r.held == 0 || d.cost < 0:
	case d == r:
		r = reuse{}
	default:
		t.hits, t.bytes = append(t.hits, reuse{d.held, -1, d.cost}), append(t.bytes, reuse{d.held, -d.gain, d.cost})
	}
	l.ends, l.dearest = l.latest, reuse{}
	return r
}
