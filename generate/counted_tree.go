package generate

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
)

// countedTree is a queue that can be joined at any depth, and whose entries' places
// never fall from front to back. It is a B-tree that counts its entries.
type countedTree struct {
	root   *branch
	length int

	// The front leaf is always in order. It changes with every request, so its
	// ancestors learn its length only when it splits or goes.
	first    *branch
	front    *leaf
	frontLen int32

	// Arrivals are written to their leaves together, so that the cache misses overlap.
	arrivals [32]arrival
	arrived  int

	spare []*leaf
}

type arrival struct {
	parent             *branch
	entry              entry
	child, slot, depth int8
}

// byPlace stands for the depth at which an entry's place is in order.
const byPlace = -1

func newCountedTree() *countedTree {
	t := &countedTree{root: newBranch(), front: new(leaf)}
	t.first, t.root.leaves[0], t.root.children = t.root, t.front, 1
	return t
}

// insert puts an entry behind depth others, where depth is at most the length.
// Its place is moved to between those of its neighbours.
func (t *countedTree) insert(depth int, e entry) {
	t.length++
	// A search by depth looks at the branches' starts, and one by place at their fronts.
	by := oneIf(depth == byPlace)
	byDepth := int32(by - 1)
	key := int32(depth)&byDepth | (int32(e.place)+1)&^byDepth
	if key <= t.frontLen&byDepth|t.first.keys[fronts][1]&^byDepth {
		e.place = min(e.place, place(t.first.keys[fronts][1]))
		t.front.insert(int(t.frontLen), depth, e)
		if t.frontLen++; t.frontLen == leafLen {
			t.countFront()
			t.front.sorted, t.frontLen = leafLen, leafLen/2
			t.splitLeaf(t.first, 0)
		}
		return
	}
	key += (t.first.keys[starts][1] - t.frontLen) & byDepth
	b, i := t.root, 0
	for {
		i = b.keys[by&1].search(key)
		key -= b.keys[starts][i%branchLen] & byDepth
		b.keys[starts].raiseAfter(i)
		if b.branches[0] == nil {
			break
		}
		b = b.branches[i%branchLen]
	}
	length := b.childLength(i)
	t.arrivals[t.arrived] = arrival{b, e, int8(i), int8(length - 1), int8(key | ^byDepth)}
	if t.arrived++; t.arrived == len(t.arrivals) {
		t.writeArrivals()
	}
	if length == leafLen {
		t.splitLeaf(b, i)
	}
}

func (t *countedTree) writeArrivals() {
	for _, a := range t.arrivals[:t.arrived] {
		l, latest := a.parent.leaves[a.child], place(a.parent.keys[fronts][a.child+1])
		l.entries[a.slot], l.depths[a.slot] = entry{min(a.entry.place, latest), a.entry.index}, a.depth
	}
	t.arrived = 0
}

// countFront tells the front leaf's ancestors its length.
func (t *countedTree) countFront() {
	change := t.frontLen - t.first.keys[starts][1]
	for b := t.first; b != nil; b = b.parent {
		for i := 1; i < branchLen; i++ {
			b.keys[starts][i] += change
		}
	}
}

func (t *countedTree) splitLeaf(b *branch, i int) {
	t.writeArrivals()
	back := t.newLeaf()
	b.leaves[i].split(back)
	b.divide(i, leafLen/2, back.entries[leafLen/2-1].place)
	b.leaves[i+1] = back
	for b.children == branchLen-1 {
		if b == t.root {
			t.root = b.newParent()
		}
		b = b.split()
	}
}

// pop removes the front entry of a tree that is not empty. It also reports whether
// another leaf has come to the front.
func (t *countedTree) pop() (e entry, advanced bool) {
	t.length, t.frontLen = t.length-1, t.frontLen-1
	e = t.front.entries[t.frontLen]
	if advanced = t.frontLen == 0 && t.length > 0; advanced {
		t.dropFront()
	}
	return e, advanced
}

func (t *countedTree) dropFront() {
	t.writeArrivals()
	t.countFront()
	t.spare = append(t.spare, t.front)
	b := t.first
	for b.children == 1 {
		b = b.parent
	}
	b.dropFirst()
	for t.root.children == 1 && t.root.branches[0] != nil {
		t.root = t.root.branches[0]
		t.root.parent = nil
	}
	for t.first = t.root; t.first.branches[0] != nil; {
		t.first = t.first.branches[0]
	}
	t.front, t.frontLen = t.first.leaves[0], t.first.childLength(0)
	t.front.sort(int(t.frontLen))
}

// upcoming returns the entries of the front leaf, and those of the next if it has the
// same parent. It must follow a pop that advanced.
func (t *countedTree) upcoming() (front, next []entry) {
	if b := t.first; b.children > 1 {
		next = b.leaves[1].entries[:b.childLength(1)]
	}
	return t.front.entries[:t.frontLen], next
}

func (t *countedTree) newLeaf() *leaf {
	if len(t.spare) == 0 {
		fresh := memory.Allocate[leaf](min(t.length/leafLen+1, 16384))
		for i := range fresh {
			t.spare = append(t.spare, &fresh[i])
		}
	}
	reused := t.spare[len(t.spare)-1]
	t.spare = t.spare[:len(t.spare)-1]
	return reused
}

// A place is a share of a round. It is held as the bits of a float32 that is not
// negative, which are in the same order and can be compared without a branch.
type place int32

const lastPlace = math.MaxInt32

func placeAt(share float32) place { return place(math.Float32bits(share)) }

func (p place) share() float32 { return math.Float32frombits(uint32(p)) }
