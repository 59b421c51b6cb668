// Package gbdt learns gradient-boosted regression trees (Friedman, 2001) for the
// policy LRB, with that paper's settings. It grows a tree leaf by leaf from
// histograms, as LightGBM does (Ke et al., NIPS 2017), and makes no random choice.
package gbdt

import "math/bits"

const (
	// Features is the number of features in a row.
	Features = 43
	bins     = 256

	trees, mostLeaves = 32, 32
	learningRate      = 0.1
	leastRowsInLeaf   = 20
)

// Row holds the features of one example. Those from Length on must be 0.
type Row struct {
	Bins   [Features]uint8
	Length uint8
}

// box is the part of the feature space that a leaf covers. Both ends count.
type box struct{ low, high [Features]uint8 }

// leafSet has a bit for each leaf of each tree.
type leafSet [trees * mostLeaves / 64]uint64

// Model predicts without walking its trees, whose branches no processor can guess. Each
// feature's value rules out some leaves, and one leaf of each tree is left (Lucchese
// et al., "QuickScorer", SIGIR 2015).
type Model struct {
	values    [trees * mostLeaves]float32 // the first tree's include the mean label
	sets      []leafSet
	allowed   [Features][bins]uint16 // by value: the number of a set
	zerosFrom [Features + 1]leafSet  // what is left if a feature and all after it are 0
}

// index lists the leaves that each value allows. A leaf that a tree lacks has no box.
func (m *Model) index(boxes *[trees * mostLeaves]*box) {
	m.sets = m.sets[:0]
	for word := range m.zerosFrom[Features] {
		m.zerosFrom[Features][word] = ^uint64(0)
	}
	for feature := Features - 1; feature >= 0; feature-- {
		var flips [bins + 1]leafSet
		for leaf, b := range boxes {
			if b != nil {
				flips[b.low[feature]][leaf/64] ^= 1 << (leaf % 64)
				flips[int(b.high[feature])+1][leaf/64] ^= 1 << (leaf % 64)
			}
		}
		var set leafSet
		for value := range bins {
			if flips[value] != (leafSet{}) {
				for word := range set {
					set[word] ^= flips[value][word]
				}
				m.sets = append(m.sets, set)
			}
			m.allowed[feature][value] = uint16(len(m.sets) - 1)
		}
		for word, allowed := range m.sets[m.allowed[feature][0]] {
			m.zerosFrom[feature][word] = m.zerosFrom[feature+1][word] & allowed
		}
	}
}

// Predict returns the sum of the trees.
func (m *Model) Predict(row *Row) (sum float32) {
	// Half a set at a time fits the processor's registers.
	const half = len(leafSet{}) / 2
	var sets [Features]*leafSet
	for feature, value := range row.Bins[:row.Length] {
		sets[feature] = &m.sets[m.allowed[feature][value]]
	}
	for from := 0; from <= half; from += half {
		s := (*[half]uint64)(m.zerosFrom[row.Length][from:])
		a, b, c, d, e, f, g, h := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
		for _, set := range sets[:row.Length] {
			s = (*[half]uint64)(set[from:])
			a, b, c, d, e, f, g, h = a&s[0], b&s[1], c&s[2], d&s[3], e&s[4], f&s[5], g&s[6], h&s[7]
		}
		for i, word := range [half]uint64{a, b, c, d, e, f, g, h} {
			twoTrees := (*[64]float32)(m.values[(from+i)*64:])
			sum += twoTrees[bits.TrailingZeros64(word)&63] + twoTrees[(bits.Len64(word)-1)&63]
		}
	}
	return sum
}
