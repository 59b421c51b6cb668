package popularity

import (
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
)

// chartPoints bounds the points kept for each chart, which keeps the model small.
const chartPoints = 80

func observe(h histogram.Histogram) *model.ObservedCounts {
	seen := h.Seen()
	o := &model.ObservedCounts{
		Requests: h.Requests, Objects: seen, OneHitShare: float64(seen-h.Reaching(2)) / float64(seen),
		Top1PercentShare: topShare(h, percentOf(h, 1)), Top10PercentShare: topShare(h, percentOf(h, 10)), Gini: gini(h),
	}
	for point := range chartPoints + 1 {
		along := float64(point) / chartPoints
		count := h.AtRank(int(math.Round(math.Pow(float64(seen), along))))
		if !slices.Contains(o.Counts, count) {
			// Objects with equal counts are shown at the middle of their ranks.
			o.Ranks, o.Counts = append(o.Ranks, (h.Reaching(count+1)+1+h.Reaching(count))/2), append(o.Counts, count)
		}
		next, _ := slices.BinarySearch(h.Counts, int64(math.Round(math.Pow(float64(h.AtRank(1)), along))))
		if next = min(next, len(h.Counts)-1); !slices.Contains(o.Thresholds, h.Counts[next]) {
			o.Thresholds, o.AtLeast = append(o.Thresholds, h.Counts[next]), append(o.AtLeast, h.AtLeast[next])
		}
	}
	top := "10% of objects draw " + units.Percent(o.Top10PercentShare) + " of the requests"
	if seen >= 100 {
		top = fmt.Sprintf("1%% of objects draw %s of the requests and the top 10%% draw %s",
			units.Percent(o.Top1PercentShare), units.Percent(o.Top10PercentShare))
	}
	o.Summary = fmt.Sprintf("The top %s; %s of objects are requested only once.", top, units.Percent(o.OneHitShare))
	return o
}

// percentOf returns a percentage of the objects, rounded up.
func percentOf(h histogram.Histogram, percent float64) float64 {
	return math.Ceil(float64(h.Seen()) * percent / 100)
}

// topShare returns the share of requests that go to a number of top objects.
func topShare(h histogram.Histogram, objects float64) float64 {
	left, requests := objects, 0.0
	for i, count := range slices.Backward(h.Counts) {
		taken := min(left, float64(h.Objects[i]))
		left, requests = left-taken, requests+taken*float64(count)
	}
	return requests / float64(max(h.Requests, 1))
}

func gini(h histogram.Histogram) float64 {
	area, below := 0.0, 0.0
	for i, count := range h.Counts {
		requests := float64(count) * float64(h.Objects[i])
		area += float64(h.Objects[i]) * (2*below + requests)
		below += requests
	}
	return max(1-area/(below*float64(h.Seen())), 0)
}
