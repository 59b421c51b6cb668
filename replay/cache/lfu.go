package cache

// newLFU makes a cache that evicts the object with the fewest requests since
// its admission.
func newLFU(c Config) evicting { return newCounting(c, counting{}) }
