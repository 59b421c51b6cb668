package pfoo

import (
	"math"
	"math/bits"
)

// histogram stands in for a sorted list of reuses, so that memory does not follow
// the requests. A bin holds the reuses of about one price: cost for each unit gained.
type histogram []bin

type bin struct {
	cost float64
	gain int64
}

const (
	// A price's bin is its exponent and the first bits of its mantissa, so that
	// prices within a bin differ by 1/64 at most.
	mantissaBits = 6
	binShift     = 52 - mantissaBits
	// Sizes and distances are from 1 to 2^63, and so prices from 2^-63 to 2^126.
	firstBin = (1023 - 63) << mantissaBits
	bins     = (63 + 126 + 1) << mantissaBits

	// roundingSlack enlarges a budget by more than sums of floats can be off.
	roundingSlack = 1 + 1e-6
)

func binOf(cost float64, gain int64) int {
	return int(math.Float64bits(cost/float64(gain))>>binShift) - firstBin
}

func lowestPrice(bin int) float64 { return math.Float64frombits(uint64(bin+firstBin) << binShift) }

func (h *histogram) add(cost float64, gain int64) {
	if *h == nil {
		*h = make(histogram, bins)
	}
	b := &(*h)[binOf(cost, gain)]
	b.cost += cost
	b.gain += gain
}

func merge(parts []histogram) histogram {
	sum := make(histogram, bins)
	for _, part := range parts {
		for i, b := range part {
			sum[i].cost += b.cost
			sum[i].gain += b.gain
		}
	}
	return sum
}

// purchase is what a budget buys: the bins below the last, and a part of that one.
type purchase struct {
	total          int64
	lastBin        int
	part, lastGain int64

	passedBelow, passedInLast int64 // gains, so far in a second pass
}

// buy pays the last bin's lowest price for the part of it that it takes, so that
// the result is never below that of the sorted list.
func (h histogram) buy(budget float64) purchase {
	budget *= roundingSlack
	var total int64
	for i, b := range h {
		if b.cost > budget {
			part := b.gain
			if affordable := budget / lowestPrice(i); affordable < float64(part) {
				part = int64(affordable)
			}
			return purchase{total: total + part, lastBin: i, part: part, lastGain: b.gain}
		}
		budget -= b.cost
		total += b.gain
	}
	return purchase{total: total, lastBin: len(h), lastGain: 1}
}

func (p *purchase) pass(cost float64, gain int64) {
	switch bin := binOf(cost, gain); {
	case bin < p.lastBin:
		p.passedBelow += gain
	case bin == p.lastBin:
		p.passedInLast += gain
	}
}

// delivered returns the gain up to here, with the last bin's part spread evenly over it.
func (p *purchase) delivered() int64 {
	high, low := bits.Mul64(uint64(p.part), uint64(p.passedInLast))
	share, _ := bits.Div64(high, low, uint64(p.lastGain))
	return p.passedBelow + int64(share)
}
