package cache

// newLFUDA adds the latest victim's rank to an object's count, so that objects that
// were once popular do not stay for ever (Arlitt et al., "Evaluating Content
// Management Techniques for Web Proxy Caches", 2000).
func newLFUDA(c Config) evicting { return newCounting(c, counting{ages: true}) }
