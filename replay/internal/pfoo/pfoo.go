// Package pfoo bounds what any cache can achieve when objects differ in size, by
// PFOO-L (Berger, Beckmann and Harchol-Balter, "Practical Bounds on Optimal Caching
// with Variable Object Sizes", SIGMETRICS 2018).
//
// A hit needs its object to stay from the request before, which costs its size
// times the requests in between. A cache of capacity C has C times N to spend on N
// requests. PFOO-L lets it spend that at any time, and buys the cheapest hits first.
// For the byte hit ratio it buys the cheapest bytes first.
package pfoo

import "slices"

// Survey sorts the reuses of a trace by their price, for several capacities at once.
type Survey struct {
	Requests, Bytes int64 // after the warm-up

	tracker    tracker
	capacities []int64 // ascending
	// A reuse is filed under the smallest capacity that holds its object.
	hits, bytes []histogram
}

// NewSurvey starts a survey of a trace whose first warmup requests are not counted.
func NewSurvey(objects int, warmup int64, capacities []int64) *Survey {
	capacities = slices.Compact(slices.Sorted(slices.Values(capacities)))
	return &Survey{
		tracker: newTracker(objects, warmup), capacities: capacities,
		hits: make([]histogram, len(capacities)), bytes: make([]histogram, len(capacities)),
	}
}

// Add takes the trace's next requests. Without sizes, every size is 1.
func (s *Survey) Add(objects []int32, sizes []int64) {
	for row := int(min(max(s.tracker.warmup-s.tracker.now, 0), int64(len(objects)))); row < len(objects); row++ {
		s.Requests++
		s.Bytes += sizeAt(sizes, row)
	}
	for _, r := range s.tracker.reuses(objects, sizes) {
		smallest := 0
		if r.held > s.capacities[0] {
			if smallest, _ = slices.BinarySearch(s.capacities, r.held); smallest == len(s.capacities) {
				continue
			}
		}
		s.hits[smallest].add(r.cost, 1)
		s.bytes[smallest].add(r.cost, r.sent)
	}
}

// Bound is the most that a cache of one capacity can achieve.
type Bound struct{ hits, bytes purchase }

// Hits returns the most hits.
func (b Bound) Hits() int64 { return b.hits.total }

// HitBytes returns the most bytes hit.
func (b Bound) HitBytes() int64 { return b.bytes.total }

// Bound returns the bound at one of the survey's capacities.
func (s *Survey) Bound(capacity int64) Bound {
	holding := slices.Index(s.capacities, capacity) + 1
	budget := float64(capacity) * float64(s.Requests)
	return Bound{merge(s.hits[:holding]).buy(budget), merge(s.bytes[:holding]).buy(budget)}
}

// Schedule tells where in the trace the hits of a bound fall.
type Schedule struct {
	bound    Bound
	capacity int64
	tracker  tracker
}

// Schedule ends the survey, and starts again at the trace's first request.
func (s *Survey) Schedule(capacity int64) *Schedule {
	s.tracker.rewind()
	return &Schedule{s.Bound(capacity), capacity, s.tracker}
}

// Serve takes the trace's next requests. Over the whole trace, its results add up to the bound.
func (s *Schedule) Serve(objects []int32, sizes []int64) (hits, hitBytes int64) {
	hits, hitBytes = s.bound.hits.delivered(), s.bound.bytes.delivered()
	for _, r := range s.tracker.reuses(objects, sizes) {
		if r.held <= s.capacity {
			s.bound.hits.pass(r.cost, 1)
			s.bound.bytes.pass(r.cost, r.sent)
		}
	}
	return s.bound.hits.delivered() - hits, s.bound.bytes.delivered() - hitBytes
}
