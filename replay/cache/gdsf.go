package cache

// newGDSF ranks an object by its requests per byte plus the latest victim's rank
// (Cherkasova, "Improving WWW Proxies Performance with Greedy-Dual-Size-Frequency
// Caching Policy", 1998). Every miss costs the same.
func newGDSF(c Config) evicting {
	return newCounting(c, counting{ages: true, perByte: true, scales: c.scales})
}
