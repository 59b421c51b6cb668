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
	_        [6]int64 // keeps the keys within their cache lines
}

const (
	// starts count the entries before each child. Past the last they hold the total.
	starts = iota
	// fronts are the places of the children's first entries; that of the first child is
	// unused. Then comes the place of the entry that follows the branch, and then lastPlace.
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

// keyPairs lets one addition raise two keys.
type keyPairs [branchLen / 2]uint64

func (k *keys) pairs() *keyPairs { return (*keyPairs)(unsafe.Pointer(k)) }

var onesAfter = func() (table [branchLen]keyPairs) {
	for i := range table {
		var ones keys
		for j := i + 1; j < branchLen; j++ {
			ones[j] = 1
		}
		table[i] = *ones.pairs()
	}
	return table
}()

// raiseAfter adds one to the keys after the ith.
func (k *keys) raiseAfter(i int) {
	p, ones := k.pairs(), &onesAfter[i&(branchLen-1)]
	p[0] += ones[0]
	p[1] += ones[1]
	p[2] += ones[2]
	p[3] += ones[3]
	p[4] += ones[4]
	p[5] += ones[5]
	p[6] += ones[6]
	p[7] += ones[7]
	p[8] += ones[8]
	p[9] += ones[9]
	p[10] += ones[10]
	p[11] += ones[11]
	p[12] += ones[12]
	p[13] += ones[13]
	p[14] += ones[14]
	p[15] += ones[15]
}

func newBranch() *branch {
	b := new(branch)
	b.pad()
	return b
}

// pad fills what lies past the children.
func (b *branch) pad() {
	for i := b.children + 1; i < branchLen; i++ {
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

// newParent returns a new root.
func (b *branch) newParent() *branch {
	b.parent = newBranch()
	b.parent.children, b.parent.branches[0], b.parent.keys[starts][1] = 1, b, b.keys[starts][b.children]
	b.parent.pad()
	return b.parent
}

// split gives half of the children to a new sibling, and returns the parent.
func (b *branch) split() *branch {
	const half = branchLen / 2
	back, kept := &branch{parent: b.parent, children: b.children - half}, b.keys[starts][half]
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
	return b.parent
}
