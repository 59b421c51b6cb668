// Package profile measures the distributions by which two traces are compared.
// It assumes no model, so it favours no generator.
package profile

import (
	"context"
	"sort"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

const microsPerHour = 3600_000_000

// Profile describes one trace. Lengths of time are in microseconds, or in
// requests for an untimed profile.
type Profile struct {
	// Counts are the objects' requests, most first.
	Counts                    []int64
	ObjectSizes, RequestSizes Histogram
	// Arrivals are the times between requests, Reuses those between requests for one object.
	Arrivals, Reuses Histogram
	// Ages run from an object's first request to each later one, Spans to its last.
	Ages, Spans Histogram
	// Births run from the trace's first request to each object's.
	Births Histogram
	Hours  [24]int64
}

// Of measures a trace, by its times if timed is set.
func Of(ctx context.Context, t *traces.Trace, timed bool) (*Profile, error) {
	p := &Profile{Counts: descending(t.Counts())}
	lives := memory.Allocate[struct{ first, last int64 }](t.Objects())
	var start, place int64
	if timed {
		start, _ = t.Span()
	}
	var seen int32
	var previous []int64
	for _, b := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for row, id := range b.Object {
			memory.PrefetchAhead(lives, b.Object, row)
			now, life := place, &lives[id]
			if timed {
				now = b.Time[row]
			}
			if id == seen {
				seen, life.first = seen+1, now
				p.Births.Add(now - start)
			} else {
				p.Reuses.Add(now - life.last)
				p.Ages.Add(now - life.first)
			}
			life.last, place = now, place+1
		}
		if timed && b.Len() > 0 {
			p.addArrivals(previous, b.Time)
			previous = b.Time
		}
		for _, size := range b.Size {
			p.RequestSizes.Add(size)
		}
	}
	for id, count := range t.Counts() {
		if count > 1 {
			p.Spans.Add(lives[id].last - lives[id].first)
		}
	}
	if t.Columns().Has(traces.Size) {
		for _, size := range t.FirstSizes() {
			p.ObjectSizes.Add(size)
		}
	}
	return p, nil
}

func descending(counts []int64) []int64 {
	h, sorted := histogram.Of(counts), memory.Allocate[int64](len(counts))
	for i, count := range h.Counts {
		for rank := h.AtLeast[i] - h.Objects[i]; rank < h.AtLeast[i]; rank++ {
			sorted[rank] = count
		}
	}
	return sorted
}

// addArrivals takes the times of a batch, and those of the batch before.
func (p *Profile) addArrivals(previous, times []int64) {
	if len(previous) > 0 {
		p.Arrivals.Add(times[0] - previous[len(previous)-1])
	}
	for i, now := range times[1:] {
		p.Arrivals.Add(now - times[i])
	}
	for len(times) > 0 {
		const day = 24 * microsPerHour
		first := times[0]
		ofDay := (first%day + day) % day
		n := sort.Search(len(times), func(i int) bool { return times[i]-first >= microsPerHour-ofDay%microsPerHour })
		p.Hours[ofDay/microsPerHour] += int64(n)
		times = times[n:]
	}
}
