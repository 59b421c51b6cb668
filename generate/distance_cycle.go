package generate

import (
	"math"
	"math/rand/v2"
	"slices"
)

// longestCycle is where a cycle starts to repeat itself.
const longestCycle = 256

// A distanceCycle holds the reuses of one stage of a class: its distances, shuffled over
// and over. The members read it one after another, in a circle, so every
// distance is used equally often.
type distanceCycle struct {
	reuses []reuse
	total  float64 // of the gaps
}

// reuse is a stack distance, and the share of a round that it usually takes.
type reuse struct{ distance, gap float32 }

// newDistanceCycle makes a cycle for about n reuses.
func newDistanceCycle(distances []int64, n int64, scale float64, gaps gapCurve, random *rand.Rand) distanceCycle {
	sorted := slices.Sorted(slices.Values(distances))
	var t distanceCycle
	for len(t.reuses) < int(min(max(n, 1), longestCycle)) {
		for _, i := range random.Perm(len(sorted)) {
			distance := blurred(sorted, i, random)
			gap := float32(gaps.at(distance))
			t.reuses, t.total = append(t.reuses, reuse{float32(min(distance*scale, math.MaxInt32)), gap}), t.total+float64(gap)
		}
	}
	return t
}

// blurred moves a distance part of the way to its neighbours, so that those of a
// popular object do not fall on a few values. Its fraction is random.
func blurred(sorted []int64, i int, random *rand.Rand) float64 {
	blur := float64(sorted[i]) / 4
	if i > 0 {
		blur = min(blur, float64(sorted[i]-sorted[i-1])/2)
	}
	if i+1 < len(sorted) {
		blur = min(blur, float64(sorted[i+1]-sorted[i])/2)
	}
	return float64(sorted[i]) - blur + (2*blur+0.999)*random.Float64()
}

func (t *distanceCycle) stretch(factor float64) {
	t.total = 0
	for i := range t.reuses {
		t.reuses[i].gap *= float32(factor)
		t.total += float64(t.reuses[i].gap)
	}
}

// gapsFrom sums the gaps of n reuses.
func (t *distanceCycle) gapsFrom(at int32, n int64) (total float64) {
	if length := int64(len(t.reuses)); n >= length {
		total, n = float64(n/length)*t.total, n%length
	}
	for range n {
		total += float64(t.reuses[at].gap)
		at = t.after(at)
	}
	return total
}

func (t *distanceCycle) after(at int32) int32 {
	if at++; int(at) == len(t.reuses) {
		return 0
	}
	return at
}

// gapCurve is model.Locality.Gaps, and the number of requests that they count in.
type gapCurve struct {
	gaps     []float64
	requests float64
}

func (c gapCurve) at(distance float64) float64 {
	step, last := 2*math.Log2(max(distance+0.5, 1)), len(c.gaps)-1
	below := min(int(step), last)
	next := c.gaps[last] * math.Sqrt2
	if below < last {
		next = c.gaps[below+1]
	}
	return c.gaps[below] * math.Pow(next/c.gaps[below], step-float64(below)) / c.requests
}
