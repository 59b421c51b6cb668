package network

import (
	"cmp"
	"slices"

	"github.com/wlab/wlab/replay/cache"
)

// CacheOptions say how a scheme's caches differ from the run's.
type CacheOptions struct {
	// Policy replaces the run's policy.
	Policy *cache.Policy
	// Capacity gives a server's part of its whole capacity; nil is all of it.
	Capacity func(server Node, whole int64) int64
	// Objects is the number of ids, if they are not those of the trace.
	Objects int
	// Locate keeps the index that Nearest needs.
	Locate bool
	// Searched says that servers are often asked for objects that they neither
	// have nor are then given. It changes only the speed.
	Searched bool
	// OnEvict must not call back into the caches.
	OnEvict func(server Node, object int32)
}

// Caches is one cache at each server. Other nodes never have an object.
type Caches struct {
	network  *Network
	byNode   []cache.Cache
	proxies  []*proxy // by node; nil if no cache needs to be one
	timed    bool
	holders  *Holders
	presence *presence
	onEvict  func(server Node, object int32)
	informed []int64 // by node, for an offline policy: the last lookup that it saw, from 1
	scratch  []Node
}

// NewCaches makes empty caches. A scheme may have several sets, or none.
func (n *Network) NewCaches(o CacheOptions) *Caches {
	policyOf, objects := n.policyOf, cmp.Or(o.Objects, n.IDs())
	if o.Policy != nil {
		policyOf = func(Node) cache.Policy { return *o.Policy }
	}
	anyPolicy := func(is func(cache.Policy) bool) bool {
		return slices.ContainsFunc(n.servers, func(server Node) bool { return is(policyOf(server)) })
	}
	c := &Caches{network: n, byNode: make([]cache.Cache, len(n.Graph.Nodes)), timed: anyPolicy(cache.Policy.Timed), onEvict: o.OnEvict}
	n.caches = append(n.caches, c)
	offline := anyPolicy(cache.Policy.Offline)
	if o.Locate || offline {
		c.holders = NewHolders(objects)
	}
	if offline {
		c.informed = make([]int64, len(c.byNode))
		n.foresight = append(n.foresight, c)
	}
	if anyPolicy(needsProxy) {
		c.proxies, n.exchange = make([]*proxy, len(c.byNode)), cmp.Or(n.exchange, &exchange{})
	}
	if o.Searched && !c.timed && !sparse(objects, len(n.servers)) {
		c.presence = newPresence(n, objects)
	}
	config := n.cacheConfig(o.Objects)
	for i, server := range n.servers {
		config.Capacity, config.Seed = n.CapacityOf(server), n.Seed+uint64(i)<<32
		if o.Capacity != nil {
			config.Capacity = o.Capacity(server, config.Capacity)
		}
		if c.holders != nil || c.presence != nil || c.onEvict != nil {
			config.OnEvict = func(object int32) { c.forget(server, object) }
		}
		policy := policyOf(server)
		c.byNode[server] = policy.New(config)
		if p, ok := c.byNode[server].(*cache.Proxy); ok && needsProxy(policy) {
			c.proxies[server] = &proxy{p, policy}
		}
	}
	return c
}

// cacheConfig returns what all caches have in common. ownIDs is CacheOptions.Objects.
func (n *Network) cacheConfig(ownIDs int) cache.Config {
	config := cache.Config{Objects: cmp.Or(ownIDs, n.Trace.Objects())}
	if ownIDs == 0 && !n.CountObjects && config.Objects > 0 {
		config.Smallest = slices.Min(n.Trace.FirstSizes())
	}
	if ownIDs == 0 && n.Pieces != nil {
		config = n.Pieces.Config(config, n.Policy)
	}
	config.Sparse = config.Sparse || sparse(config.Objects, len(n.servers))
	return config
}

// forget records that a copy is gone.
func (c *Caches) forget(server Node, object int32) {
	if c.holders != nil {
		c.holders.Remove(object, server)
	}
	if c.presence != nil {
		c.presence.remove(server, object)
	}
	if c.onEvict != nil {
		c.onEvict(server, object)
	}
}

// IsServer reports whether the node has a cache.
func (c *Caches) IsServer(node Node) bool { return c.byNode[node] != nil }

// Used returns how much of a server's capacity is taken.
func (c *Caches) Used(server Node) int64 { return c.byNode[server].Used() }

// Has reports whether the node has a fresh copy, without counting as a use.
func (c *Caches) Has(node Node, object int32) bool {
	if p := c.proxyAt(node); p != nil {
		return c.isFresh(p, object)
	}
	return c.HasAnyCopy(node, object)
}

// HasAnyCopy is Has for a copy that is fresh or is kept past its expiry.
func (c *Caches) HasAnyCopy(node Node, object int32) bool {
	own := c.byNode[node]
	if own != nil && c.timed {
		own.Expire(c.network.now)
	}
	return own != nil && !c.presence.rulesOut(node, object) && own.Contains(object)
}

// Get reports whether the node has a fresh copy. A hit counts as a use; a miss
// changes nothing.
func (c *Caches) Get(node Node, r *Request) bool {
	own := c.byNode[node]
	if own == nil {
		return false
	}
	used := &c.network.meters.nodes[node]
	used.Lookups++
	if p := c.proxyAt(node); p != nil {
		if !c.lookUp(node, p, r) {
			return false
		}
	} else if c.presence.rulesOut(node, r.Object) || !own.Get(r.Request) {
		return false
	}
	used.Found++
	if c.informed != nil {
		c.informed[node] = c.network.lookups + 1
	}
	return true
}

// Put offers the object to a node and reports whether it was newly stored.
func (c *Caches) Put(node Node, r *Request) bool {
	n, outcome := c.network, cache.Bypassed
	if p := c.proxyAt(node); p != nil {
		outcome = c.fill(node, p, r)
	} else if own := c.byNode[node]; own != nil && own.Put(r.Request) {
		outcome = cache.Stored
	}
	if n.exchange != nil && r.Position == n.request.Position {
		n.note(node, outcome)
	}
	if outcome != cache.Stored {
		return false
	}
	n.write(node, r.Size)
	if c.holders != nil && (c.proxies == nil || !c.holders.Has(r.Object, node)) { // a proxy renews in place
		c.holders.Add(r.Object, node)
	}
	if c.presence != nil {
		c.presence.add(node, r.Object)
	}
	if c.informed != nil {
		c.informed[node] = n.lookups + 1
	}
	return true
}

// Walk asks each node of a path in turn and returns the path up to the first
// that has the object, or all of it.
func (c *Caches) Walk(path Path, r *Request) Path {
	for i, step := range path {
		if c.byNode[step.Node] != nil && c.Get(step.Node, r) {
			return path[:i+1]
		}
	}
	return path
}

// Nearest returns the server with a fresh copy that is nearest to a node, or
// the fallback if that is nearer still. It needs CacheOptions.Locate.
func (c *Caches) Nearest(object int32, to, fallback Node) Node {
	best := c.holders.Nearest(c.network, object, to, fallback)
	if best == fallback || c.Has(best, object) {
		return best
	}
	c.scratch = c.holders.Append(c.scratch[:0], object)
	c.scratch = slices.DeleteFunc(c.scratch, func(holder Node) bool { return !c.Has(holder, object) })
	return c.holders.nearestAmong(c.network, object, to, fallback, func(holder Node) bool { return slices.Contains(c.scratch, holder) })
}

// announce tells the holders that a request did not reach when the object is
// next wanted. An offline policy would otherwise wait for a use that is past.
func (c *Caches) announce(r *Request) {
	c.scratch = c.holders.Append(c.scratch[:0], r.Object)
	for _, holder := range c.scratch {
		if c.informed[holder] != c.network.lookups+1 {
			c.byNode[holder].Get(r.Request)
		}
	}
}
