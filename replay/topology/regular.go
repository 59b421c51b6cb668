package topology

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

var (
	originDelayParam  = param("origin-delay", "50ms", "delay of a link to the origin")
	originsParam      = param("origins", "1", "origins, which share the objects")
	clusterDelayParam = param("delay", "2ms", "delay between two servers of a cluster")
	cacheDelayParam   = param("delay", "5ms", "delay between two caches")

	pathParams = []catalog.Param{param("length", "3", "caches on the path"), cacheDelayParam, originDelayParam, originsParam}
	treeParams = []catalog.Param{
		param("depth", "3", "links from the root to a leaf"),
		param("fanout", "2", "children of each inner cache"),
		cacheDelayParam, originDelayParam, originsParam,
	}
	clusterParams = []catalog.Param{param("servers", "6", "edge servers"), clusterDelayParam, originDelayParam, originsParam}
	cdnParams     = []catalog.Param{
		param("clusters", "4", "clusters"),
		param("servers", "4", "edge servers in each cluster"),
		clusterDelayParam,
		param("ring-delay", "10ms", "delay between neighbouring representatives"),
		originDelayParam,
		param("origins", "1", "origins, which share the objects; one is linked to every representative, several to one each"),
	}
)

func path(args *spec.Args) builder {
	return completeTree(args, args.Int("length", 1, 10_000)-1, 1)
}

func tree(args *spec.Args) builder {
	depth, fanout := args.Int("depth", 0, 10_000), args.Int("fanout", 1, maxNodes)
	leaves := math.Pow(float64(fanout), float64(depth))
	routers := float64(depth + 1)
	if fanout > 1 {
		routers = (leaves*float64(fanout) - 1) / float64(fanout-1)
	}
	limitSize(args, routers+leaves+1, 0, "depth", "fanout")
	return completeTree(args, depth, fanout)
}

// completeTree makes each group of sibling leaves a cluster.
func completeTree(args *spec.Args, depth, fanout int) builder {
	delay, originDelay, origins := delayParam(args, "delay"), delayParam(args, "origin-delay"), originCount(args)
	return func(g *Graph, _ *rand.Rand) error {
		addCache := func() int { return g.add(Node{Name: fmt.Sprint("cache", len(g.Nodes)+1), Cache: true}) }
		level := []int{addCache()}
		for range depth {
			var below []int
			for _, parent := range level {
				for range fanout {
					child := addCache()
					g.link(child, parent, delay)
					below = append(below, child)
				}
			}
			level = below
		}
		for i, leaf := range level {
			g.Nodes[leaf].Cluster = i/fanout + 1
		}
		g.addLeaves(Client, level, accessDelay)
		g.addOrigins(origins, []int{0}, originDelay)
		return nil
	}
}

func cluster(args *spec.Args) builder {
	servers, origins := args.Int("servers", 1, 1000), originCount(args)
	limitSize(args, 0, float64(servers)*(float64(servers+1)/2+float64(origins)), "origins")
	delay, originDelay := delayParam(args, "delay"), delayParam(args, "origin-delay")
	return func(g *Graph, _ *rand.Rand) error {
		g.addCluster(1, servers, delay)
		g.addLeaves(Client, sequence(0, servers), accessDelay)
		g.addOrigins(origins, sequence(0, servers), originDelay)
		return nil
	}
}

func cdn(args *spec.Args) builder {
	clusters, servers := args.Int("clusters", 1, 1000), args.Int("servers", 1, 1000)
	delay, ringDelay := delayParam(args, "delay"), delayParam(args, "ring-delay")
	originDelay, origins := delayParam(args, "origin-delay"), originCount(args)
	all := float64(clusters * servers)
	limitSize(args, 2*all+1, all*float64(servers+1)/2, "servers", "clusters")
	return func(g *Graph, _ *rand.Rand) error {
		representatives := make([]int, clusters)
		for i := range representatives {
			representatives[i] = g.addCluster(i+1, servers, delay)
			if i > 0 {
				g.linkInTier(representatives[i-1], representatives[i], ringDelay, coreTier)
			}
		}
		if clusters > 2 {
			g.linkInTier(representatives[clusters-1], representatives[0], ringDelay, coreTier)
		}
		g.addLeaves(Client, sequence(0, len(g.Nodes)), accessDelay)
		if origins == 1 {
			g.addOrigins(1, representatives, originDelay)
			return nil
		}
		gateways := make([]int, origins)
		for i := range gateways {
			gateways[i] = representatives[i*clusters/origins] // evenly round the ring
		}
		g.addLeaves(Origin, gateways, originDelay)
		return nil
	}
}

// addCluster adds fully connected servers and returns the first of them.
func (g *Graph) addCluster(number, servers int, delay time.Duration) int {
	first := len(g.Nodes)
	for range servers {
		server := g.add(Node{Name: fmt.Sprint("edge", len(g.Nodes)+1), Cache: true, Cluster: number})
		for peer := first; peer < server; peer++ {
			g.link(peer, server, delay)
		}
	}
	return first
}
