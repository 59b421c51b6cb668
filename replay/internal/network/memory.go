package network

import (
	"math"

	"github.com/wlab/wlab/replay/cache"
)

// denseLimit is the most objects times servers for which caches use arrays by
// id. Beyond it their memory follows what they hold.
const denseLimit = 32 << 20

func sparse(objects, servers int) bool { return servers > 1 && objects > denseLimit/servers }

// Memory estimates the heap of a run whose caches fill, given the mean size of
// an object in the unit of the capacities.
func (c *Config) Memory(meanSize float64) int64 {
	var servers []Node
	for node := range c.Graph.Nodes {
		if c.Graph.Nodes[node].Cache {
			servers = append(servers, Node(node))
		}
	}
	const engine, byObject, byNode = 1 << 20, 16, 4096
	objects := c.Trace.Objects()
	total := engine + byObject*int64(objects) + byNode*int64(len(c.Graph.Nodes))
	if chunk := float64(c.Policy.Chunk()); chunk > 0 && chunk < meanSize {
		objects, meanSize = int(min(float64(objects)*meanSize/chunk, math.MaxInt32)), chunk
	}
	for _, server := range servers {
		total += c.policyOf(server).Memory(cache.Config{Capacity: c.CapacityOf(server), Objects: objects, Sparse: sparse(objects, len(servers))}, meanSize)
	}
	return total
}
