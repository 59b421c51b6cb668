//go:build !purego

package generate

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasPOPCNT

func (b *branch) descend(levels, by int, key int32) (parent *branch, child int, depth int32) {
	if hasVectors {
		return descendAVX2(b, levels, by, key)
	}
	return b.descendPlainly(levels, by, key)
}

// prefetch asks for the keys that descend would read last. There must be several levels.
func (b *branch) prefetch(levels, by int, key int32) {
	if hasVectors {
		prefetchAVX2(b, levels, by, key)
	}
}

func descendAVX2(b *branch, levels, by int, key int32) (parent *branch, child int, depth int32)

func prefetchAVX2(b *branch, levels, by int, key int32)
