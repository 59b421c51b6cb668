// Package profile measures the distributions by which two traces are compared.
// It assumes no model, so it favours no generator.
package profile

import (
	"context"
	"slices"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

const (
	microsPerHour = 3600_000_000
	lookAhead     = 256
)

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

	loaded int64 // keeps loads from being compiled away
}

// Of measures a trace, by its times if timed is set.
func Of(ctx context.Context, t *traces.Trace, timed bool) (*Profile, error) {
	p := &Profile{Counts: slices.Clone(t.Counts())}
	slices.Sort(p.Counts)
	slices.Reverse(p.Counts)
	lives := memory.Allocate[struct{ first, last int64 }](t.Objects())
	var start, place int64
	if timed {
		start, _ = t.Span()
	}
	var seen int32
	previous := start
	for _, b := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for row, id := range b.Object {
			if row%lookAhead == 0 { // Loading a few at once lets their cache misses overlap.
				for _, id := range b.Object[row:min(row+lookAhead, b.Len())] {
					p.loaded += lives[id].last
				}
			}
			now, life := place, &lives[id]
			if timed {
				now = b.Time[row]
				p.addArrival(now, previous, place)
			}
			if id == seen {
				seen, life.first = seen+1, now
				p.Births.Add(now - start)
			} else {
				p.Reuses.Add(now - life.last)
				p.Ages.Add(now - life.first)
			}
			life.last, previous, place = now, now, place+1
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

func (p *Profile) addArrival(now, previous, place int64) {
	if place > 0 {
		p.Arrivals.Add(now - previous)
	}
	const day = 24 * microsPerHour
	p.Hours[(now%day+day)%day/microsPerHour]++
}
