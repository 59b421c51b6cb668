package cache

import (
	"math"

	"github.com/wlab/wlab/internal/spec"
)

// expiring drops each object a fixed time after it was stored. Hits do not
// extend that time, and an expired object's room is free at once.
type expiring struct {
	inner    Cache
	lifetime int64
	now      int64
	arrivals store // the residents, in the order they were stored
	storedAt column[int64]
}

func (p *Policy) addTimeToLive(args *spec.Args) {
	if !args.Given("ttl") {
		return
	}
	if p.lifetime = args.Duration("ttl").Microseconds(); p.lifetime <= 0 {
		args.Reject("ttl", "a duration above zero, such as 30s or 1h")
	}
	p.cost.perEntry += 32
	p.cost.indexes++
}

func newExpiring(config Config, lifetime int64, newInner func(Config) Cache) *expiring {
	c := &expiring{lifetime: lifetime, now: math.MinInt64, arrivals: newStore(config)}
	// The owner hears of evictions and expiries alike, from arrivals.
	config.OnEvict = func(object int32) { c.arrivals.evictForGood(c.arrivals.find(object)) }
	c.inner = newInner(config)
	return c
}

func (c *expiring) Expire(now int64) {
	if now <= c.now {
		return
	}
	c.now = now
	for !c.arrivals.empty(soleQueue) {
		slot := c.arrivals.oldest(soleQueue)
		if age := uint64(now - c.storedAt[slot]); age < uint64(c.lifetime) {
			return
		}
		c.inner.Remove(c.arrivals.entries[slot].object)
		c.arrivals.evictForGood(slot)
	}
}

func (c *expiring) Get(r Request) bool {
	c.Expire(r.Time)
	return c.inner.Get(r)
}

func (c *expiring) Put(r Request) bool {
	c.Expire(r.Time)
	if !c.inner.Put(r) {
		return false
	}
	slot := c.arrivals.admit(r)
	c.arrivals.enqueue(slot, soleQueue)
	c.storedAt.set(slot, c.now)
	return true
}

func (c *expiring) Remove(object int32) bool {
	c.arrivals.Remove(object)
	return c.inner.Remove(object)
}

func (c *expiring) Contains(object int32) bool { return c.inner.Contains(object) }

func (c *expiring) Used() int64 { return c.inner.Used() }

func (c *expiring) lookAhead(objects []int32) {
	if ahead, ok := c.inner.(lookAheader); ok {
		ahead.lookAhead(objects)
	}
}
