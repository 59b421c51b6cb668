//go:build !purego

package formats

func skimMembers(text []byte, at int, keys []expectedKey) (count, end int) {
	if cap(text)-len(text) < vector {
		return skimPortably(text, at, keys)
	}
	return skimVectors(text, at, keys)
}

// skimVectors is skimPortably in SSE2. It reads up to a vector beyond text.
//
//go:noescape
func skimVectors(text []byte, at int, keys []expectedKey) (count, end int)
