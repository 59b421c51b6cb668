package generate

import (
	"slices"

	"github.com/wlab/wlab/internal/memory"
)

const (
	leafLen   = 64
	branchLen = 32
)

// countedTree is a queue that can be joined at any depth, and whose entries' places
// never fall from front to back. It is a B-tree that counts its entries.
type countedTree struct {
	root  subtree
	spare []*leaf // not in use
}

type entry struct {
	place float32
	index int32
}

// A subtree is a branch or a leaf, or neither while it is empty.
type subtree struct {
	branch *branch
	leaf   *leaf
	length int32
	front  float32 // the place of its first entry; unused in a first child
}

type branch struct{ children []subtree }

// A leaf runs from back to front, which makes popping and shallow inserts cheap.
type leaf [leafLen]entry

func (l *countedTree) length() int { return int(l.root.length) }

// depthOf counts the entries up to a place.
func (l *countedTree) depthOf(place float32) (depth int) {
	t := &l.root
	for t.branch != nil {
		children, i := t.branch.children, 0
		for ; i+1 < len(children) && children[i+1].front <= place; i++ {
			depth += int(children[i].length)
		}
		t = &children[i]
	}
	// The leaf is rarely cached. A scan fetches all of it at once, as a search would not.
	for i := range t.length {
		depth += oneIf(t.leaf[i].place <= place)
	}
	return depth
}

// leafNear returns the leaf at a depth or, if that is negative, at a place.
func (l *countedTree) leafNear(depth int, place float32) *leaf {
	t := &l.root
	for t.branch != nil {
		children, i := t.branch.children, 0
		for depth < 0 && i+1 < len(children) && children[i+1].front <= place {
			i++
		}
		for ; i+1 < len(children) && depth > int(children[i].length); i++ {
			depth -= int(children[i].length)
		}
		t = &children[i]
	}
	return t.leaf
}

// insert puts an entry behind depth others, where depth is at most the length.
// Its place is moved to between those of its neighbours, and to latest at most.
func (l *countedTree) insert(depth int, e entry, latest float32) {
	if l.root.length == 0 {
		l.root = subtree{leaf: l.newLeaf()}
	}
	if back := l.insertIn(&l.root, int32(depth), e, latest); back.length > 0 {
		l.root = subtree{branch: &branch{[]subtree{l.root, back}}, length: l.root.length + back.length}
	}
}

// insertIn returns the back half of the subtree, if it had to split it.
func (l *countedTree) insertIn(t *subtree, depth int32, e entry, latest float32) (back subtree) {
	if t.leaf != nil {
		return l.insertInLeaf(t, depth, e, latest)
	}
	children, i := t.branch.children, 0
	for ; depth > children[i].length; i++ {
		depth -= children[i].length
	}
	if t.length++; i+1 < len(children) {
		latest = children[i+1].front
	}
	if back = l.insertIn(&children[i], depth, e, latest); back.length == 0 {
		return back
	}
	if t.branch.children = slices.Insert(children, i+1, back); len(t.branch.children) < branchLen {
		return subtree{}
	}
	moved := slices.Clone(t.branch.children[branchLen/2:])
	t.branch.children, back = t.branch.children[:branchLen/2], subtree{branch: &branch{moved}, front: moved[0].front}
	for _, child := range moved {
		back.length += child.length
	}
	t.length -= back.length
	return back
}

func (l *countedTree) insertInLeaf(t *subtree, depth int32, e entry, latest float32) (back subtree) {
	entries, at := t.leaf, t.length-depth
	if at > 0 {
		latest = entries[at-1].place
	}
	if e.place > latest {
		e.place = latest
	}
	if depth > 0 && e.place < entries[at].place {
		e.place = entries[at].place
	}
	copy(entries[at+1:], entries[at:t.length])
	if entries[at], t.length = e, t.length+1; t.length < leafLen {
		return subtree{}
	}
	back = subtree{leaf: l.newLeaf(), length: leafLen / 2, front: entries[leafLen/2-1].place}
	copy(back.leaf[:], entries[:leafLen/2])
	t.length = int32(copy(entries[:], entries[leafLen/2:]))
	return back
}

// pop removes the front entry of a tree that is not empty.
func (l *countedTree) pop() entry {
	t := &l.root
	for t.length--; t.branch != nil; t.length-- {
		t = &t.branch.children[0]
	}
	e := t.leaf[t.length]
	if t.length == 0 {
		l.spare = append(l.spare, t.leaf)
		l.dropEmptyFront()
	}
	return e
}

func (l *countedTree) dropEmptyFront() {
	if l.root.length == 0 {
		l.root = subtree{}
		return
	}
	b := l.root.branch
	for b.children[0].length > 0 {
		b = b.children[0].branch
	}
	b.children = slices.Delete(b.children, 0, 1)
	for l.root.branch != nil && len(l.root.branch.children) == 1 {
		l.root = l.root.branch.children[0]
	}
}

// upcoming returns some of the entries at the front.
func (l *countedTree) upcoming() []entry {
	t := &l.root
	for t.branch != nil {
		t = &t.branch.children[0]
	}
	return t.leaf[:t.length]
}

func (l *countedTree) newLeaf() *leaf {
	if len(l.spare) == 0 {
		fresh := memory.Allocate[leaf](min(l.length()/leafLen+1, 16384))
		for i := range fresh {
			l.spare = append(l.spare, &fresh[i])
		}
	}
	reused := l.spare[len(l.spare)-1]
	l.spare = l.spare[:len(l.spare)-1]
	return reused
}
