package mrc

import (
	"maps"
	"math"
	"slices"
)

// usage is how an object or a piece is requested. Its reuses are its counted
// touches but the first, each as its share of a request.
type usage struct {
	touches, size       int64
	reuses, reusedBytes float64
}

// class sums the usages with the same number of touches.
type class struct{ touches, bytes, reuses, reusedBytes float64 }

type classes map[int64]*class

func (cs classes) add(u usage) {
	c := cs[u.touches]
	if c == nil {
		c = &class{touches: float64(u.touches)}
		cs[u.touches] = c
	}
	c.bytes += float64(u.size)
	c.reuses += u.reuses
	c.reusedBytes += u.reusedBytes
}

func (cs classes) sorted() []class {
	var sorted []class
	for _, touches := range slices.Sorted(maps.Keys(cs)) {
		sorted = append(sorted, *cs[touches])
	}
	return sorted
}

// che applies Che's approximation: LRU keeps every object for the same
// characteristic time after its last request.
//
// It is written for a finite trace whose requests come in random order. If that
// time is a share x of the trace, an object with n requests is cached with
// probability 1 − (1 − x)^n, which is also the chance that each of its n − 1
// later requests hits. So the curve ends where a replay's does, not at 100%.
func (s *study) che(policy string, v *survey) Curve {
	classes, best := v.classes(), v.best()
	curve := Curve{Policy: policy, Method: Che, Sample: 1, Objects: s.trace.Objects()}
	for _, capacity := range s.Sizes {
		point := Point{Capacity: capacity}
		logAbsent := characteristic(classes, float64(capacity))
		for _, c := range classes {
			cached := -math.Expm1(c.touches * logAbsent)
			point.HitRatio += cached * c.reuses / float64(v.counted.requests)
			point.ByteHitRatio += cached * c.reusedBytes / float64(max(v.counted.bytes, 1))
		}
		// Objects that shrink, and requests that find only some of their pieces, can
		// otherwise be credited with more than is possible.
		point.HitRatio, point.ByteHitRatio = min(point.HitRatio, best.HitRatio), min(point.ByteHitRatio, best.ByteHitRatio)
		curve.Points = append(curve.Points, point)
	}
	return curve
}

// characteristic returns ln(1 − x) for the share x at which the expected
// contents fill the capacity.
func characteristic(classes []class, capacity float64) float64 {
	low, high := 0.0, 1.0
	for range 64 {
		x := (low + high) / 2
		logAbsent, contents := math.Log1p(-x), 0.0
		for _, c := range classes {
			contents -= c.bytes * math.Expm1(c.touches*logAbsent)
		}
		if contents < capacity {
			low = x
		} else {
			high = x
		}
	}
	return math.Log1p(-low)
}
