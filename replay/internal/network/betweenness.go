package network

// Betweenness returns, by node, the share of shortest paths by hops that pass
// through it, summed over all ordered pairs of other nodes. It is Brandes's
// algorithm on the trunk, where a node stands for itself and its leaves.
func (n *Network) Betweenness() ([]float64, error) {
	size := len(n.trunk)
	weight := make([]float64, size)
	for _, s := range n.stubs {
		weight[s.trunk]++
	}
	neighbours := n.trunkNeighbours()
	scores := make([]float64, len(n.stubs))
	hops, paths, beyond := make([]int32, size), make([]float64, size), make([]float64, size)
	order := make([]int32, 0, size)
	for source := range int32(size) {
		if err := n.ctx.Err(); err != nil {
			return nil, err
		}
		clear(paths)
		clear(beyond)
		hops[source], paths[source], order = 0, 1, append(order[:0], source)
		for i := 0; i < len(order); i++ {
			near := order[i]
			for _, far := range neighbours[near] {
				if paths[far] == 0 {
					hops[far], order = hops[near]+1, append(order, far)
				}
				if hops[far] == hops[near]+1 {
					paths[far] += paths[near]
				}
			}
		}
		for i := len(order) - 1; i > 0; i-- {
			far := order[i]
			scores[n.trunk[far]] += weight[source] * beyond[far]
			for _, near := range neighbours[far] {
				if hops[near] == hops[far]-1 {
					beyond[near] += paths[near] / paths[far] * (weight[far] + beyond[far])
				}
			}
		}
		leaves, others := weight[source]-1, float64(len(n.stubs))-weight[source]
		scores[n.trunk[source]] += 2*leaves*others + leaves*(leaves-1)
	}
	return scores, nil
}

// Diameter returns the most hops that any two nodes are apart.
func (n *Network) Diameter() (int, error) {
	leaves := make([]int, len(n.trunk))
	for _, s := range n.stubs {
		if s.up.Node != None {
			leaves[s.trunk]++
		}
	}
	neighbours, hops, diameter := n.trunkNeighbours(), make([]int, len(n.trunk)), 0
	var order []int32
	for source := range int32(len(n.trunk)) {
		if err := n.ctx.Err(); err != nil {
			return 0, err
		}
		diameter = max(diameter, min(leaves[source], 2))
		clear(hops)
		order = append(order[:0], source)
		for i := 0; i < len(order); i++ {
			for _, far := range neighbours[order[i]] {
				if hops[far] == 0 && far != source {
					hops[far], order = hops[order[i]]+1, append(order, far)
					diameter = max(diameter, min(leaves[source], 1)+hops[far]+min(leaves[far], 1))
				}
			}
		}
	}
	return diameter, nil
}

// trunkNeighbours lists each trunk node's neighbours once, however many links
// join them.
func (r *routes) trunkNeighbours() [][]int32 {
	neighbours := make([][]int32, len(r.trunk))
	listedFor := make([]int, len(r.trunk))
	for i, links := range r.adjacent {
		for _, far := range links {
			if listedFor[far.trunk] != i+1 {
				listedFor[far.trunk] = i + 1
				neighbours[i] = append(neighbours[i], far.trunk)
			}
		}
	}
	return neighbours
}
