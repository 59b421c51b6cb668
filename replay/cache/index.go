package cache

import (
	"math/bits"

	"github.com/wlab/wlab/internal/memory"
)

// index maps an object to its slot, or to 0. Low ids go through a flat array
// and the rest through linear probing, so the array's bounds check is also the
// choice between the two.
type index struct {
	flat   []int32
	cells  []cell // a power of two of them
	filled int
	shift  uint8
	ahead  []int32 // findAhead's result
}

type cell struct{ object, slot int32 }

const fewestCells = 8

// cellsFor keeps a small table at most a quarter full, since a probe past the first
// cell is a mispredicted branch, and a large one at most half full.
func cellsFor(objects int) int {
	const smallTable = 1 << 14
	return max(min(4*objects, smallTable), 2*objects)
}

func newIndex(c Config) index {
	var x index
	if !c.Sparse {
		x.flat = memory.Allocate[int32](max(c.Objects, 0))
		x.ahead = make([]int32, blockLen)
	}
	x.rehash(fewestCells)
	return x
}

func (x *index) find(object int32) int32 {
	if uint(object) < uint(len(x.flat)) {
		return x.flat[object]
	}
	return x.cells[x.probe(object)].slot
}

// fewEntries stay in the processor's cache, so that prefetching them only costs time.
const fewEntries = 1 << 13

// prefetchCells takes the next two blocks of objects, and prefetches for the second.
func (x *index) prefetchCells(objects []int32) {
	memory.Prefetch(x.flat, objects[min(blockLen, len(objects)):])
}

// findAhead takes the next two blocks of objects. It prefetches the cells of the
// second and returns the slots of the first, or none if the index is hashed.
func (x *index) findAhead(objects []int32) []int32 {
	flat, slots := x.flat, x.ahead[:min(len(objects), len(x.ahead))]
	memory.Prefetch(flat, objects[len(slots):])
	for i, object := range objects[:len(slots)] {
		if uint(object) < uint(len(flat)) {
			slots[i] = flat[object]
		}
	}
	return slots
}

func (x *index) set(object, slot int32) {
	if uint(object) < uint(len(x.flat)) {
		x.flat[object] = slot
		return
	}
	x.setHashed(object, slot)
}

// unset removes an object that the index holds.
func (x *index) unset(object int32) {
	if uint(object) < uint(len(x.flat)) {
		x.flat[object] = 0
		return
	}
	x.unsetHashed(object)
}

// unsetIfHashed is unset for a caller that can tell when a slot is out of date.
func (x *index) unsetIfHashed(object int32) {
	if uint(object) >= uint(len(x.flat)) {
		x.unsetHashed(object)
	}
}

// home is Fibonacci hashing, which spreads consecutive ids evenly.
func (x *index) home(object int32) int {
	return int(uint64(object) * goldenRatio >> (x.shift & 63))
}

// probe returns the object's cell, or the empty one where it would go.
func (x *index) probe(object int32) int {
	at := x.home(object)
	for x.cells[at].slot != 0 && x.cells[at].object != object {
		at = (at + 1) & (len(x.cells) - 1)
	}
	return at
}

func (x *index) setHashed(object, slot int32) {
	c := &x.cells[x.probe(object)]
	isNew := c.slot == 0
	*c = cell{object, slot}
	if isNew {
		if x.filled++; cellsFor(x.filled) > len(x.cells) {
			x.rehash(2 * len(x.cells))
		}
	}
}

// unsetHashed closes the gap by moving later cells back, so that a table that
// churns for ever gathers no tombstones.
func (x *index) unsetHashed(object int32) {
	cells, mask := x.cells, len(x.cells)-1
	gap := x.probe(object)
	for at := (gap + 1) & mask; cells[at].slot != 0; at = (at + 1) & mask {
		if (at-x.home(cells[at].object))&mask >= (at-gap)&mask {
			cells[gap], gap = cells[at], at
		}
	}
	cells[gap] = cell{}
	x.filled--
}

func (x *index) rehash(cells int) {
	old := x.cells
	x.cells = memory.Allocate[cell](cells)
	x.shift = uint8(64 - bits.TrailingZeros(uint(cells)))
	for _, c := range old {
		if c.slot != 0 {
			x.cells[x.probe(c.object)] = c
		}
	}
}
