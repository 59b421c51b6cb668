package mrc

import (
	"context"
	"math"

	"github.com/wlab/wlab/replay/internal/sampling"
)

// stack finds LRU stack distances: the summed sizes of an object and of all
// others requested since its last request.
//
// Each request is pushed on top, and leaves a hole where its object lay before.
// A distance is then all that was pushed since, less the holes above. The slots
// are packed whenever they run out, so memory follows objects, not requests.
type stack struct {
	entries []entry // by object
	owners  []int32 // by slot, from 1: who was pushed there
	holes   []int64 // a Fenwick tree over the slots

	pushed, removed int64 // summed sizes
	loaded          int64 // keeps the compiler from dropping load's reads
}

type entry struct {
	slot  int
	below int64 // what had been pushed before it
	size  int64
}

func newStack(objects int) *stack {
	slots := 2*objects + 1024
	return &stack{entries: make([]entry, objects), owners: make([]int32, 1, slots), holes: make([]int64, slots)}
}

// request moves the object to the top. It returns the distance, or 0 for a first request.
func (s *stack) request(object int32, size int64) (distance int64) {
	if len(s.owners) == len(s.holes) {
		s.pack()
	}
	e := &s.entries[object]
	if e.slot > 0 {
		holesAbove := s.removed
		for i := e.slot; i > 0; i &= i - 1 {
			holesAbove -= s.holes[i]
		}
		distance = s.pushed - e.below - holesAbove
		for i := e.slot; i < len(s.holes); i += i & -i {
			s.holes[i] += e.size
		}
		s.removed += e.size
	}
	*e = entry{slot: len(s.owners), below: s.pushed, size: size}
	s.owners = append(s.owners, object)
	s.pushed += size
	return distance
}

// lookAhead is how many requests' memory is fetched at once.
const lookAhead = 64

// load reads what the coming requests will need. In a loop this short, the
// processor waits for many cache misses at a time instead of one by one.
func (s *stack) load(objects []int32) {
	var sum int64
	for _, object := range objects {
		sum += s.entries[object].size
	}
	for _, object := range objects {
		slot := s.entries[object].slot
		sum += s.holes[slot] + s.holes[slot&^7] + s.holes[slot&^15] + s.holes[slot&^31] + s.holes[slot&^63]
	}
	s.loaded = sum
}

func (s *stack) pack() {
	s.pushed, s.removed = 0, 0
	clear(s.holes)
	packed := s.owners[:1]
	for i, object := range s.owners[1:] {
		if e := &s.entries[object]; e.slot == i+1 {
			e.slot, e.below = len(packed), s.pushed
			s.pushed += e.size
			packed = append(packed, object)
		}
	}
	s.owners = packed
}

// steps returns LRU's whole curve. A request hits from the capacity at which the
// farthest of its pieces does, and each piece's bytes from their own.
func (s *sample) steps(ctx context.Context) ([]Point, error) {
	st, err := s.stream(s.kept.Trace, s.policy, s.warmup)
	if err != nil {
		return nil, err
	}
	stack, counts := newStack(st.ids()), s.newHistogram()
	var counted, hits tally
	var distances []int64
	var farthest int64 // of the request so far; infinite once it has missed
	s.advance(0, s.kept.Len())
	err = st.each(ctx, func(t *touches) {
		distances = distances[:0]
		for i, id := range t.ids {
			if i%lookAhead == 0 {
				stack.load(t.ids[i:min(i+lookAhead, len(t.ids))])
			}
			distances = append(distances, stack.request(id, sizeAt(t.sizes, i)))
		}
		if s.advance(t.begun.requests, 0); !t.counted {
			return
		}
		if counted.add(t.begun); s.kept.Scales != nil {
			counted.requests -= t.begun.requests
			for i, distance := range distances {
				weight := int64(s.kept.Scales[t.ids[i]] * sampling.FullWeight)
				counted.requests += weight
				counts.add(distance, tally{weight, t.wanted[i]})
			}
			return
		}
		for i, distance := range distances {
			part := t.part(i)
			if part.of == 1 {
				counts.add(distance, tally{1, sizeAt(t.wanted, i)})
				continue
			}
			counts.add(distance, tally{bytes: t.wanted[i]})
			if farthest = max(farthest, distance); distance == 0 || part.of == 0 {
				farthest = math.MaxInt64
			}
			if part.last && farthest < math.MaxInt64 {
				counts.add(farthest, tally{requests: 1})
			}
			if part.last {
				farthest = 0
			}
		}
	})
	var steps []Point
	for bin := range counts.filled() {
		hits.add(bin.tally)
		if s.kept.Share == 1 {
			steps = append(steps, counted.point(bin.farthest, hits))
			continue
		}
		missed := misses{float64(counted.requests - hits.requests), float64(counted.bytes - hits.bytes)}
		if s.kept.Scales != nil {
			missed.requests /= sampling.FullWeight
		}
		steps = append(steps, s.point(resize(bin.farthest, 1/s.kept.Share), missed))
	}
	return steps, err
}
