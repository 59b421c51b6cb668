package mrc

import (
	"context"
	"slices"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/replay/cache"
)

// tally counts requests and their bytes.
type tally struct{ requests, bytes int64 }

func (t *tally) add(other tally) {
	t.requests, t.bytes = t.requests+other.requests, t.bytes+other.bytes
}

// survey is what a stream asks for, whatever the capacity.
type survey struct {
	counted   tally // after the warm-up
	avoidable tally // of those, what hits where there is room for everything
	footprint int64 // of the objects, or of the pieces that are touched
	largest   int64
	resized   int64 // touches that found another size than the first
	// classes is costly and seldom wanted.
	classes func() []class
}

func (v *survey) best() Point { return v.counted.point(v.footprint, v.avoidable) }

// point returns the hits as ratios of t.
func (t *tally) point(capacity int64, hits tally) Point {
	return Point{capacity, float64(hits.requests) / float64(t.requests), float64(hits.bytes) / float64(max(t.bytes, 1))}
}

// survey is shared by the policies that hold whole objects.
func (s *study) survey(ctx context.Context, policy cache.Policy) (*survey, error) {
	name := lruLike(policy)
	if known, ok := s.surveys[name]; ok {
		return known, nil
	}
	st, err := s.stream(s.trace, policy, s.warmup)
	if err != nil {
		return nil, err
	}
	survey := surveyTouches
	if st.layout == nil && st.warmup == 0 {
		survey = surveyObjects
	}
	s.surveys[name], err = survey(ctx, st)
	return s.surveys[name], err
}

// surveyObjects is surveyTouches for the simplest stream, from what the trace knows.
func surveyObjects(ctx context.Context, st *stream) (*survey, error) {
	t := st.trace
	v := &survey{counted: tally{t.Len(), t.Len()}, footprint: int64(t.Objects()), largest: 1}
	var first []int64
	if st.sized {
		first, v.footprint, v.counted.bytes = t.FirstSizes(), t.Footprint(), 0
		for b := range slices.Values(t.Batches()) {
			for row, size := range b.Size {
				memory.PrefetchAhead(first, b.Object, row)
				v.counted.bytes += size
				v.largest = max(v.largest, size)
				if size != first[b.Object[row]] {
					v.resized++
				}
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	v.avoidable = tally{t.Len() - int64(t.Objects()), v.counted.bytes - v.footprint}
	v.classes = func() []class {
		classes := classes{}
		for object, count := range t.Counts() {
			size, reuses := sizeAt(first, object), float64(count-1)
			classes.add(usage{count, size, reuses, reuses * float64(size)})
		}
		return classes.sorted()
	}
	return v, nil
}

func surveyTouches(ctx context.Context, st *stream) (*survey, error) {
	v, usages := new(survey), make([]usage, st.ids())
	lacking := false // the request has touched something for the first time
	err := st.each(ctx, func(t *touches) {
		if t.counted {
			v.counted.add(t.begun)
		}
		for i, id := range t.ids {
			u, size, part := &usages[id], sizeAt(t.sizes, i), t.part(i)
			if u.touches++; u.touches == 1 {
				u.size, lacking = size, true
				v.footprint += size
			} else if t.counted {
				v.avoidable.bytes += sizeAt(t.wanted, i)
				u.reusedBytes += float64(sizeAt(t.wanted, i))
				if part.of > 0 {
					u.reuses += 1 / float64(part.of)
				}
			}
			if v.largest = max(v.largest, size); size != u.size {
				v.resized++
			}
			if part.last && part.of > 0 && t.counted && !lacking {
				v.avoidable.requests++
			}
			lacking = lacking && !part.last
		}
	})
	classes := classes{}
	for _, u := range usages {
		if u.touches > 0 {
			classes.add(u)
		}
	}
	v.classes = classes.sorted
	return v, err
}
