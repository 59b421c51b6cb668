package generate

import (
	"slices"
	"unsafe"
)

const branchLen = 32

// A branch of a countedTree has either branches or leaves, and fewer than branchLen.
type branch struct {
	keys     [2]keys // the starts and the fronts
	branches [branchLen]*branch
	leaves   [branchLen]*leaf
	parent   *branch
	children int
	_        [6]int64 // fills the last cache line
}

const (
	// starts count the entries before each child. Past the last they hold the total.
	starts = iota
	// fronts are the places of the children's first entries; that of the first child is
	// unused. Past the last they hold lastPlace.
	fronts
)

type keys [branchLen]int32

// search counts the keys after the first that are below a key. Its answer is as good
// as random, so it does not branch.
func (k *keys) search(key int32) int {
	below := func(other int32) int { return int(uint32(other-key) >> 31) }
	i := 8 * (below(k[8]) + below(k[16]) + below(k[24])) & 24
	return i + (below(k[i+1]) + below(k[i+2]) + below(k[i+3]) + below(k[i+4])) + (below(k[i+5]) + below(k[i+6]) + below(k[i+7]))
}

// onesAfter holds what a new entry in each child adds to the starts.
var onesAfter = func() (ones [branchLen]keys) {
	for child := range ones {
		for later := child + 1; later < branchLen; later++ {
			ones[child][later] = 1
		}
	}
	return ones
}()

// descendPlainly finds the leaf for a new entry, by the starts or by the fronts, and counts
// the entry on the way. After a search by the starts, depth is that within the leaf.
func (b *branch) descendPlainly(levels, by int, key int32) (parent *branch, child int, depth int32) {
	for ; ; b = b.branches[child] {
		child = b.keys[by].search(key)
		key -= b.keys[starts][child] & int32(by-1)
		// One addition raises two starts.
		pairs, ones := b.keys[starts].pairs(), onesAfter[child].pairs()
		for i := 0; i < len(pairs); i += 4 {
			pairs[i], pairs[i+1], pairs[i+2], pairs[i+3] = pairs[i]+ones[i], pairs[i+1]+ones[i+1], pairs[i+2]+ones[i+2], pairs[i+3]+ones[i+3]
		}
		if levels--; levels == 0 {
			return b, child, key
		}
	}
}

func (k *keys) pairs() *[branchLen / 2]uint64 { return (*[branchLen / 2]uint64)(unsafe.Pointer(k)) }

// pad fills what lies past the children.
func (b *branch) pad() {
	for i := b.children; i < branchLen; i++ {
		b.keys[starts][i], b.keys[fronts][i] = b.keys[starts][b.children], lastPlace
	}
	clear(b.branches[b.children:])
}

func (b *branch) childLength(i int) int32 { return b.keys[starts][i+1] - b.keys[starts][i] }

// divide makes room for a child after the ith, which keeps only some of its entries.
func (b *branch) divide(i int, kept int32, front place) {
	for k := range b.keys {
		copy(b.keys[k][i+2:], b.keys[k][i+1:])
	}
	if b.branches[0] != nil {
		copy(b.branches[i+2:], b.branches[i+1:b.children])
	} else {
		copy(b.leaves[i+2:], b.leaves[i+1:b.children])
	}
	b.keys[starts][i+1], b.keys[fronts][i+1] = b.keys[starts][i]+kept, int32(front)
	b.children++
}

func (b *branch) dropFirst() {
	for k := range b.keys {
		copy(b.keys[k][:], b.keys[k][1:])
	}
	copy(b.branches[:], b.branches[1:])
	copy(b.leaves[:], b.leaves[1:])
	b.children--
}

// adopt makes an empty branch the parent of the root.
func (b *branch) adopt(root *branch) {
	*b = branch{children: 1}
	root.parent, b.branches[0], b.keys[starts][1] = b, root, root.keys[starts][root.children]
	b.pad()
}

// split gives half of the children to a new sibling.
func (b *branch) split(back *branch) {
	const half = branchLen / 2
	*back = branch{parent: b.parent, children: b.children - half}
	kept := b.keys[starts][half]
	for i := range back.children + 1 {
		back.keys[starts][i], back.keys[fronts][i] = b.keys[starts][half+i]-kept, b.keys[fronts][half+i]
		back.branches[i], back.leaves[i] = b.branches[half+i], b.leaves[half+i]
		if child := back.branches[i]; child != nil {
			child.parent = back
		}
	}
	b.children = half
	b.pad()
	back.pad()
	i := slices.Index(b.parent.branches[:], b)
	b.parent.divide(i, kept, place(back.keys[fronts][0]))
	b.parent.branches[i+1] = back
}
