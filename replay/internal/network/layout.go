package network

import (
	"slices"

	"github.com/wlab/wlab/replay/topology"
)

// layout says which nodes play which part. Callers must not change its slices.
type layout struct {
	servers, clients, origins []Node

	local     []Node  // by node
	clusterOf []int32 // by node; -1 outside every cluster
	clusters  [][]Node
}

// Servers returns the nodes that have a cache, in the graph's order.
func (l *layout) Servers() []Node { return l.servers }

// Clients returns the nodes where requests start.
func (l *layout) Clients() []Node { return l.clients }

// Origins returns the origins.
func (l *layout) Origins() []Node { return l.origins }

// LocalOf returns the server nearest to a node.
func (l *layout) LocalOf(node Node) Node { return l.local[node] }

// Clusters returns the groups of cooperating servers. The first server of each
// is its representative. Every client's local server is in one.
func (l *layout) Clusters() [][]Node { return l.clusters }

// ClusterOf returns a node's index in Clusters, or -1.
func (l *layout) ClusterOf(node Node) int { return int(l.clusterOf[node]) }

func newLayout(g *topology.Graph, r *routes) layout {
	var l layout
	for i, node := range g.Nodes {
		switch {
		case node.Role == topology.Client:
			l.clients = append(l.clients, Node(i))
		case node.Role == topology.Origin:
			l.origins = append(l.origins, Node(i))
		case node.Cache:
			l.servers = append(l.servers, Node(i))
		}
	}
	_, nearest := r.dijkstra(l.servers)
	l.local = make([]Node, len(g.Nodes))
	for node, s := range r.stubs {
		l.local[node] = nearest[s.trunk]
	}
	l.formClusters(g)
	return l
}

// formClusters follows the graph's clusters. Local servers that it leaves out
// form one more.
func (l *layout) formClusters(g *topology.Graph) {
	hasClients := make([]bool, len(g.Nodes))
	for _, client := range l.clients {
		hasClients[l.local[client]] = true
	}
	l.clusterOf = slices.Repeat([]int32{-1}, len(g.Nodes))
	index := map[int]int32{}
	for _, server := range l.servers {
		number := g.Nodes[server].Cluster
		if number == 0 && !hasClients[server] {
			continue
		}
		if _, known := index[number]; !known {
			index[number] = int32(len(l.clusters))
			l.clusters = append(l.clusters, nil)
		}
		l.clusterOf[server] = index[number]
		l.clusters[index[number]] = append(l.clusters[index[number]], server)
	}
}
