package mrc

import (
	"iter"
	"math/bits"
	"slices"
)

// histogram counts requests by stack distance. Distances in bytes are too many
// to keep apart, so neighbours share a bin, which remembers the farthest: at
// that capacity all of them hit, and the curve is exact. A bin is split at each
// capacity that the caller wants to know.
type histogram struct {
	precision int // the leading bits of a distance that choose its bin
	bins      []bin
	cuts      []int64       // ascending
	splits    map[int][]bin // by bin, then by the number of cuts below the distance
}

type bin struct {
	tally
	farthest int64
	split    bool
}

// bytePrecision makes a bin at most 1/8192 of its distance wide.
const bytePrecision = 14

func (s *sample) newHistogram() *histogram {
	h := &histogram{precision: bytePrecision, splits: map[int][]bin{}}
	if s.Objects {
		h.precision = 32
		h.bins = make([]bin, s.kept.Objects()+1)
		return h
	}
	for _, size := range s.Sizes {
		h.cuts = append(h.cuts, resize(size, s.kept.Share))
	}
	for _, cut := range h.cuts {
		h.bin(h.index(cut)).split = true
	}
	return h
}

// index rises with the distance, like the bits of a floating-point number.
func (h *histogram) index(distance int64) int {
	dropped := max(bits.Len64(uint64(distance))-h.precision, 0)
	return int(int64(dropped)<<(h.precision-1) + distance>>dropped)
}

func (h *histogram) bin(index int) *bin {
	if index >= len(h.bins) {
		h.bins = append(h.bins, make([]bin, index+1-len(h.bins))...)
	}
	return &h.bins[index]
}

// add counts what hits from a distance on. That of a first request, 0, is left out.
func (h *histogram) add(distance int64, hits tally) {
	if distance == 0 {
		return
	}
	index := h.index(distance)
	b := h.bin(index)
	if b.split {
		if h.splits[index] == nil {
			h.splits[index] = make([]bin, len(h.cuts)+1)
		}
		below, _ := slices.BinarySearch(h.cuts, distance)
		b = &h.splits[index][below]
	}
	b.add(hits)
	b.farthest = max(b.farthest, distance)
}

// filled yields the bins that hold a request, nearest first.
func (h *histogram) filled() iter.Seq[bin] {
	return func(yield func(bin) bool) {
		for index := range h.bins {
			parts := h.bins[index : index+1]
			if h.bins[index].split {
				parts = h.splits[index]
			}
			for _, b := range parts {
				if b.farthest > 0 && !yield(b) {
					return
				}
			}
		}
	}
}
