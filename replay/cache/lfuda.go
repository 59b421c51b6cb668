package cache

// lfuda adds the latest victim's rank to an object's count, so that objects that
// were once popular do not stay for ever (Arlitt et al., "Evaluating Content
// Management Techniques for Web Proxy Caches", 2000).
type lfuda struct{}

func newLFUDA(c Config) evicting { return &ranked{store: newStore(c), ranker: lfuda{}} }

func (lfuda) rank(c *ranked, slot int32, _ Request, isNew bool) float64 {
	return c.lastRank + c.count(slot, isNew)
}
