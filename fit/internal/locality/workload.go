package locality

import (
	"math"
	"slices"
	"time"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

// The most that a model can hold.
const mostSites, mostClients = 1_000_000, 100_000_000

func hasSites(t *traces.Trace) bool {
	sites := t.Names(traces.Site).Len()
	return sites > 1 && sites <= mostSites
}

func sitesOf(b *traces.Batch) []int32 { return b.Site }

func clientsOf(b *traces.Batch) []int32 { return b.Client }

// Workload describes the length of a trace, and who made its requests.
func Workload(t *traces.Trace) *model.Workload {
	w := &model.Workload{Requests: t.Len()}
	if first, last := t.Span(); t.Columns().Has(traces.Time) {
		w.Start, w.DurationSeconds = time.UnixMicro(first).UTC(), float64(last-first)/1e6
	}
	sites := 1
	if n := t.Names(traces.Site).Len(); hasSites(t) {
		w.Sites, sites = &model.Sites{Count: n, Skew: skew(tally(t, n, sitesOf))}, n
	}
	if n := t.Names(traces.Client).Len(); n > 0 {
		activity := tally(t, n, clientsOf)
		w.Clients = &model.Clients{Count: min(max(n, sites), mostClients), Skew: skew(activity)}
	}
	if t.Columns().Has(traces.Layers) {
		counts := tally(t, math.MaxInt8+1, func(b *traces.Batch) []int8 { return b.Layers })[1:]
		for len(counts) > 0 && counts[len(counts)-1] == 0 {
			counts = counts[:len(counts)-1]
		}
		for _, count := range counts {
			w.Layers = append(w.Layers, float64(count)/float64(t.Len()))
		}
	}
	return w
}

func tally[T int8 | int32](t *traces.Trace, values int, column func(*traces.Batch) []T) []int64 {
	counts := make([]int64, values)
	for _, b := range t.Batches() {
		for _, value := range column(&b) {
			counts[value]++
		}
	}
	return counts
}

// skew returns the Zipf exponent at which the busiest tenth has the share of the
// requests that it has in counts.
func skew(counts []int64) float64 {
	slices.Sort(counts)
	top := (len(counts) + 9) / 10
	var busiest, all int64
	for i, count := range counts {
		if all += count; i >= len(counts)-top {
			busiest += count
		}
	}
	low, high := 0.0, 10.0
	for high-low > 1e-4 {
		if middle := (low + high) / 2; harmonic(top, middle)/harmonic(len(counts), middle) < float64(busiest)/float64(all) {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Round(low*1000) / 1000
}

// harmonic sums i^-exponent up to n, taking the far terms in runs.
func harmonic(n int, exponent float64) (sum float64) {
	for i := 1; i <= n; {
		run := min(i/50+1, n-i+1)
		sum += float64(run) * math.Pow(float64(i)+float64(run-1)/2, -exponent)
		i += run
	}
	return sum
}
