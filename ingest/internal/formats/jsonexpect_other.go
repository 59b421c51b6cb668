//go:build !amd64 || purego

package formats

func skimMembers(text []byte, at int, keys []expectedKey) (count, end int) {
	return skimPortably(text, at, keys)
}
