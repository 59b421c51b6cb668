package pfoo

import "github.com/wlab/wlab/internal/memory"

// reuse is a counted request for an object that was requested before.
type reuse struct {
	held, sent int64   // the least room that the object can have taken, and the bytes of a hit
	cost       float64 // room times requests
}

// tracker finds the reuses of a trace.
type tracker struct {
	objects     []history
	now, warmup int64 // in requests
	found       []reuse
}

type history struct {
	last int64 // the number of requests up to and including its latest, or 0
	// A resident keeps the size that it was admitted with, which may be any so far.
	smallest int64
}

func newTracker(objects int, warmup int64) tracker {
	return tracker{objects: memory.Allocate[history](objects), warmup: warmup}
}

func (t *tracker) rewind() {
	clear(t.objects)
	t.now = 0
}

// reuses returns those among the next requests. They are valid until the next call.
func (t *tracker) reuses(objects []int32, sizes []int64) []reuse {
	found, now := t.found[:0], t.now
	for row, object := range objects {
		now++
		h, size := &t.objects[object], sizeAt(sizes, row)
		if h.last == 0 {
			h.smallest = size
		} else if now > t.warmup {
			// Room that is taken during the warm-up is free.
			found = append(found, reuse{h.smallest, size, float64(h.smallest) * float64(now-max(h.last, t.warmup))})
		}
		h.last, h.smallest = now, min(h.smallest, size)
	}
	t.found, t.now = found, now
	return found
}

func sizeAt(sizes []int64, row int) int64 {
	if sizes == nil {
		return 1
	}
	return sizes[row]
}
