package cache

import (
	"math"
	"math/bits"
	"slices"

	"github.com/wlab/wlab/internal/branchless"
	"github.com/wlab/wlab/internal/memory"
)

// expiring does the work of a Proxy whose only rule is to free a copy when it expires.
// Every resident is then fresh, so the requests between two expiries go to the policy
// as a block, and nothing need be told of its evictions.
type expiring struct {
	evicting
	rules
	now, until int64
	heedsLog   int64 // all ones, or 0

	fills   []uint32 // by object: the number of its latest fill
	filled  uint32
	queues  [8]expiryQueue
	others  heap // for any further lifetimes
	waiting int
	due     int64 // no copy expires before

	gathered gathered
}

// expiryQueue holds the objects of one lifetime, keyed by their expiries and fills.
type expiryQueue struct {
	sortedRun
	lifetime int64
}

func (r *rules) onlyExpire() bool {
	return r.expires && *r == rules{expires: true, logged: r.logged, ttl: r.ttl, scale: r.scale, invalidate: r.invalidate}
}

func newExpiring(c Config, r rules, inner evicting) *expiring {
	return &expiring{evicting: inner, rules: r, now: math.MinInt64, until: c.Until, heedsLog: -int64(branchless.OneIf(r.logged)), fills: memory.Allocate[uint32](c.Objects), due: Never}
}

// gathered is the cacheable requests of a block that are yet to be served.
type gathered struct {
	count                     int
	row, object               [blockLen]int32
	size, time, next, expires [blockLen]int64
	outcome                   [blockLen]Outcome
}

func (c *expiring) serveBlock(b *block, logged []int64) {
	g := &c.gathered
	for row, object := range b.object {
		if c.now = max(c.now, b.time[row]); c.now >= c.due {
			c.serveGathered(b)
			c.Expire(c.now)
		}
		// This is rules.expiry without branches, which the mix of lifetimes would defeat.
		lifetime := logged[row] & c.heedsLog
		refused := branchless.OneIf(lifetime == alwaysStale)
		if lifetime == unknownLifetime {
			lifetime = c.ttl
		}
		refused |= branchless.OneIf(lifetime < 0)
		expires := c.now + min(lifetime&math.MaxInt64, Never-max(c.now, 0))
		if c.scale != 1 {
			expires, _ = c.expiry(c.now, logged[row])
		}
		if branchless.OneIf(expires <= c.now)&^refused != 0 {
			c.serveGathered(b)
			if b.outcome[row] = Bypassed; c.Get(Request{object, b.size[row], b.time[row], b.next[row]}) {
				b.outcome[row] = Hit
			}
			continue
		}
		i := g.count & (blockLen - 1)
		g.row[i], g.object[i], g.size[i], g.time[i], g.next[i], g.expires[i] = int32(row), object, b.size[row], c.now, b.next[row], expires
		b.outcome[row], g.count = Uncacheable, g.count+1-refused
		if refused != 0 {
			expires = Never
		}
		c.due = min(c.due, expires)
	}
	c.serveGathered(b)
}

func (c *expiring) serveGathered(b *block) {
	g := &c.gathered
	n := g.count
	if g.count = 0; n == 0 {
		return
	}
	if runner, hasLoop := c.evicting.(blockRunner); hasLoop {
		runner.runBlock(g.object[:n], g.size[:n], g.outcome[:n])
	} else {
		runBlock(c.evicting, &block{g.object[:n], g.size[:n], g.time[:n], g.next[:n], g.outcome[:n]})
	}
	var stored uint
	for i, outcome := range g.outcome[:n] {
		b.outcome[g.row[i]] = outcome
		stored |= uint(outcome&Stored) >> 1 << i
	}
	for ; stored != 0; stored &= stored - 1 {
		i := bits.TrailingZeros(stored)
		c.filled++
		if c.fills[g.object[i]] = c.filled; g.expires[i] <= c.until {
			c.schedule(g.object[i], g.expires[i], g.expires[i]-g.time[i])
		}
	}
}

func (c *expiring) schedule(object int32, expires, lifetime int64) {
	node := keyedSlot{sortKey{uint64(expires) ^ signBit, uint64(c.filled)}, object}
	at := slices.IndexFunc(c.queues[:], func(q expiryQueue) bool { return q.lifetime == lifetime || q.lifetime == 0 })
	if at < 0 {
		c.others.push(node)
	} else {
		c.queues[at].lifetime = lifetime
		c.queues[at].push(node)
	}
	const itemsPerCopy, objectsPerItem = 3, 8
	if c.waiting++; c.waiting > itemsPerCopy*int(c.evicting.room().residents)+len(c.fills)/objectsPerItem {
		c.prune()
	}
}

func (c *expiring) isCurrent(node keyedSlot) bool { return uint64(c.fills[node.slot]) == node.tick }

// prune forgets the copies that were evicted before their time.
func (c *expiring) prune() {
	gone := func(node keyedSlot) bool { return !c.Contains(node.slot) || !c.isCurrent(node) }
	others := slices.DeleteFunc(c.others, gone)
	c.others, c.waiting = others[:0], len(others)
	for _, node := range others {
		c.others.push(node)
	}
	for i := range c.queues {
		q := &c.queues[i]
		q.replace(slices.DeleteFunc(q.rest(), gone))
		c.waiting += len(q.nodes)
	}
}

func (c *expiring) Expire(now int64) {
	c.now, c.due = max(c.now, now), Never
	for i := 0; i < len(c.queues) && c.queues[i].lifetime != 0; i++ {
		for q := &c.queues[i]; q.front < len(q.nodes) && c.leaves(q.nodes[q.front]); {
			q.front++
		}
	}
	for len(c.others) > 0 && c.leaves(c.others[0]) {
		c.others.pop()
	}
}

// leaves frees a copy whose time is up, and reports whether it is.
func (c *expiring) leaves(node keyedSlot) bool {
	if expires := int64(node.rank ^ signBit); expires > c.now {
		c.due = min(c.due, expires)
		return false
	}
	if c.waiting--; c.isCurrent(node) {
		c.Remove(node.slot)
	}
	return true
}

func (c *expiring) lookAhead(objects []int32) {
	c.evicting.lookAhead(objects)
	memory.Prefetch(c.fills, objects[:min(blockLen, len(objects))])
}
