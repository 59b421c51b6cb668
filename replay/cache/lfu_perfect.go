package cache

// newPerfectLFU makes an LFU whose counts outlive eviction (Breslau et al., "Web
// Caching and Zipf-like Distributions", INFOCOM 1999).
func newPerfectLFU(c Config) evicting {
	return newCounting(c, counting{ranked: ranked{remembers: true}})
}
