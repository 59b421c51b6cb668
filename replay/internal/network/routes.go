package network

import (
	"slices"
	"time"

	"github.com/wlab/wlab/replay/topology"
)

// Step is a node on a path, with the link that leads to it.
type Step struct {
	Node Node
	link int32
}

// Path is a walk through the network. It starts with the node it leaves from.
type Path []Step

// End returns the path's last node.
func (p Path) End() Node { return p[len(p)-1].Node }

// From empties the path, keeping its memory, and starts it at a node.
func (p Path) From(node Node) Path { return append(p[:0], Step{node, -1}) }

type link struct {
	delay       time.Duration
	nanosByByte float64
	tier        int32
}

// distance orders paths: by delay, then by hops.
type distance struct {
	delay time.Duration
	hops  int32
}

func (d distance) less(other distance) bool {
	return d.delay < other.delay || d.delay == other.delay && d.hops < other.hops
}

// branch is a node's place in a tree of shortest paths.
type branch struct {
	delay  time.Duration
	hops   int32
	parent int32 // the index in the trunk of next
	next   Step  // toward the root
}

func (b *branch) distance() distance { return distance{b.delay, b.hops} }

// stub ties a node to the trunk: the graph without its leaves. Clients are
// leaves and far outnumber routers, so trees cover the trunk only.
type stub struct {
	trunk int32 // the index in the trunk of the node, or of a leaf's neighbour
	up    Step  // from a leaf to its neighbour; to None for other nodes
	distance
}

// adjacency is a link from one node of the trunk to another.
type adjacency struct {
	delay       time.Duration
	trunk, link int32
}

// routes finds shortest paths, with one tree for each destination in use.
type routes struct {
	links    []link
	adjacent [][]adjacency // by index in the trunk
	stubs    []stub
	trunk    []Node
	trees    [][]branch // by destination's and then by source's index in the trunk
	branches int        // in all trees
}

// maxBranches bounds the memory of the trees; beyond it they are forgotten.
const maxBranches = 10 << 20

func newRoutes(g *topology.Graph) routes {
	r, neighbours := routes{stubs: make([]stub, len(g.Nodes))}, make([][]Step, len(g.Nodes))
	for i, l := range g.Links {
		const nanosByByteAtOneMbit = 8000
		r.links = append(r.links, link{l.Delay, nanosByByteAtOneMbit / l.Bandwidth, int32(l.Tier)})
		neighbours[l.A] = append(neighbours[l.A], Step{Node(l.B), int32(i)})
		neighbours[l.B] = append(neighbours[l.B], Step{Node(l.A), int32(i)})
	}
	isLeaf := func(node int) bool { return len(neighbours[node]) == 1 && g.Nodes[node].Role != topology.Router }
	for node := range g.Nodes {
		if !isLeaf(node) {
			r.stubs[node] = stub{trunk: int32(len(r.trunk)), up: Step{Node: None}}
			r.trunk = append(r.trunk, Node(node))
		}
	}
	for node := range g.Nodes {
		if isLeaf(node) {
			up := neighbours[node][0]
			r.stubs[node] = stub{r.stubs[up.Node].trunk, up, distance{r.links[up.link].delay, 1}}
		}
	}
	r.trees, r.adjacent = make([][]branch, len(r.trunk)), make([][]adjacency, len(r.trunk))
	for i, node := range r.trunk {
		for _, step := range neighbours[node] {
			if !isLeaf(int(step.Node)) {
				r.adjacent[i] = append(r.adjacent[i], adjacency{r.links[step.link].delay, r.stubs[step.Node].trunk, step.link})
			}
		}
	}
	return r
}

// Extend continues a path along the shortest way to a node: the one with the
// least delay, and among those the fewest hops.
func (r *routes) Extend(path Path, to Node) Path {
	at := path.End()
	if at == to {
		return path
	}
	start, goal := &r.stubs[at], &r.stubs[to]
	if start.up.Node != None {
		path = append(path, start.up)
	}
	tree := r.treeTo(goal.trunk)
	for i := start.trunk; i != goal.trunk; i = tree[i].parent {
		path = append(path, tree[i].next)
	}
	if goal.up.Node != None {
		path = append(path, Step{to, goal.up.link})
	}
	return path
}

// Retrace continues a path back along its own steps, to the one at an index.
func Retrace(path Path, index int) Path {
	for i := len(path) - 1; i > index; i-- {
		path = append(path, Step{path[i-1].Node, path[i].link})
	}
	return path
}

// Back returns the step from the node at an index to the one before it.
func (p Path) Back(index int) Step { return Step{p[index-1].Node, p[index].link} }

// Delay returns the one-way delay between two nodes. It and Hops are fastest
// when few different nodes are given as to.
func (r *routes) Delay(from, to Node) time.Duration { return r.distance(from, to).delay }

// Hops returns the number of links on the shortest path between two nodes.
func (r *routes) Hops(from, to Node) int { return int(r.distance(from, to).hops) }

func (r *routes) distance(from, to Node) distance {
	if from == to {
		return distance{}
	}
	start, goal := &r.stubs[from], &r.stubs[to]
	between := &r.treeTo(goal.trunk)[start.trunk]
	return distance{start.delay + between.delay + goal.delay, start.hops + between.hops + goal.hops}
}

func (r *routes) treeTo(goal int32) []branch {
	if r.trees[goal] == nil {
		r.buildTree(goal)
	}
	return r.trees[goal]
}

func (r *routes) buildTree(goal int32) {
	if r.branches += len(r.trunk); r.branches > maxBranches {
		clear(r.trees)
		r.branches = len(r.trunk)
	}
	r.trees[goal], _ = r.dijkstra(r.trunk[goal : goal+1])
}

// dijkstra finds the shortest paths to roots in the trunk. It also returns the
// nearest root, by index in the trunk.
func (r *routes) dijkstra(roots []Node) (tree []branch, nearest []Node) {
	tree, nearest = make([]branch, len(r.trunk)), slices.Repeat([]Node{None}, len(r.trunk))
	var queue frontier
	for _, root := range roots {
		nearest[r.stubs[root].trunk] = root
		queue.push(candidate{trunk: r.stubs[root].trunk})
	}
	for len(queue) > 0 {
		near := queue.pop()
		if tree[near.trunk].distance() != (distance{near.delay, near.hops}) {
			continue
		}
		for _, far := range r.adjacent[near.trunk] {
			d := distance{near.delay + far.delay, near.hops + 1}
			if nearest[far.trunk] == None || d.less(tree[far.trunk].distance()) {
				nearest[far.trunk] = nearest[near.trunk]
				tree[far.trunk] = branch{d.delay, d.hops, near.trunk, Step{r.trunk[near.trunk], far.link}}
				queue.push(candidate{d.delay, d.hops, far.trunk})
			}
		}
	}
	return tree, nearest
}

type candidate struct {
	delay       time.Duration
	hops, trunk int32
}

func (c candidate) before(other candidate) bool {
	if c.delay != other.delay {
		return c.delay < other.delay
	}
	return c.hops < other.hops || c.hops == other.hops && c.trunk < other.trunk
}

// frontier is a min-heap. With container/heap, finding paths took most of a
// short run on a large graph.
type frontier []candidate

func (f *frontier) push(c candidate) {
	heap := append(*f, c)
	i := len(heap) - 1
	for ; i > 0 && c.before(heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *f = c, heap
}

func (f *frontier) pop() candidate {
	heap := *f
	first, end := heap[0], len(heap)-1
	i := 0
	for child := 1; child < end; i, child = child, 2*child+1 {
		if child+1 < end && heap[child+1].before(heap[child]) {
			child++
		}
		if !heap[child].before(heap[end]) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *f = heap[end], heap[:end]
	return first
}
