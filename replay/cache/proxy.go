package cache

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
)

// Proxy is a [Cache] that keeps copies as an HTTP cache does: fresh for a time,
// then stale, then expired. [Proxy.Serve] handles a whole request; a cache that
// fetches from another one calls [Proxy.Lookup] and then [Proxy.Fill].
//
// Its clock is the latest time that it has been given.
type Proxy struct {
	rules
	inner evicting
	now   int64

	// known has the residents at their own sizes, and as ghosts the objects whose
	// uses are being counted, in the order of their last requests.
	known     store
	copies    column[copyState]
	removals  removals
	nextSweep int64
}

type copyState struct {
	expires, staleUntil, removal int64
	requested, recorded          int64 // when last, and when last the eviction policy was told
	fill                         uint32
	transient                    bool // it is not in inner
}

// proxyCost is the bytes of an entry, its copyState and its items in removals.
const proxyCost = 24 + 48 + 32

func newProxy(config Config, r rules, newInner func(Config) evicting) *Proxy {
	p := &Proxy{rules: r, now: math.MinInt64, known: newStore(config)}
	// The owner hears of evictions and expiries alike, from known.
	config.OnEvict = p.evicted
	if r.sweepEvery > 0 {
		config.Capacity = math.MaxInt64
	}
	p.inner = newInner(config)
	return p
}

// Serve handles one request, fetching from the origin where it must. logged is
// the response's Lifetime in the trace. An uncacheable one leaves any copy alone.
func (p *Proxy) Serve(r Request, logged int64) Outcome {
	p.Expire(r.Time)
	expires, cacheable := p.expiry(p.now, logged)
	if !cacheable {
		return Uncacheable
	}
	found := p.Lookup(r)
	if found == Hit {
		return Hit
	}
	filled := p.Fill(r, expires)
	if found == Expired && filled == Revalidated {
		return Hit | Revalidated
	}
	return found | filled
}

// Lookup returns Hit for a fresh copy, and records it. Anything else leaves no
// mark and calls for a Fill: Hit|Stale for a copy that may be served meanwhile,
// Expired for one that may not, and Bypassed if there is none.
func (p *Proxy) Lookup(r Request) Outcome {
	p.Expire(r.Time)
	slot := p.known.find(r.Object)
	switch {
	case !p.known.entries[slot].resident:
		return Bypassed
	case p.now < p.copies[slot].expires || p.copies[slot].expires == Never:
		p.recordHit(slot, r)
		return Hit
	case p.now < p.copies[slot].staleUntil:
		return Hit | Stale
	}
	return Expired
}

// Fill offers a response that is fresh until expires, which is what
// [Policy.Expiry] gave or the expiry of the copy that it came from. It returns
// Stored, Bypassed, or Revalidated if an old copy was renewed without a body.
//
// An old copy of the same size is renewed in place, and keeps its standing with
// the eviction policy. One of another size is evicted first.
func (p *Proxy) Fill(r Request, expires int64) Outcome {
	p.Expire(r.Time)
	state := copyState{expires: expires, staleUntil: expires, requested: p.now, recorded: p.now}
	if expires != p.now {
		state.staleUntil = after(expires, p.stale)
	}
	state.removal = after(state.staleUntil, p.keep)
	if r.Size < 1 || state.removal <= p.now {
		return Bypassed
	}
	state.transient = p.shortlived > 0 && state.removal < after(p.now, p.shortlived)

	slot := p.known.find(r.Object)
	switch old := p.known.entries[slot]; {
	case old.resident && old.size == r.Size && p.copies[slot].transient == state.transient:
		p.copies[slot].recorded = math.MinInt64
		p.recordHit(slot, r)
		p.schedule(slot, state)
		if p.revalidate {
			return Revalidated
		}
		return Stored
	case old.resident:
		p.free(slot)
	case p.minUses > 1 && !p.countUse(slot, r):
		return Bypassed
	}
	if !state.transient && !p.inner.Put(Request{r.Object, p.room(r.Size), r.Time, r.Next}) {
		return Bypassed
	}
	p.known.takeGhost(r.Object)
	slot = p.known.admit(r)
	p.known.enqueue(slot, soleQueue)
	p.schedule(slot, state)
	return Stored
}

// Expires returns when the copy of an object stops being fresh, if there is one.
func (p *Proxy) Expires(object int32) (expires int64, resident bool) {
	if slot := p.known.find(object); p.known.entries[slot].resident {
		return p.copies[slot].expires, true
	}
	return 0, false
}

// Get reports a fresh copy, and records the hit.
func (p *Proxy) Get(r Request) bool { return p.Lookup(r) == Hit }

// Put stores a response whose own lifetime is unknown, unless there is a fresh copy.
func (p *Proxy) Put(r Request) bool {
	p.Expire(r.Time)
	if expires, resident := p.Expires(r.Object); resident && p.now < expires {
		return false
	}
	expires, cacheable := p.expiry(p.now, unknownLifetime)
	return cacheable && p.Fill(r, expires) != Bypassed
}

// Contains reports whether there is a copy, fresh or not.
func (p *Proxy) Contains(object int32) bool { return p.known.Contains(object) }

// Remove drops a copy, as a purge does, and reports whether there was one.
func (p *Proxy) Remove(object int32) bool {
	if !p.Contains(object) {
		return false
	}
	p.inner.Remove(object)
	return p.known.Remove(object)
}

// Expire frees the copies whose time is up, and those that are inactive.
func (p *Proxy) Expire(now int64) {
	if now > p.now {
		p.advance(now)
	}
}

// Used returns the room that the copies take, overhead included.
// Under nginx it passes the capacity between two runs of the cache manager.
func (p *Proxy) Used() int64 { return p.inner.Used() }

func (p *Proxy) recordHit(slot int32, r Request) {
	state := &p.copies[slot]
	if p.inactive > 0 || p.usesAgeOut {
		state.requested = p.now
		p.known.renew(slot, soleQueue)
	}
	if p.now >= after(state.recorded, p.lruInterval) {
		state.recorded = p.now
		p.inner.Get(Request{r.Object, p.room(r.Size), r.Time, r.Next})
	}
}

// countUse counts a request for an object without a copy, whose slot may be 0,
// and reports whether there have been enough.
func (p *Proxy) countUse(slot int32, r Request) bool {
	if slot == 0 {
		slot = p.known.admit(r)
		p.known.enqueue(slot, soleQueue)
		p.known.vacate(slot)
	}
	p.known.renew(slot, soleQueue)
	p.copies.set(slot, copyState{requested: p.now})
	uses := &p.known.entries[slot].count
	if *uses < p.minUses {
		*uses++
	}
	return *uses == p.minUses
}

// lookAhead prefetches for the coming requests, victims and removals.
func (p *Proxy) lookAhead(objects []int32) {
	p.inner.lookAhead(objects)
	if len(p.known.flat) == 0 {
		return
	}
	p.prefetchSlots(p.known.findAhead(objects))
	var buffer [2 * blockLen]int32
	if inner, ok := p.inner.(*lru); ok {
		q := inner.ring(0)
		for i := range buffer {
			buffer[i] = q.at(q.residents + step*position(i)).object
		}
		memory.Prefetch(p.known.entries, p.known.findAhead(buffer[:]))
	}
	slots := buffer[:min(blockLen, len(p.removals.inOrder))]
	for i := range slots {
		slots[i] = p.removals.inOrder[i].slot
	}
	p.prefetchSlots(slots)
}

func (p *Proxy) prefetchSlots(slots []int32) {
	memory.Prefetch(p.known.entries, slots)
	memory.Prefetch(p.copies, slots)
}
