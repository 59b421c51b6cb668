package cache

import (
	"math"

	"github.com/wlab/wlab/replay/cache/internal/gbdt"
)

// lrbHistory is what LRB knows of an object. A tree only compares a feature with
// thresholds, so each is cut to one byte on a logarithmic scale.
type lrbHistory struct {
	last int64 // the time of its latest request
	// Counter i is the paper's EDC: its requests, each halved every 2^(10+i) requests, as of the last.
	counters [lrbCounters]float32
	examples int32 // the first that waits for a label
	known    bool  // false in a vacant slot
	size     uint8
	gaps     uint8                // the number of deltas
	deltas   [lrbDeltas - 1]uint8 // the times between its requests, the latest first
}

const (
	// The features are the size, the counters, and the deltas, of which the first is the age.
	lrbCounters, lrbDeltas = 10, gbdt.Features - 1 - lrbCounters
	shortestHalfLifeBits   = 10
)

func newLRBHistory(now int64) lrbHistory {
	h := lrbHistory{last: now, known: true}
	for i := range h.counters {
		h.counters[i] = 1
	}
	return h
}

func (h *lrbHistory) request(now int64) {
	gap := now - h.last
	copy(h.deltas[1:], h.deltas[:])
	h.last, h.deltas[0], h.gaps = now, timeBin(gap), min(h.gaps+1, uint8(len(h.deltas)))
	decay := math.Exp2(-float64(gap) / (1 << (shortestHalfLifeBits + lrbCounters - 1)))
	for i := lrbCounters - 1; i >= 0; i-- {
		h.counters[i], decay = 1+float32(h.counters[i]*float32(decay)), decay*decay
	}
}

// describe gives the features at a time since the last request.
func (h *lrbHistory) describe(now int64, row *gbdt.Row) {
	const binOfOne = 128
	age := now - h.last
	row.Bins[0] = h.size
	for i, counter := range &h.counters {
		row.Bins[1+i] = uint8(min(max(binOfOne+eighthsOfOctave(counter)-age>>(shortestHalfLifeBits+i-3), 0), math.MaxUint8))
	}
	row.Bins[1+lrbCounters] = timeBin(age)
	*(*[lrbDeltas - 1]uint8)(row.Bins[2+lrbCounters:]) = h.deltas
	row.Length = 2 + lrbCounters + h.gaps
}

// eighthsOfOctave is about 8 log2(x).
func eighthsOfOctave(x float32) int64 { return int64(math.Float32bits(x)>>20) - 127*8 }

// timeBin leaves 0 for a delta that an object does not have.
func timeBin(requests int64) uint8 {
	return uint8(min(1+eighthsOfOctave(float32(requests+1)), math.MaxUint8))
}

func sizeBin(size int64) uint8 { return uint8(eighthsOfOctave(float32(size)) / 2) }
