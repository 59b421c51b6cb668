// Package histogram holds counts of counts: how many objects were requested once,
// twice, and so on. Millions of objects have only thousands of distinct counts,
// so every popularity fit works on this form.
package histogram

import (
	"slices"
	"sort"
)

// A Histogram lists the distinct positive counts in rising order.
type Histogram struct {
	Counts []int64
	// Objects[i] objects have exactly Counts[i] requests, and AtLeast[i] have that many or more.
	Objects, AtLeast []int
	Requests         int64
}

// Of tallies counts, leaving out those below 1.
func Of[T uint32 | int64](counts []T) Histogram {
	small := make([]int, min(len(counts), 1<<16))
	var large []int64
	for _, count := range counts {
		if count >= T(len(small)) {
			large = append(large, int64(count))
		} else if count > 0 {
			small[count]++
		}
	}
	var h Histogram
	for count, objects := range small {
		h.Add(int64(count), objects)
	}
	slices.Sort(large)
	for _, count := range large {
		h.Add(count, 1)
	}
	h.Finish()
	return h
}

// Add records objects with a count no smaller than any before. Call Finish after the last.
func (h *Histogram) Add(count int64, objects int) {
	if objects == 0 {
		return
	}
	h.Requests += count * int64(objects)
	if last := len(h.Counts) - 1; last >= 0 && h.Counts[last] == count {
		h.Objects[last] += objects
		return
	}
	h.Counts, h.Objects = append(h.Counts, count), append(h.Objects, objects)
}

// Finish fills in AtLeast.
func (h *Histogram) Finish() {
	h.AtLeast = slices.Clone(h.Objects)
	for i := len(h.AtLeast) - 2; i >= 0; i-- {
		h.AtLeast[i] += h.AtLeast[i+1]
	}
}

// Seen returns the number of objects.
func (h Histogram) Seen() int { return h.Reaching(1) }

// Reaching returns the number of objects with at least count requests.
func (h Histogram) Reaching(count int64) int {
	if i, _ := slices.BinarySearch(h.Counts, count); i < len(h.Counts) {
		return h.AtLeast[i]
	}
	return 0
}

// AtRank returns the count of the object of a rank from 1, or 0 past the last.
func (h Histogram) AtRank(rank int) int64 {
	if i := sort.Search(len(h.Counts), func(i int) bool { return h.AtLeast[i] < rank }); i > 0 {
		return h.Counts[i-1]
	}
	return 0
}
