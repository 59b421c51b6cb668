package generate

import (
	"github.com/wlab/wlab/internal/branchless"
	"github.com/wlab/wlab/internal/memory"
)

// leafLen decides when deep moves are made, so a stored model's trace depends on it.
const leafLen = 64

type entry struct {
	place place
	index int32
}

// A leaf of a countedTree is rarely cached, so it only notes new entries and the
// depths at which they go. They are sorted in when it splits or comes to the front.
type leaf struct {
	// The sorted entries run from back to front, which makes popping and shallow inserts cheap.
	entries [leafLen]entry
	depths  [leafLen]int8
	sorted  int
	latest  place    // of the entry that follows the leaf
	_       [6]int64 // fills the last cache line
}

// leafLines are the entries with which cache lines start, and two more for the rest of a leaf.
var leafLines = []int32{0, 8, 16, 24, 32, 40, 48, 56, 64, 72}

func (l *leaf) prefetch() { memory.Prefetch(l.entries[:], leafLines) }

// insert adds to the first entries, which are in order.
func (l *leaf) insert(length, depth int, e entry) {
	at := length - depth
	if depth == byPlace {
		at = 0
		for _, other := range l.entries[:length] {
			at += branchless.OneIf(other.place > e.place)
		}
	}
	latest := l.latest
	if at > 0 {
		latest = l.entries[at-1].place
	}
	e.place = min(e.place, latest)
	if at < length {
		e.place = max(e.place, l.entries[at].place)
	}
	copy(l.entries[at+1:], l.entries[at:length])
	l.entries[at] = e
}

func (l *leaf) sort(length int) {
	for ; l.sorted < length; l.sorted++ {
		l.insert(l.sorted, int(l.depths[l.sorted]), l.entries[l.sorted])
	}
}

// split moves the back half of a full leaf to another.
func (l *leaf) split(back *leaf) {
	l.sort(leafLen)
	l.latest, back.latest = l.entries[leafLen/2-1].place, l.latest
	back.sorted = copy(back.entries[:], l.entries[:leafLen/2])
	l.sorted = copy(l.entries[:], l.entries[leafLen/2:])
}
