package routing

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/scheme"
	"github.com/wlab/wlab/replay/topology"
)

// Custom returns the design of a program's own scheme.
func Custom(s scheme.Scheme) (network.Design, error) {
	if s.Name == "" || s.Start == nil || !(s.Reserved >= 0 && s.Reserved <= 1) {
		return network.Design{}, errors.New("a Scheme needs a Name, a Start function, and a Reserved share from 0 to 1")
	}
	return network.Design{Caching: s.Reserved == 0, Build: func(n *network.Network) (network.Scheme, error) {
		c := &custom{net: n, reserved: s.Reserved, random: n.Random(), placed: make([]map[int32]bool, len(n.Graph.Nodes))}
		c.caches = n.NewCaches(network.CacheOptions{Capacity: func(_ network.Node, whole int64) int64 { return whole - shareOf(whole, s.Reserved) }})
		for _, server := range n.Servers() {
			c.servers = append(c.servers, scheme.Node(server))
		}
		var err error
		if c.serve, err = s.Start(c); err == nil && c.serve == nil {
			err = errors.New("the scheme's Start returned no function")
		}
		return c, err
	}}, nil
}

// custom is the scheme.Network of one run.
type custom struct {
	net      *network.Network
	caches   *network.Caches
	servers  []scheme.Node
	reserved float64
	random   *rand.Rand
	serve    func(scheme.Request)
	placed   []map[int32]bool // by node
	measures []network.Measure

	request *network.Request // nil between requests
	path    network.Path     // from the client to the source; empty until it is fetched
	missed  []scheme.Node
	waited  time.Duration
}

func (c *custom) Serve(r *network.Request) {
	c.request, c.path, c.missed, c.waited = r, c.path[:0], c.missed[:0], 0
	c.serve(scheme.Request{
		Object: r.Object, Size: r.Size, Hash: c.net.ObjectHash(r.Whole), Time: c.net.Elapsed(),
		Client: scheme.Node(r.Client), Local: scheme.Node(r.Local), Origin: scheme.Node(r.Origin),
	})
	if len(c.path) == 0 {
		c.net.Fail(fmt.Errorf("the scheme called neither Fetch nor FetchFrom for request %d", r.Position+1))
		c.Fetch()
	}
	c.net.Wait(c.waited)
	c.request = nil
}

func (c *custom) Graph() *topology.Graph           { return c.net.Graph }
func (c *custom) Caches() []scheme.Node            { return c.servers }
func (c *custom) Capacity(cache scheme.Node) int64 { return c.net.CapacityOf(network.Node(cache)) }
func (c *custom) Random() *rand.Rand               { return c.random }

func (c *custom) Delay(from, to scheme.Node) time.Duration {
	return c.net.Delay(network.Node(from), network.Node(to))
}

func (c *custom) Path(from, to scheme.Node) []scheme.Node {
	var nodes []scheme.Node
	for _, step := range c.net.Extend(network.Path{}.From(network.Node(from)), network.Node(to)) {
		nodes = append(nodes, scheme.Node(step.Node))
	}
	return nodes
}

func (c *custom) Has(node scheme.Node, object int32) bool {
	return c.placed[node][object] || c.caches.Has(network.Node(node), object)
}

func (c *custom) Fetch(via ...scheme.Node) (scheme.Node, []scheme.Node) { return c.fetch(via, true) }

func (c *custom) FetchFrom(caches ...scheme.Node) (scheme.Node, []scheme.Node) {
	return c.fetch(caches, false)
}

func (c *custom) fetch(via []scheme.Node, askAll bool) (source scheme.Node, missed []scheme.Node) {
	r := c.request
	if r == nil || len(c.path) > 0 {
		c.net.Fail(errors.New("the scheme must call Fetch or FetchFrom once for each request, and at no other time"))
		return 0, nil
	}
	c.path = c.path.From(r.Client)
	found := false
	for i := 0; i <= len(via) && !found; i++ {
		stop, reached := r.Origin, len(c.path)
		if i < len(via) {
			stop = network.Node(via[i])
		}
		c.path = c.net.Extend(c.path, stop)
		for ; reached < len(c.path) && !found; reached++ {
			node := c.path[reached].Node
			found = (askAll || node == stop) && c.ask(node)
		}
		c.path = c.path[:reached]
	}
	c.net.Deliver(c.path, r.Bytes)
	return scheme.Node(c.path.End()), c.missed
}

// ask asks a node once, however often the request passes it.
func (c *custom) ask(node network.Node) bool {
	if !c.caches.IsServer(node) || slices.Contains(c.missed, scheme.Node(node)) {
		return false
	}
	if c.placed[node][c.request.Object] || c.caches.Get(node, c.request) {
		return true
	}
	c.missed = append(c.missed, scheme.Node(node))
	return false
}

func (c *custom) Store(cache scheme.Node) bool {
	r, node := c.request, network.Node(cache)
	if r == nil || len(c.path) == 0 {
		c.net.Fail(errors.New("the scheme called Store before Fetch or FetchFrom"))
		return false
	}
	if c.placed[node][r.Object] || !c.caches.Put(node, r) {
		return false
	}
	if !slices.ContainsFunc(c.path, func(step network.Step) bool { return step.Node == node }) {
		c.net.SendCopy(c.path.End(), node, r.Bytes)
	}
	return true
}

func (c *custom) Query(from, to scheme.Node) {
	c.net.Query(network.Node(from), network.Node(to))
	c.waited = max(c.waited, roundTrip(c.net, network.Node(from), network.Node(to)))
}

func (c *custom) Place(cache scheme.Node, objects []int32) int {
	server := network.Node(cache)
	if c.reserved == 0 {
		c.net.Fail(errors.New("the scheme called Place, but its Reserved share is 0"))
		return 0
	}
	room, held := shareOf(wholeOf(c.net, server), c.reserved), map[int32]bool{}
	for _, object := range objects {
		bytes := c.bytesOf(object)
		size := c.net.Volume(bytes)
		if held[object] || size > room || !c.caches.IsServer(server) {
			continue
		}
		if held[object], room = true, room-size; !c.placed[server][object] {
			c.net.Copy(c.net.OriginOf(object), server, bytes)
		}
	}
	c.placed[server] = held
	return len(held)
}

// bytesOf returns an object's size at its first request.
func (c *custom) bytesOf(object int32) int64 {
	if sizes := c.net.Trace.FirstSizes(); sizes != nil {
		return sizes[object]
	}
	return 1
}

func (c *custom) Placed() iter.Seq[network.Placed] {
	return func(yield func(network.Placed) bool) {
		for server, held := range c.placed {
			for object := range maps.Keys(held) {
				if !yield(network.Placed{Server: network.Node(server), Object: object, Bytes: c.bytesOf(object)}) {
					return
				}
			}
		}
	}
}

func (c *custom) Report(name string, value float64) {
	if i := slices.IndexFunc(c.measures, func(m network.Measure) bool { return m.Name == name }); i >= 0 {
		c.measures[i].Value = value
		return
	}
	c.measures = append(c.measures, network.Measure{Name: name, Value: value})
}

func (c *custom) Measures() []network.Measure { return c.measures }
