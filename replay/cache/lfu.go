package cache

// frequency ranks an object by its requests since it took its slot.
type frequency struct{}

func (frequency) rank(c *ranked, slot int32, _ Request, isNew bool) float64 {
	return c.count(slot, isNew)
}

// newLFU makes a cache that evicts the object with the fewest requests since
// its admission.
func newLFU(c Config) evicting { return &ranked{store: newStore(c), ranker: frequency{}} }
