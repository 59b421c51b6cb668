package routing

import (
	"slices"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

var (
	insideParams       = slices.Concat(semiHashParams, digestParams)
	hierarchicalParams = slices.Concat([]catalog.Param{
		param("inside", "semi-hash", "the scheme within a cluster: query, digest, directory, hash or semi-hash; its parameters follow"),
		param("ttl", "2", "how many representatives a query passes"),
		param("timeout", "100ms", "how long a server waits for a hit before it asks the origin"),
		param("parallel", "false", "ask the origin at the same time, and take whichever answers first"),
	}, insideParams)

	insideSchemes = map[string]struct {
		parse  clusterParser
		params []catalog.Param
	}{
		"query": {queryScheme, nil}, "digest": {digestScheme, digestParams}, "directory": {directoryScheme, nil},
		"hash": {hashScheme, hashParams}, "semi-hash": {semiHashScheme, semiHashParams},
	}
)

func hierarchical(args *spec.Args) network.Design {
	name := args.Choice("inside", "query", "digest", "directory", "hash", "semi-hash")
	inside := insideSchemes[name]
	for _, p := range insideParams {
		if args.Given(p.Name) && !slices.Contains(inside.params, p) {
			args.Reject(p.Name, "it left out, since "+name+" has no such parameter")
		}
	}
	build := inside.parse(args)
	settings := overlay{ttl: args.Int("ttl", 0, 1000), timeout: args.Duration("timeout"), parallel: args.Bool("parallel")}
	return design(func(n *network.Network) network.Scheme {
		if len(n.Clusters()) == 1 {
			n.Warn("The topology has one cluster, so hierarchical is the same as %s.", name)
		}
		o := settings
		o.net, o.neighbours, o.visits = n, linkClusters(n), make([]visit, len(n.Clusters()))
		o.delays = make([][]time.Duration, len(n.Clusters()))
		o.inside = build(n, o.fetch)
		return o.inside
	})
}

// overlay passes content queries between the clusters' representatives.
type overlay struct {
	ttl      int
	timeout  time.Duration
	parallel bool

	net        *network.Network
	inside     clusterScheme
	neighbours [][]int           // by cluster
	delays     [][]time.Duration // to those neighbours; see delaysFrom

	visits  []visit // by cluster
	pending []int   // clusters that the query is on its way to
	flood   int64   // the current query's number
}

// visit is the first copy of a query to reach a cluster. Later ones are ignored.
type visit struct {
	flood     int64
	arrival   time.Duration
	from, ttl int
}

// fetch is the algorithm of the paper's section IV-B. Only hits are answered,
// so a query that finds nothing costs the whole timeout.
func (o *overlay) fetch(server network.Node, r *network.Request) network.Node {
	if o.ttl == 0 || len(o.neighbours) == 1 {
		return r.Origin
	}
	holder, answered := o.search(server, r)
	deadline := o.timeout
	if o.parallel {
		deadline = min(deadline, roundTrip(o.net, r.Origin, server))
	}
	if holder == network.None || answered > deadline {
		if !o.parallel {
			o.net.Wait(o.timeout)
		}
		return r.Origin
	}
	if o.parallel {
		o.net.Query(server, r.Origin) // asked in vain
	}
	o.net.Wait(answered)
	o.inside.use(holder, r)
	return holder
}

// search floods a query and returns the holder whose hit gets back first, along
// the way the query came, and when.
func (o *overlay) search(server network.Node, r *network.Request) (holder network.Node, answered time.Duration) {
	home := o.net.ClusterOf(server)
	if server != o.representative(home) {
		o.net.Query(server, o.representative(home))
	}
	o.flood++
	o.visits[home] = visit{o.flood, o.net.Delay(server, o.representative(home)), home, o.ttl}
	o.forward(home)
	for holder = network.None; len(o.pending) > 0; {
		cluster := o.takeEarliest()
		found, delay := o.representative(cluster), time.Duration(0)
		if !o.inside.has(found, r.Object) {
			o.forward(cluster)
			found, delay = o.inside.find(found, r)
		}
		if at := 2*o.visits[cluster].arrival + delay; found != network.None && (holder == network.None || at < answered) {
			holder, answered = found, at
		}
	}
	return holder, answered
}

func (o *overlay) forward(cluster int) {
	here, sender := o.visits[cluster], o.representative(cluster)
	if here.ttl == 0 {
		return
	}
	delays := o.delaysFrom(cluster)
	for i, next := range o.neighbours[cluster] {
		if next == here.from {
			continue
		}
		o.net.Query(sender, o.representative(next))
		arrival := here.arrival + delays[i]
		if o.visits[next].flood != o.flood {
			o.pending = append(o.pending, next)
		} else if arrival >= o.visits[next].arrival {
			continue
		}
		o.visits[next] = visit{o.flood, arrival, cluster, here.ttl - 1}
	}
}

func (o *overlay) delaysFrom(cluster int) []time.Duration {
	if o.delays[cluster] == nil {
		for _, next := range o.neighbours[cluster] {
			o.delays[cluster] = append(o.delays[cluster], o.net.Delay(o.representative(next), o.representative(cluster)))
		}
	}
	return o.delays[cluster]
}

func (o *overlay) takeEarliest() int {
	first := 0
	for i, cluster := range o.pending {
		if o.visits[cluster].arrival < o.visits[o.pending[first]].arrival {
			first = i
		}
	}
	cluster := o.pending[first]
	o.pending = append(o.pending[:first], o.pending[first+1:]...)
	return cluster
}

func (o *overlay) representative(cluster int) network.Node { return o.net.Clusters()[cluster][0] }

// linkClusters makes clusters neighbours where a link joins their servers. If
// that leaves some apart, it also joins them all in a ring.
func linkClusters(n *network.Network) [][]int {
	neighbours := make([][]int, len(n.Clusters()))
	join := func(a, b int) {
		if a >= 0 && b >= 0 && a != b && !slices.Contains(neighbours[a], b) {
			neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
		}
	}
	for _, link := range n.Graph.Links {
		join(n.ClusterOf(network.Node(link.A)), n.ClusterOf(network.Node(link.B)))
	}
	if !connected(neighbours) {
		for i := range neighbours {
			join(i, (i+1)%len(neighbours))
		}
	}
	return neighbours
}

func connected(neighbours [][]int) bool {
	reached, seen := []int{0}, map[int]bool{0: true}
	for i := 0; i < len(reached); i++ {
		for _, next := range neighbours[reached[i]] {
			if !seen[next] {
				reached, seen[next] = append(reached, next), true
			}
		}
	}
	return len(reached) == len(neighbours)
}
