package network

import (
	"slices"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// Cascader is a Scheme that promises this of its Serve: a request asks the
// caches on its way to the origin, at most so many, and each that misses is
// offered a copy.
type Cascader interface {
	Cascade() (caches *Caches, mostAsked int)
}

// cascade is a faster way to serve a Cascader, with the same results. With one
// origin the ways form a tree, and a cache sees only the misses of those below
// it. So each cache can take its share of a whole batch in one go, while its
// state stays in the processor's cache.
type cascade struct {
	net       *Network
	caches    *Caches
	mostAsked int

	firstStop []int32 // by client node; 0 until it has a request
	stops     []stop  // each client's in a row, from 1
	legs      []leg   // by stop
	levels    int32

	at              []int32 // by row: its stop
	pending, sorted []int32 // rows
	ends            []int32 // by node: where its rows end in sorted
	asked           []Node
	share           cache.Batch
	outcomes        []cache.Outcome
	used            []int32 // stops that served
}

// stop is a cache on a client's way, or the origin at its end.
type stop struct {
	node  Node
	level int32 // caches from here to the origin, this one included
}

// leg is the way from a client to a stop, and what it has carried in this batch.
type leg struct {
	client                 Node
	hops                   int32
	roundTrip, nanosByByte float64
	links                  [tiers + 1]int32
	requests, bytes        int64
}

// newCascade returns nil where requests must be served one by one.
func newCascade(n *Network) *cascade {
	cascader, ok := n.scheme.(Cascader)
	if !ok || len(n.origins) > 1 || n.slots != nil || n.exchange != nil {
		return nil
	}
	caches, mostAsked := cascader.Cascade()
	if caches.holders != nil {
		return nil
	}
	nodes := len(n.Graph.Nodes)
	return &cascade{
		net: n, caches: caches, mostAsked: mostAsked,
		firstStop: make([]int32, nodes), stops: make([]stop, 1), legs: make([]leg, 1), ends: make([]int32, nodes),
	}
}

func (c *cascade) run(b *traces.Batch, from, to int) {
	n := c.net
	c.at, c.pending = resized(c.at, to), resized(c.pending, to-from)
	for row := from; row < to; row++ {
		client := n.attachment.clientOf(b, row, n.position)
		n.position++
		if c.firstStop[client] == 0 {
			c.addWay(client)
		}
		c.at[row], c.pending[row-from] = c.firstStop[client], int32(row)
	}
	for level := c.levels; level > 0 && len(c.pending) > 0 && n.ctx.Err() == nil; level-- {
		c.sortByCache(level)
		start := int32(0)
		for _, server := range c.asked {
			c.ask(server, b, c.sorted[start:c.ends[server]])
			start, c.ends[server] = c.ends[server], 0
		}
	}
	c.measure(b, from, to)
}

func resized[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

func (c *cascade) addWay(client Node) {
	n := c.net
	n.scratch = n.Extend(n.scratch.From(client), n.origins[0])
	level := int32(0)
	for _, step := range n.scratch {
		if c.caches.IsServer(step.Node) {
			level++
		}
	}
	c.firstStop[client], c.levels = int32(len(c.stops)), max(c.levels, level)
	way, asked := leg{client: client}, 0
	for _, step := range n.scratch[1:] {
		l := n.links[step.link]
		way.hops++
		way.links[l.tier]++
		way.roundTrip += float64(2 * l.delay)
		way.nanosByByte = max(way.nanosByByte, l.nanosByByte)
		if c.caches.IsServer(step.Node) && asked < c.mostAsked {
			c.stops, c.legs = append(c.stops, stop{step.Node, level}), append(c.legs, way)
			level, asked = level-1, asked+1
		}
	}
	c.stops, c.legs = append(c.stops, stop{node: n.origins[0]}), append(c.legs, way)
}

// sortByCache drops the pending rows that hit below a level, and groups those
// that have reached it, keeping each cache's in order.
func (c *cascade) sortByCache(level int32) {
	pending, at, stops, ends := c.pending, c.at, c.stops, c.ends
	kept := 0
	for _, row := range pending {
		if pending[kept] = row; stops[at[row]].level <= level {
			kept++
		}
	}
	c.pending, c.asked = pending[:kept], c.asked[:0]
	for _, row := range c.pending {
		if s := stops[at[row]]; s.level == level {
			if ends[s.node]++; ends[s.node] == 1 {
				c.asked = append(c.asked, s.node)
			}
		}
	}
	total := int32(0)
	for _, server := range c.asked {
		total, ends[server] = total+ends[server], total
	}
	sorted := resized(c.sorted, int(total))
	for _, row := range c.pending {
		if s := stops[at[row]]; s.level == level {
			sorted[ends[s.node]] = row
			ends[s.node]++
		}
	}
	c.sorted = sorted
}

// ask runs rows through one cache and moves the misses to their next stop.
func (c *cascade) ask(server Node, b *traces.Batch, rows []int32) {
	c.share.Object = gather(c.share.Object, b.Object, rows)
	if b.Size != nil && !c.net.CountObjects {
		c.share.Size = gather(c.share.Size, b.Size, rows)
	}
	if b.Time != nil && c.caches.timed {
		c.share.Time = gather(c.share.Time, b.Time, rows)
	}
	c.outcomes = resized(c.outcomes, len(rows))
	cache.Run(c.caches.byNode[server], c.share, c.outcomes)
	var hits, written int64
	for i, outcome := range c.outcomes {
		hits += int64(outcome & cache.Hit)
		c.at[rows[i]] += int32(^outcome & cache.Hit)
		size := int64(1)
		if c.share.Size != nil {
			size = c.share.Size[i]
		}
		written += size * int64((outcome&cache.Stored)/cache.Stored)
	}
	c.net.write(server, written)
	c.net.meters.nodes[server].Lookups += int64(len(rows))
	c.net.meters.nodes[server].Found += hits
}

func gather[T any](into, column []T, rows []int32) []T {
	into = resized(into, len(rows))
	for i, row := range rows {
		into[i] = column[row]
	}
	return into
}

// measure does for each leg what Deliver and record do for each request.
func (c *cascade) measure(b *traces.Batch, from, to int) {
	n, m := c.net, &c.net.meters
	c.used = c.used[:0]
	for row := from; row < to; row++ {
		l, bytes := &c.legs[c.at[row]], int64(1)
		if b.Size != nil {
			bytes = b.Size[row]
		}
		if l.requests++; l.requests == 1 {
			c.used = append(c.used, c.at[row])
		}
		l.bytes += bytes
		m.responses.add(l.roundTrip + float64(l.nanosByByte*float64(bytes)))
	}
	for _, i := range c.used {
		l := &c.legs[i]
		r := Request{Client: l.client, Local: n.local[l.client], Origin: n.origins[0]}
		requests := float64(l.requests)
		load := float64(l.bytes) + float64(requests*float64(n.Graph.MessageSize))
		n.credit(c.stops[i].node, r.Local, l.requests)
		reach := n.supply(c.stops[i].node, r.Local, l.bytes)
		m.count(r.Local, reach, l.requests, int64(l.hops))
		m.roundTrip += float64(requests * l.roundTrip)
		m.response += float64(requests*l.roundTrip) + float64(l.nanosByByte*float64(l.bytes))
		m.uncachedCore += float64(load * float64(n.coreLinks(&r)))
		for tier, links := range l.links {
			m.traffic[tier] += float64(load * float64(links))
		}
		if m.links != nil {
			n.scratch = n.Extend(n.scratch.From(l.client), n.origins[0])
			m.carry(n.scratch[:l.hops+1], load)
		}
		l.requests, l.bytes = 0, 0
	}
}
