package charts

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay/topology"
)

// arrange places a graph's nodes: as on a map if most have coordinates, in
// levels below the origin if they form a small tree, and otherwise so that
// distances on the page follow hops.
func arrange(g *plots.Graph, nodes []topology.Node) {
	neighbours := make([][]int, len(nodes))
	for _, link := range g.Links {
		neighbours[link.A], neighbours[link.B] = append(neighbours[link.A], link.B), append(neighbours[link.B], link.A)
	}
	located := 0
	for _, node := range nodes {
		if node.Located {
			located++
		}
	}
	const largestTree = 100
	origin := slices.IndexFunc(nodes, func(n topology.Node) bool { return n.Role == topology.Origin })
	switch {
	case 2*located > len(nodes):
		arrangeOnMap(g, nodes, neighbours)
	case origin >= 0 && len(nodes) <= largestTree && len(g.Links) == len(nodes)-1 && !slices.Contains(hopsFrom(origin, neighbours), -1):
		arrangeAsTree(g, origin, neighbours)
	default:
		arrangeByHops(g, neighbours)
	}
}

// arrangeOnMap puts a node without coordinates near the nearest that has them.
func arrangeOnMap(g *plots.Graph, nodes []topology.Node, neighbours [][]int) {
	var latitude, located float64
	for _, node := range nodes {
		if node.Located {
			latitude, located = latitude+node.Latitude, located+1
		}
	}
	squeeze := math.Cos(latitude / located * math.Pi / 180)
	for i := range nodes {
		hops, nearest := hopsFrom(i, neighbours), -1
		for j, node := range nodes {
			if node.Located && (nearest < 0 || uint(hops[j]) < uint(hops[nearest])) { // -1 is the farthest
				nearest = j
			}
		}
		g.Nodes[i].X, g.Nodes[i].Y = nodes[nearest].Longitude*squeeze, nodes[nearest].Latitude
	}
}

// arrangeAsTree spaces the leaves evenly, and centres each parent above its children.
func arrangeAsTree(g *plots.Graph, root int, neighbours [][]int) {
	depth, leaves := hopsFrom(root, neighbours), 0.0
	for i, node := range g.Nodes {
		if node.Square {
			depth[i] = max(depth[neighbours[i][0]]-1, 0) // further origins stand above their routers too
		}
	}
	var place func(node, parent int) float64
	place = func(node, parent int) float64 {
		var sum, children float64
		for _, next := range neighbours[node] {
			if next != parent && !g.Nodes[next].Square {
				sum, children = sum+place(next, node), children+1
			}
		}
		if children == 0 {
			sum, children, leaves = leaves, 1, leaves+1
		}
		g.Nodes[node].X = sum / children
		return g.Nodes[node].X
	}
	place(root, -1)
	levelHeight := max(leaves/2, 1) / float64(max(slices.Max(depth), 1))
	for i := range g.Nodes {
		if g.Nodes[i].Y = -levelHeight * float64(depth[i]); g.Nodes[i].Square {
			g.Nodes[i].X = g.Nodes[neighbours[i][0]].X
		}
	}
}

// arrangeByHops minimises stress by stochastic gradient descent (Zheng, Pawar and
// Goodman, "Graph Drawing by Stochastic Gradient Descent", 2018).
func arrangeByHops(g *plots.Graph, neighbours [][]int) {
	type pair struct {
		a, b *plots.GraphNode
		hops float64
	}
	var pairs []pair
	random, farthest := rand.New(rand.NewPCG(1, 1)), 1.0
	for i := range g.Nodes {
		g.Nodes[i].X, g.Nodes[i].Y = random.Float64(), random.Float64()
		for j, hops := range hopsFrom(i, neighbours)[:i] {
			pairs, farthest = append(pairs, pair{&g.Nodes[i], &g.Nodes[j], float64(hops)}), max(farthest, float64(hops))
		}
	}
	const rounds, lastStep = 40, 0.05
	for round := range rounds {
		step := farthest * farthest * math.Pow(lastStep/farthest/farthest, float64(round)/(rounds-1))
		random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		for _, p := range pairs {
			if p.hops < 0 {
				p.hops = farthest/2 + 1
			}
			dx, dy := p.a.X-p.b.X, p.a.Y-p.b.Y
			distance := max(math.Hypot(dx, dy), 1e-9)
			pull := min(step/(p.hops*p.hops), 1) * (distance - p.hops) / distance / 2
			p.a.X, p.a.Y, p.b.X, p.b.Y = p.a.X-pull*dx, p.a.Y-pull*dy, p.b.X+pull*dx, p.b.Y+pull*dy
		}
	}
}

// hopsFrom returns each node's distance from one, or -1 if no path leads there.
func hopsFrom(start int, neighbours [][]int) []int {
	hops := slices.Repeat([]int{-1}, len(neighbours))
	hops[start] = 0
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbours[queue[0]] {
			if hops[next] < 0 {
				hops[next], queue = hops[queue[0]]+1, append(queue, next)
			}
		}
	}
	return hops
}
