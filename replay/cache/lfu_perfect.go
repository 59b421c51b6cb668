package cache

// newPerfectLFU makes an LFU whose counts outlive eviction (Breslau et al., "Web
// Caching and Zipf-like Distributions", INFOCOM 1999).
func newPerfectLFU(c Config) evicting {
	return &ranked{store: newStore(c), ranker: frequency{}, remembers: true}
}
