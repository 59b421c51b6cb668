package locality

import "github.com/wlab/wlab/traces"

// cacheShares are the caches that calibration watches, as shares of the footprint.
var cacheShares = []float64{0.002, 0.005, 0.01, 0.02, 0.035, 0.06, 0.1, 0.17, 0.3, 0.5, 0.75}

// lruCurves returns a trace's hit ratios in caches that count objects and, if it
// has sizes, bytes. The caches are sized for the original.
func lruCurves(t, original *traces.Trace) [][]float64 {
	totals := []int64{int64(original.Objects())}
	if original.Columns().Has(traces.Size) {
		totals = append(totals, original.Footprint())
	}
	curves := make([][]float64, len(totals))
	for unit, total := range totals {
		curves[unit] = []float64{0}
		for _, share := range cacheShares {
			curves[unit] = append(curves[unit], lruHitRatio(t, int64(share*float64(total)), unit == 1))
		}
		curves[unit] = append(curves[unit], 1-float64(t.Objects())/float64(t.Len()))
	}
	return curves
}

func lruHitRatio(t *traces.Trace, capacity int64, sized bool) float64 {
	cache := newLRU(t.Objects(), capacity)
	var hits int64
	for _, b := range t.Batches() {
		for row, id := range b.Object {
			size := int64(1)
			if sized {
				size = b.Size[row]
			}
			if cache.holds(id) {
				hits++
			}
			cache.serve(id, size)
		}
	}
	return float64(hits) / float64(t.Len())
}

// lru is a ring through its last node. An object that is not cached has size 0.
type lru struct {
	ring           []lruNode
	capacity, used int64
}

type lruNode struct {
	newer, older int32
	size         int64
}

func newLRU(objects int, capacity int64) *lru {
	c := &lru{ring: make([]lruNode, objects+1), capacity: capacity}
	c.ring[objects] = lruNode{newer: int32(objects), older: int32(objects)}
	return c
}

func (c *lru) unlink(id int32) {
	node := c.ring[id]
	c.ring[node.newer].older, c.ring[node.older].newer = node.older, node.newer
}

// shrink evicts until the residents take no more than room.
func (c *lru) shrink(room int64) {
	for c.used > room {
		oldest := c.ring[len(c.ring)-1].newer
		c.unlink(oldest)
		c.used, c.ring[oldest].size = c.used-c.ring[oldest].size, 0
	}
}

func (c *lru) holds(id int32) bool { return c.ring[id].size > 0 }

func (c *lru) serve(id int32, size int64) {
	ring, ends := c.ring, int32(len(c.ring)-1)
	switch {
	case c.holds(id):
		c.unlink(id)
	case size > c.capacity:
		return
	default:
		c.shrink(c.capacity - size)
		c.used, ring[id].size = c.used+size, size
	}
	newest := ring[ends].older
	ring[id].newer, ring[id].older, ring[newest].newer, ring[ends].older = ends, newest, id, id
}

func valueAt[T int32 | int64](column []T, row int) T {
	if column == nil {
		return 0
	}
	return column[row]
}
