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
	tracker    tracker
	capacities []int64 // ascending
	// A reuse is filed under the smallest capacity that holds its object.
	hits, bytes []histogram
}

// NewSurvey starts a survey of a trace whose first warmup requests are not counted.
func NewSurvey(pieces int, warmup int64, lifetimes bool, capacities []int64) *Survey {
	capacities = slices.Compact(slices.Sorted(slices.Values(capacities)))
	return &Survey{
		tracker: newTracker(pieces, warmup, lifetimes), capacities: capacities,
		hits: make([]histogram, len(capacities)), bytes: make([]histogram, len(capacities)),
	}
}

// Add takes the trace's next requests.
func (s *Survey) Add(touches []Touch) {
	s.tracker.track(touches)
	s.file(s.hits, s.tracker.hits)
	s.file(s.bytes, s.tracker.bytes)
}

func (s *Survey) file(histograms []histogram, reuses []reuse) {
	for _, r := range reuses {
		smallest := 0
		if r.held > s.capacities[0] {
			smallest, _ = slices.BinarySearch(s.capacities, r.held)
		}
		if smallest < len(histograms) && r.gain != 0 {
			histograms[smallest].add(r)
		}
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
	budget := float64(capacity) * float64(s.tracker.now-s.tracker.warmup)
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
	bound := s.Bound(capacity)
	s.tracker.rewind()
	return &Schedule{bound, capacity, s.tracker}
}

// Serve takes the trace's next requests. Over the whole trace, its results add up to the bound.
func (s *Schedule) Serve(touches []Touch) (hits, hitBytes int64) {
	s.tracker.track(touches)
	return s.bound.hits.deliver(s.tracker.hits, s.capacity), s.bound.bytes.deliver(s.tracker.bytes, s.capacity)
}
