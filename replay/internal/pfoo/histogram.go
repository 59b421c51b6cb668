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

func binOf(r reuse) int {
	return int(math.Float64bits(math.Abs(r.cost/float64(r.gain)))>>binShift) - firstBin
}

func lowestPrice(bin int) float64 { return math.Float64frombits(uint64(bin+firstBin) << binShift) }

func (h *histogram) add(r reuse) {
	if *h == nil {
		*h = make(histogram, bins)
	}
	b := &(*h)[binOf(r)]
	b.cost += math.Copysign(r.cost, float64(r.gain))
	b.gain += r.gain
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

	passedBelow, passedInLast, delivered int64 // gains, so far in a second pass
}

// buy pays the last bin's lowest price for the part of it that it takes, so that
// the result is never below that of the sorted list.
func (h histogram) buy(budget float64) purchase {
	budget *= roundingSlack
	var total int64
	for i, b := range h {
		if b.gain > 0 && b.cost > budget {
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

// deliver returns the gain from some reuses, with the last bin's part spread evenly over that bin.
func (p *purchase) deliver(reuses []reuse, capacity int64) int64 {
	for _, r := range reuses {
		if r.held > capacity || r.gain == 0 {
			continue
		}
		if bin := binOf(r); bin < p.lastBin {
			p.passedBelow += r.gain
		} else if bin == p.lastBin {
			p.passedInLast += r.gain
		}
	}
	high, low := bits.Mul64(uint64(p.part), uint64(min(p.passedInLast, p.lastGain)))
	share, _ := bits.Div64(high, low, uint64(p.lastGain))
	before := p.delivered
	p.delivered = p.passedBelow + int64(share)
	return p.delivered - before
}
