package network

import (
	"slices"
	"sort"

	"github.com/wlab/wlab/traces"
)

// attachment places requests at client nodes: by the client's name, else by the
// site, else by a hash of the client's name, else at random.
type attachment struct {
	named, hashed []Node   // by the trace's client; None where the rule does not apply
	sites         [][]Node // by the trace's site: the client nodes that it stands for
	nodes         []Node
	cumulative    []float64 // the summed weights of nodes
	seed          uint64
}

func newAttachment(n *Network) attachment {
	a := attachment{nodes: n.clients, seed: Mix(n.Seed)}
	byName, total := map[string]Node{}, 0.0
	for _, client := range n.clients {
		total += n.Graph.Nodes[client].Weight
		a.cumulative = append(a.cumulative, total)
		byName[n.Graph.Nodes[client].Name] = client
	}
	if n.Trace.Columns().Has(traces.Client) {
		names := n.Trace.Names(traces.Client)
		a.named, a.hashed = slices.Repeat([]Node{None}, names.Len()), slices.Repeat([]Node{None}, names.Len())
		for id := range a.named {
			name := names.At(int32(id))
			if node, known := byName[name]; known {
				a.named[id] = node
			} else if name != "" {
				a.hashed[id] = a.pick(Hash(name))
			}
		}
	}
	if n.Trace.Columns().Has(traces.Site) {
		a.sites = placeSites(n, n.Trace.Names(traces.Site))
	} else if n.Sites != nil {
		n.Warn("The trace has no sites, so the sites file has no effect.")
	}
	if server := a.soleServer(n); server != None && slices.ContainsFunc(n.clients, func(c Node) bool { return n.local[c] != server }) {
		n.Warn("The trace has too few clients or sites to spread over the network: every request starts at %s.", n.describe(server))
	}
	return a
}

// soleServer returns the local server of all requests, or None if there may be several.
func (a *attachment) soleServer(n *Network) Node {
	starts := slices.DeleteFunc(slices.Clone(a.named), func(node Node) bool { return node == None })
	bySite := len(a.sites) > 0 && !slices.ContainsFunc(a.sites, func(nodes []Node) bool { return nodes == nil })
	if len(starts) == 0 || len(starts) < len(a.named) {
		starts = append(starts, slices.Concat(a.sites...)...)
	}
	for id, node := range a.hashed {
		if !bySite && a.named[id] == None {
			starts = append(starts, node)
		}
	}
	if len(starts) == 0 || !bySite && a.hashed == nil || slices.Contains(starts, None) ||
		slices.ContainsFunc(starts, func(node Node) bool { return n.local[node] != n.local[starts[0]] }) {
		return None
	}
	return n.local[starts[0]]
}

func (a *attachment) clientOf(b *traces.Batch, row int, position int64) Node {
	hashed := None
	if b.Client != nil {
		if node := a.named[b.Client[row]]; node != None {
			return node
		}
		hashed = a.hashed[b.Client[row]]
	}
	if b.Site != nil {
		if nodes := a.sites[b.Site[row]]; len(nodes) == 1 {
			return nodes[0]
		} else if len(nodes) > 1 {
			if hashed != None {
				position = int64(hashed) // so that a client stays at one node
			}
			return nodes[Mix(a.seed+uint64(position))%uint64(len(nodes))]
		}
	}
	if hashed != None {
		return hashed
	}
	return a.pick(Mix(a.seed + uint64(position)))
}

// pick turns a hash into a client node, in proportion to the nodes' weights.
func (a *attachment) pick(hash uint64) Node {
	share := float64(hash>>11) / (1 << 53)
	point := share * a.cumulative[len(a.cumulative)-1]
	if even := int(share * float64(len(a.nodes))); point <= a.cumulative[even] && (even == 0 || point > a.cumulative[even-1]) {
		return a.nodes[even] // Equal weights need no search.
	}
	return a.nodes[sort.SearchFloat64s(a.cumulative, point)]
}

// Hash is FNV-1a, mixed. Results depend on it, so it must never change.
func Hash(name string) uint64 {
	hash := uint64(14695981039346656037)
	for i := range len(name) {
		hash = (hash ^ uint64(name[i])) * 1099511628211
	}
	return Mix(hash)
}

// Mix scatters the bits of x; it is one step of SplitMix64.
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
