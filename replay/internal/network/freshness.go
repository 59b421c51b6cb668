package network

import "github.com/wlab/wlab/replay/cache"

// proxy is a cache that follows logged lifetimes, or keeps copies past their expiry.
type proxy struct {
	*cache.Proxy
	policy cache.Policy
}

func needsProxy(policy cache.Policy) bool { return policy.Outcomes()&^(cache.Hit|cache.Stored) != 0 }

func (c *Caches) proxyAt(node Node) *proxy {
	if c.proxies == nil {
		return nil
	}
	return c.proxies[node]
}

// isFresh reports whether the proxy can answer the current request by itself.
func (c *Caches) isFresh(p *proxy, object int32) bool {
	n := c.network
	p.Expire(n.now)
	expires, resident := p.Expires(object)
	_, cacheable := p.policy.Expiry(n.now, n.request.Lifetime)
	return resident && cacheable && n.now < expires
}

// lookUp is Get for a proxy. An old copy is a miss to the scheme, which then
// finds a source to renew it from.
func (c *Caches) lookUp(node Node, p *proxy, r *Request) bool {
	e := c.network.exchange
	p.Expire(r.Time)
	if _, cacheable := p.policy.Expiry(r.Time, r.Lifetime); !cacheable {
		e.visit(node).outcome |= cache.Uncacheable
		return false
	}
	found := p.Lookup(r.Request)
	if r.Position != c.network.request.Position {
		return found == cache.Hit
	}
	expires, _ := p.Expires(r.Object)
	if found == cache.Hit {
		e.expires = expires
		return true
	}
	if found&cache.Stale != 0 {
		for i := range e.visits {
			if below := &e.visits[i]; below.outcome&cache.Stale == 0 {
				below.expires = min(below.expires, expires)
			}
		}
	}
	if v := e.visit(node); found != cache.Bypassed {
		v.outcome, v.old = v.outcome|found, c
	}
	return false
}

// fill is Put for a proxy. A logged lifetime runs from when the origin sent the
// response, so a copy that comes from another cache keeps its age.
func (c *Caches) fill(node Node, p *proxy, r *Request) cache.Outcome {
	expires, cacheable := p.policy.Expiry(r.Time, r.Lifetime)
	if !cacheable || c.isFresh(p, r.Object) {
		return cache.Bypassed
	}
	if e := c.network.exchange; r.Position == c.network.request.Position {
		v := e.visit(node)
		if v.old = nil; p.policy.Logged() {
			expires = min(expires, e.expires, v.expires)
		}
	}
	return p.Fill(r.Request, expires)
}

// Invalidate removes an id from every cache, as a purge does, at no cost in traffic.
func (n *Network) Invalidate(id int32, time int64) (removed int64) {
	for _, c := range n.caches {
		for _, server := range n.servers {
			c.byNode[server].Expire(time)
			if c.byNode[server].Remove(id) {
				c.forget(server, id)
				removed++
			}
		}
	}
	return removed
}
