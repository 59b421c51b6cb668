package stats

import (
	"slices"

	"github.com/wlab/wlab/internal/radix"
	"github.com/wlab/wlab/traces"
)

const listedObjects = 10

// Workload describes a trace as a cache sees it.
type Workload struct {
	Requests int64 `json:"requests"`
	Objects  int   `json:"objects"`
	// Footprint is the sum of the objects' first sizes; zero without sizes.
	Footprint int64 `json:"footprint"`
	// OneHitWonders counts the objects requested only once.
	OneHitWonders int `json:"one_hit_wonders"`
	// The share of requests for the most popular objects, their number rounded up.
	Top1PercentShare  float64 `json:"top_1_percent_share"`
	Top10PercentShare float64 `json:"top_10_percent_share"`
	// The best ratios are those of a cache that starts empty, never evicts and
	// never prefetches. Without sizes the two are equal.
	BestHitRatio     float64      `json:"best_hit_ratio"`
	BestByteHitRatio float64      `json:"best_byte_hit_ratio"`
	Sizes            *Sizes       `json:"sizes,omitempty"`
	TopObjects       []TopObject  `json:"top_objects"`
	LoggedCache      *LoggedCache `json:"logged_cache,omitempty"`
}

// Sizes holds nearest-rank quantiles of the distinct objects' sizes, in bytes.
type Sizes struct {
	Min    int64   `json:"min"`
	P10    int64   `json:"p10"`
	Median int64   `json:"median"`
	P90    int64   `json:"p90"`
	P99    int64   `json:"p99"`
	Max    int64   `json:"max"`
	Mean   float64 `json:"mean"`
}

// TopObject is one of the most requested objects.
type TopObject struct {
	Share
	Size int64 `json:"size,omitempty"`
}

// DescribeWorkload describes all the requests of t, so pass it the cacheable ones.
func DescribeWorkload(t *traces.Trace) Workload {
	w := Workload{
		Requests:     t.Len(),
		Objects:      t.Objects(),
		BestHitRatio: ratio(t.Len()-int64(t.Objects()), t.Len()),
		TopObjects:   topObjects(t),
		LoggedCache:  loggedCache(t),
	}
	values, spare := slices.Clone(t.Counts()), make([]int64, t.Objects())
	ascending := radix.Sorted(values, spare)
	w.OneHitWonders, _ = slices.BinarySearch(ascending, 2)
	topShare := func(percent int) float64 {
		top := (len(ascending)*percent + 99) / 100
		return ratio(sum(ascending[len(ascending)-top:]), t.Len())
	}
	w.Top1PercentShare, w.Top10PercentShare = topShare(1), topShare(10)

	w.BestByteHitRatio = w.BestHitRatio
	if t.Columns().Has(traces.Size) && t.Len() > 0 {
		var requested int64
		for _, b := range t.Batches() {
			requested += sum(b.Size)
		}
		copy(values, t.FirstSizes())
		w.Footprint, w.Sizes = t.Footprint(), describeSizes(radix.Sorted(values, spare))
		w.BestByteHitRatio = ratio(requested-w.Footprint, requested)
	}
	return w
}

func describeSizes(ascending []int64) *Sizes {
	n := len(ascending)
	quantile := func(percent int) int64 { return ascending[(n*percent+99)/100-1] }
	return &Sizes{ascending[0], quantile(10), quantile(50), quantile(90), quantile(99), ascending[n-1], float64(sum(ascending)) / float64(n)}
}

// topObjects lists the most requested objects; among equals, the first seen.
func topObjects(t *traces.Trace) []TopObject {
	counts := t.Counts()
	var ids []int
	for id, count := range counts {
		if len(ids) == listedObjects && count <= counts[ids[listedObjects-1]] {
			continue
		}
		at := len(ids)
		for at > 0 && counts[ids[at-1]] < count {
			at--
		}
		ids = slices.Insert(ids, at, id)[:min(len(ids)+1, listedObjects)]
	}
	top := make([]TopObject, len(ids))
	for i, id := range ids {
		top[i].Share = Share{t.Names(traces.Object).At(int32(id)), counts[id], ratio(counts[id], t.Len())}
		if t.Columns().Has(traces.Size) {
			top[i].Size = t.FirstSizes()[id]
		}
	}
	return top
}
