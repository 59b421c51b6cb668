//go:build !amd64 || purego

package generate

func (b *branch) descend(levels, by int, key int32) (parent *branch, child int, depth int32) {
	return b.descendPlainly(levels, by, key)
}

func advance([]scout) {}
