package ingest

import (
	"slices"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

// Evidence of an object's size is a rank above the size's own bits, so that the
// largest value is the largest size of the best kind.
const (
	partialBody = (iota + 1) << sizeBits
	wholeBody
	loggedSize

	sizeBits = 60
	sizeMask = 1<<sizeBits - 1
)

// sizer infers the sizes that an HTTP log does not give: an object's logged
// size, else its largest whole body, else its largest partial one, else the
// median of the other objects.
type sizer struct {
	evidence []int64 // by object
	// reach is by object, the end of its furthest range in a 206, if there are any.
	reach  []int64
	needed []bool // by object: a request in the trace lacks a size
}

// lengthen pads a table, whose spare capacity has never been written, with zeros.
func lengthen[T any](table []T, length int) []T {
	return memory.Grow(table, length-len(table))[:length]
}

// learn ignores HEAD requests, whose bytes are all headers.
func (s *sizer) learn(b *traces.Batch, logged []int64, head int32, objects int) {
	s.evidence = lengthen(s.evidence, objects)
	memory.Prefetch(s.evidence, b.Object)
	note := func(row int, rank, size int64) {
		if id := b.Object[row]; size > 0 && id >= 0 {
			s.evidence[id] = max(s.evidence[id], rank|min(size, sizeMask))
		}
	}
	for row, size := range logged {
		note(row, loggedSize, size)
	}
	for row, size := range b.Size {
		note(row, wholeBody, size)
	}
	for row, sent := range b.Bytes {
		if b.Method != nil && b.Method[row] == head {
			continue
		}
		var status int16
		if b.Status != nil {
			status = b.Status[row]
		}
		switch {
		case status == 200, status == 203:
			note(row, wholeBody, sent)
		case status != 206 && status != 0:
		case b.Offset != nil && b.Offset[row] >= 0 && sent > 0 && (b.Size == nil || b.Size[row] == 0):
			note(row, wholeBody, b.Offset[row]+sent) // The object reaches at least this far.
			if id := b.Object[row]; id >= 0 && status == 206 && b.Offset[row] > 0 {
				s.reach = lengthen(s.reach, objects)
				s.reach[id] = max(s.reach[id], b.Offset[row]+sent)
			}
		default: // Without a status, the transfer may have been cut short.
			note(row, partialBody, sent)
		}
	}
}

func (s *sizer) noteUnsized(b *traces.Batch) {
	s.needed = lengthen(s.needed, len(s.evidence))
	for row, id := range b.Object {
		if b.Size == nil || b.Size[row] == 0 {
			s.needed[id] = true
		}
	}
}

// finish returns a nil function if no size is needed, or none is known.
func (s *sizer) finish() (sizeOf func(id int32) int64, guessed []int32, median int64) {
	if !slices.Contains(s.needed, true) || slices.Max(s.evidence) == 0 {
		return nil, nil, 0
	}
	for id, needed := range s.needed {
		if needed && s.evidence[id] == 0 {
			guessed = append(guessed, int32(id))
		}
	}
	if guessed != nil {
		median = s.median()
	}
	return func(id int32) int64 {
		if s.evidence[id] == 0 {
			return median
		}
		return s.evidence[id] & sizeMask
	}, guessed, median
}

// unbounded counts the objects that may go on beyond the size that they are given.
func (s *sizer) unbounded() (count int64) {
	for id, reach := range s.reach {
		if reach > 0 && s.evidence[id] == wholeBody|reach {
			count++
		}
	}
	return count
}

func (s *sizer) median() int64 {
	known := make([]int64, 0, len(s.evidence))
	for _, evidence := range s.evidence {
		if evidence != 0 {
			known = append(known, evidence&sizeMask)
		}
	}
	slices.Sort(known)
	return (known[(len(known)-1)/2] + known[len(known)/2]) / 2
}
