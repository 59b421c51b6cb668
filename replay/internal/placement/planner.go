package placement

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/periods"
)

// maxServers bounds the table of distances between all servers.
const maxServers = 4096

// gain turns an item's requests and size into its weight.
type gain func(requests, size float64) float64

func byLoad(requests, size float64) float64 { return requests * size }

func parseGain(args *spec.Args) gain {
	switch args.Choice("gain", "plain", "per-byte", "load") {
	case "per-byte":
		return func(requests, size float64) float64 { return requests / size }
	case "load":
		return byLoad
	}
	return func(requests, _ float64) float64 { return requests }
}

// planner learns from requests and states what it has learnt as a problem.
type planner struct {
	layering
	network  *network.Network
	gain     gain
	nodes    []network.Node // by source
	sourceOf []int32        // by node
	distance [][]float64

	requests periods.Tally // by layer
	rates    []float64     // by server
	lastSize []int64       // by object, in bytes
}

func newPlanner(n *network.Network, l layering, distance metric, g gain) (*planner, error) {
	servers := n.Servers()
	if len(servers) > maxServers {
		return nil, fmt.Errorf("the topology has %s, and a placement can weigh at most %s",
			units.Plural(int64(len(servers)), "cache"), units.Count(maxServers))
	}
	p := &planner{
		layering: l, network: n, gain: g,
		nodes: slices.Concat(servers, n.Origins()), sourceOf: make([]int32, len(n.Graph.Nodes)),
		requests: periods.NewTally(n.Trace.Objects() * int(l.layers)),
		rates:    make([]float64, len(servers)), lastSize: make([]int64, n.Trace.Objects()),
	}
	for source, node := range p.nodes {
		if err := n.Context().Err(); err != nil {
			return nil, err
		}
		row := make([]float64, len(servers))
		for i, server := range servers {
			row[i] = distance(n, node, server)
		}
		p.sourceOf[node], p.distance = int32(source), append(p.distance, row)
	}
	return p, nil
}

func (p *planner) learn(r *network.Request) {
	for layer := range p.wanted(r) {
		p.requests.Add(p.id(r.Object, layer), 1)
	}
	p.rates[p.sourceOf[r.Local]]++
	p.lastSize[r.Object] = r.Bytes
}

// learnAll reads the whole trace ahead of its replay, as only an oracle may.
func (p *planner) learnAll() error {
	var r network.Request
	var position int64
	for _, b := range p.network.Trace.Batches() {
		if err := p.network.Context().Err(); err != nil {
			return err
		}
		for row := range b.Len() {
			p.network.Load(&r, &b, row, position)
			p.learn(&r)
			position++
		}
	}
	return nil
}

func (p *planner) forget() {
	p.requests.Reset()
	clear(p.rates)
}

// problem offers the given share of each server, at no cost.
func (p *planner) problem(share float64) problem {
	q := problem{distance: p.distance, rates: p.rates, prices: make([]float64, len(p.rates)), budget: math.Inf(1)}
	for _, server := range p.network.Servers() {
		q.room = append(q.room, part(p.room(p.network.CapacityOf(server)), share))
	}
	// In order of id a base layer comes before its enhancements, and so wins a tie.
	ids := slices.Clone(p.requests.Seen())
	slices.Sort(ids)
	q.items = make([]item, len(ids))
	for i, id := range ids {
		object := id / p.layers
		size := p.size(p.lastSize[object], id%p.layers)
		q.items[i] = item{
			id: id, origin: p.sourceOf[p.network.OriginOf(object)],
			size: size, weight: p.gain(float64(p.requests.Count(id)), float64(size)),
		}
	}
	return q
}

// part returns a share of a capacity, rounded down.
func part(capacity int64, share float64) int64 {
	if share >= 1 {
		return capacity
	}
	return int64(share * float64(capacity))
}

// top returns the given share of the ids, at least one, with the highest counts.
func top(ids []int32, share float64, count func(id int32) float64) []int32 {
	slices.SortFunc(ids, func(a, b int32) int { return cmp.Or(cmp.Compare(count(b), count(a)), cmp.Compare(a, b)) })
	return ids[:min(max(int(math.Round(share*float64(len(ids)))), 1), len(ids))]
}

// replicas is a solved problem.
type replicas struct {
	planner *planner
	spreads []*spread // by layer; nil for one without copies
	placed  []item
	used    []int64 // by server
}

func (p *planner) noReplicas() *replicas {
	return &replicas{planner: p, spreads: make([]*spread, len(p.lastSize)*int(p.layers)), used: make([]int64, len(p.rates))}
}

// replace solves the problem and makes its solution the present one. It calls
// added, if not nil, for each new copy, while r still holds the former ones.
func (r *replicas) replace(q problem, added func(c newCopy)) {
	spreads := q.solve(r.planner.network.Context())
	clear(r.used)
	for i, it := range q.items {
		before := r.spreads[it.id]
		for s := spreads[i]; s.parent != nil; s = s.parent {
			r.used[s.server] += it.size
			if added != nil && (before == nil || !before.holds(s.server)) {
				added(newCopy{it, r.planner.nodes[s.server], s})
			}
		}
	}
	for _, it := range r.placed {
		r.spreads[it.id] = nil
	}
	r.placed = r.placed[:0]
	for i, it := range q.items {
		if spreads[i].parent != nil {
			r.spreads[it.id], r.placed = spreads[i], append(r.placed, it)
		}
	}
}

// nearest returns where a server fetches a layer from.
func (r *replicas) nearest(id int32, server, origin network.Node) network.Node {
	s := r.spreads[id]
	if s == nil {
		return origin
	}
	return r.planner.nodes[s.nearest[r.planner.sourceOf[server]]]
}

// all yields the copies.
func (r *replicas) all(yield func(network.Placed) bool) {
	p := r.planner
	for _, it := range r.placed {
		object, layer := it.id/p.layers, it.id%p.layers
		for s := r.spreads[it.id]; s.parent != nil; s = s.parent {
			if !yield(network.Placed{Server: p.nodes[s.server], Object: object, Layer: layer, Bytes: p.bytes(p.lastSize[object], layer)}) {
				return
			}
		}
	}
}

// share returns the part of all servers' capacity that the copies take.
func (r *replicas) share() float64 {
	var used float64
	for _, size := range r.used {
		used += float64(size)
	}
	return shareOfRoom(r.planner.network, used/float64(r.planner.room(1)))
}

// newCopy is a copy that a server did not have.
type newCopy struct {
	item
	server network.Node
	spread *spread // in which it is the latest
}

// send counts the transfer of a copy from the given source, or from a copy that
// was placed before it if that is no farther.
func (p *planner) send(c newCopy, source network.Node) {
	best, to, feeder := p.sourceOf[source], c.spread.server, c.spread.feeder
	if feeder != c.origin && p.distance[feeder][to] <= p.distance[best][to] {
		best = feeder
	}
	p.network.Copy(p.nodes[best], c.server, p.bytes(p.lastSize[c.id/p.layers], c.id%p.layers))
}

// fetch brings a new copy to its server.
func (r *replicas) fetch(c newCopy) {
	r.planner.send(c, r.nearest(c.id, c.server, r.planner.nodes[c.origin]))
}
