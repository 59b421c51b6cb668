package cache

// gdsf ranks an object by its requests per byte plus the latest victim's rank
// (Cherkasova, "Improving WWW Proxies Performance with Greedy-Dual-Size-Frequency
// Caching Policy", 1998). Every miss costs the same.
type gdsf struct{}

func newGDSF(c Config) evicting { return &ranked{store: newStore(c), ranker: gdsf{}, scales: c.scales} }

func (gdsf) rank(c *ranked, slot int32, r Request, isNew bool) float64 {
	size := float64(c.entries[slot].size)
	if c.scales != nil {
		size /= c.scales[r.Object]
	}
	return c.lastRank + c.count(slot, isNew)/size
}
