package generate

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/branchless"
	"github.com/wlab/wlab/internal/memory"
)

// countedTree is a queue that can be joined at any depth, and whose entries' places
// never fall from front to back. It is a B-tree that counts its entries.
type countedTree struct {
	root   *branch
	levels int // of branches
	length int

	// The front leaf is always in order. It changes with every request, so its
	// ancestors learn its length only when it splits or goes.
	first    *branch
	front    *leaf
	frontLen int32

	// Arrivals are written to their leaves together, so that the cache misses overlap.
	arrivals [32]arrival
	arrived  int
	scouts   []scout

	leaves   pool[leaf]
	branches pool[branch]
}

type arrival struct {
	parent             *branch
	entry              entry
	child, slot, depth int8
}

// byPlace stands for the depth at which an entry's place is in order.
const byPlace = -1

func newCountedTree() *countedTree {
	t := &countedTree{root: &branch{children: 1}, levels: 1, front: &leaf{latest: lastPlace}}
	t.first, t.root.leaves[0] = t.root, t.front
	t.root.pad()
	return t
}

// insert puts an entry behind depth others, where depth is at most the length.
// Its place is moved to between those of its neighbours.
func (t *countedTree) insert(depth int, e entry) {
	t.length++
	by, key := searchFor(depth, e.place)
	byDepth := int32(by - 1) // a mask, as a branch would be mispredicted
	if key <= t.frontLen&byDepth|int32(t.front.latest)&^byDepth {
		t.front.insert(int(t.frontLen), depth, e)
		if t.frontLen++; t.frontLen == leafLen {
			t.countFront()
			t.front.sorted, t.frontLen = leafLen, leafLen/2
			t.splitLeaf(t.first, 0)
		}
		return
	}
	key += (t.first.keys[starts][1] - t.frontLen) & byDepth
	b, i, key := t.root.descend(t.levels, by, key)
	length := b.childLength(i)
	a := &t.arrivals[t.arrived]
	a.parent, a.entry, a.child, a.slot, a.depth = b, e, int8(i), int8(length-1), int8(key|^byDepth)
	if t.arrived++; t.arrived == len(t.arrivals) {
		t.writeArrivals()
	}
	if length == leafLen {
		t.splitLeaf(b, i)
	}
}

// searchFor returns the keys to search, the starts or the fronts, and what for.
func searchFor(depth int, p place) (by int, key int32) {
	if key = int32(depth); depth == byPlace {
		key = int32(p) + 1
	}
	return branchless.OneIf(depth == byPlace), key
}

// A scout goes ahead of an insert, to bring the branches on its way into the cache.
type scout struct {
	at      *branch
	by, key int32
}

// expect prepares a large tree for some moves. Their scouts go down together, so that
// the cache misses of each level overlap.
func (t *countedTree) expect(moves []move) {
	if t.levels <= 3 {
		return
	}
	t.scouts = slices.Grow(t.scouts[:0], len(moves))[:len(moves)]
	for i := range moves {
		// The branches may not yet have counted the front leaf.
		by, key := searchFor(min(moves[i].depth, t.length-int(t.frontLen)), moves[i].place)
		s := &t.scouts[i]
		s.at, s.by, s.key = t.root, int32(by), key
	}
	for range t.levels - 1 {
		advance(t.scouts)
	}
}

func (t *countedTree) writeArrivals() {
	for i := range t.arrived {
		a := &t.arrivals[i]
		l := a.parent.leaves[a.child]
		l.entries[a.slot], l.depths[a.slot] = a.entry, a.depth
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
	b.leaves[i].prefetch()
	t.writeArrivals()
	back := t.leaves.get()
	b.leaves[i].split(back)
	b.divide(i, leafLen/2, b.leaves[i].latest)
	b.leaves[i+1] = back
	for ; b.children == branchLen-1; b = b.parent {
		if b == t.root {
			t.root, t.levels = t.branches.get(), t.levels+1
			t.root.adopt(b)
		}
		b.split(t.branches.get())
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
	t.leaves.put(t.front)
	b := t.first
	for ; b.children == 1; b = b.parent {
		t.branches.put(b)
	}
	b.dropFirst()
	for t.root.children == 1 && t.levels > 1 {
		t.branches.put(t.root)
		t.root = t.root.branches[0]
		t.root.parent, t.levels = nil, t.levels-1
	}
	for t.first = t.root; t.first.branches[0] != nil; {
		t.first = t.first.branches[0]
	}
	t.front, t.frontLen = t.first.leaves[0], t.first.childLength(0)
	if t.first.children > 2 {
		t.first.leaves[2].prefetch()
	}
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

// A pool allocates nodes many at a time, which aligns them to cache lines and puts
// those of a large tree on huge pages.
type pool[T any] struct {
	spare []*T
	made  int
}

// get returns a node that may have been used before.
func (p *pool[T]) get() *T {
	if len(p.spare) == 0 {
		fresh := memory.Allocate[T](min(p.made+64, 16384))
		for i := range fresh {
			p.put(&fresh[i])
		}
		p.made += len(fresh)
	}
	node := p.spare[len(p.spare)-1]
	p.spare = p.spare[:len(p.spare)-1]
	return node
}

func (p *pool[T]) put(node *T) { p.spare = append(p.spare, node) }

// A place is a share of a round. It is held as the bits of a float32 that is not
// negative, which are in the same order and can be compared without a branch.
type place int32

const lastPlace = math.MaxInt32

func placeAt(share float32) place { return place(math.Float32bits(share)) }

func (p place) share() float32 { return math.Float32frombits(uint32(p)) }
