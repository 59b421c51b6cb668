package profile

import "math"

// A value below 2^precision has a bucket to itself; larger ones keep that many
// bits, so a bucket is at most 1.6% wide.
const precision = 7

// Histogram counts values that are not negative. All share the same buckets.
type Histogram struct {
	counts [(65 - precision) << (precision - 1)]int64
}

// Add counts one value.
func (h *Histogram) Add(value int64) { h.counts[bucketOf(value)]++ }

// bucketOf reads the leading bits from a float, which is faster than counting zeros.
func bucketOf(value int64) int64 {
	if value >= 1<<53 {
		value &^= 1<<10 - 1 // so that it is not rounded up
	}
	bucket := int64(math.Float64bits(float64(value))>>(53-precision)) - (1021+precision)<<(precision-1)
	if value < 1<<precision {
		bucket = value
	}
	return bucket
}

func (h *Histogram) total() (total int64) {
	for _, count := range &h.counts {
		total += count
	}
	return total
}

// Empty reports whether nothing was counted.
func (h *Histogram) Empty() bool { return h.total() == 0 }

// middle returns the value that stands for a bucket.
func middle(bucket int) float64 {
	dropped := max(bucket>>(precision-1)-1, 0)
	return math.Ldexp(float64(bucket-dropped<<(precision-1))+0.5, dropped) - 0.5
}

// Median returns the middle value.
func (h *Histogram) Median() float64 {
	var passed int64
	total := h.total()
	for bucket, count := range h.counts {
		if passed += count; 2*passed >= total {
			return middle(bucket)
		}
	}
	return 0
}

// Cumulative returns values, times unit, and the share of all that is at most
// each. It leaves out steps too small to see.
func (h *Histogram) Cumulative(unit float64) (values, shares []float64) {
	var passed, shown int64
	total := h.total()
	for bucket, count := range h.counts {
		if passed += count; count > 0 && (shown == 0 || passed == total || passed-shown > total/200) {
			values, shares = append(values, middle(bucket)*unit), append(shares, float64(passed)/float64(total))
			shown = passed
		}
	}
	return values, shares
}

// KS returns the largest difference between two cumulative distributions.
func (h *Histogram) KS(other *Histogram) (distance float64) {
	var here, there int64
	total, otherTotal := h.total(), other.total()
	for bucket := range h.counts {
		here, there = here+h.counts[bucket], there+other.counts[bucket]
		distance = max(distance, math.Abs(float64(here)/float64(total)-float64(there)/float64(otherTotal)))
	}
	return distance
}
