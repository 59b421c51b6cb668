package locality

import (
	"math/bits"

	"github.com/wlab/wlab/internal/memory"
)

// slotSet is a set of numbers that can count those after one.
type slotSet struct {
	words []uint64
	// Over the words lies a tree, whose levels are listed from the lowest. Unlike in a
	// Fenwick tree every search takes the same steps, so none is mispredicted.
	levels [][]node
}

// A node counts, for each of its 8 children, the members of the later ones. Each word
// holds two counts, so that one addition raises both.
type node [4]uint64

func (n *node) after(child uint32) uint32 { return uint32(n[child/2%4] >> (child % 2 * 32)) }

// onesBefore is what a new member of a child adds to a node.
var onesBefore = func() (ones [8]node) {
	for child := range ones {
		for earlier := range child {
			ones[child][earlier/2] += 1 << (earlier % 2 * 32)
		}
	}
	return ones
}()

func newSlotSet(slots int64) *slotSet {
	s := &slotSet{words: memory.Allocate[uint64](int(slots/64) + 1)}
	for n := len(s.words); n > 1; {
		n = (n + 7) / 8
		s.levels = append(s.levels, memory.Allocate[node](n))
	}
	return s
}

// countAfter takes a slot that is not a member.
func (s *slotSet) countAfter(slot uint32) int64 {
	i := slot / 64
	count := uint32(bits.OnesCount64(s.words[i] >> (slot % 64)))
	for _, level := range s.levels {
		count += level[i/8].after(i)
		i /= 8
	}
	return int64(count)
}

// addEach adds slots in turn, and counts the members after each. It goes level by
// level, so that the cache misses overlap.
func (s *slotSet) addEach(slots, after []uint32) {
	after = after[:len(slots)]
	for j, slot := range slots {
		word := &s.words[slot/64]
		after[j] = uint32(bits.OnesCount64(*word >> (slot % 64)))
		*word |= 1 << (slot % 64)
	}
	for height, level := range s.levels {
		shift := uint(6+3*height) % 32
		for j, slot := range slots {
			i := slot >> shift
			n, ones := &level[i/8], &onesBefore[i%8]
			after[j] += n.after(i)
			n[0], n[1], n[2], n[3] = n[0]+ones[0], n[1]+ones[1], n[2]+ones[2], n[3]+ones[3]
		}
	}
}

func (s *slotSet) clear() {
	clear(s.words)
	for _, level := range s.levels {
		clear(level)
	}
}
