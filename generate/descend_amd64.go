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

// advance takes each scout down one level, and prefetches the keys there.
func advance(scouts []scout) {
	if hasVectors && len(scouts) > 0 {
		scoutAVX2(scouts)
	}
}

func descendAVX2(b *branch, levels, by int, key int32) (parent *branch, child int, depth int32)

func scoutAVX2(scouts []scout)
