package traces

import (
	"iter"
	"slices"

	"github.com/wlab/wlab/internal/minheap"
)

// stamp is a row and its time.
type stamp struct {
	time  int64
	index int32
}

// sorter orders single batches, reusing its buffers.
type sorter struct {
	stamps, spare []stamp
	runs          []run
	sorted        Batch
	gatherer
}

// sort reports whether b was out of order.
func (s *sorter) sort(b *Batch, fields []field) bool {
	if slices.IsSorted(b.Time) {
		return false
	}
	stamps, runs := slices.Grow(s.stamps[:0], b.Len())[:b.Len()], s.runs[:0]
	for row, time := range b.Time {
		stamps[row] = stamp{time, int32(row)}
	}
	s.mergeSort(stamps)
	for _, st := range stamps {
		runs = extend(runs, run{0, st.index, st.index + 1})
	}
	s.stamps, s.runs = stamps, runs
	s.sorted.truncate()
	s.append(&s.sorted, fields, []Batch{*b}, runs)
	*b, s.sorted = s.sorted, *b
	return true
}

// mergeSort moves only the part of two halves that overlaps, so it takes linear
// time on a log, whose lines are seldom far from their place. The standard
// library's sorts do not.
func (s *sorter) mergeSort(stamps []stamp) {
	if len(stamps) <= 16 {
		for i := 1; i < len(stamps); i++ {
			for j := i; j > 0 && stamps[j].time < stamps[j-1].time; j-- {
				stamps[j], stamps[j-1] = stamps[j-1], stamps[j]
			}
		}
		return
	}
	middle := len(stamps) / 2
	s.mergeSort(stamps[:middle])
	s.mergeSort(stamps[middle:])
	out := middle
	for out > 0 && stamps[middle].time < stamps[out-1].time {
		out--
	}
	s.spare = append(s.spare[:0], stamps[out:middle]...)
	left, right := s.spare, stamps[middle:]
	for ; len(left) > 0; out++ {
		if len(right) > 0 && right[0].time < left[0].time {
			stamps[out], right = right[0], right[1:]
		} else {
			stamps[out], left = left[0], left[1:]
		}
	}
}

// inTimeOrder merges sorted batches. Each slice that it yields makes up one
// full batch, but for the last, and is reused.
func inTimeOrder(batches []Batch) iter.Seq[[]run] {
	return func(yield func([]run) bool) {
		m := newMerger(batches)
		var runs []run
		for len(m.heads) > 0 {
			runs = runs[:0]
			for room := int32(BatchLen); room > 0 && len(m.heads) > 0; {
				r := m.take(room)
				runs = append(runs, r)
				room -= r.end - r.start
			}
			if !yield(runs) {
				return
			}
		}
	}
}

type merger struct {
	batches []Batch
	taken   []int32             // rows, by batch
	heads   minheap.Heap[int64] // each unfinished batch by its next time; ties keep their order
}

func newMerger(batches []Batch) *merger {
	m := &merger{batches: batches, taken: make([]int32, len(batches))}
	for i := range batches {
		m.heads.Push(valueAt(batches[i].Time, 0), int32(i))
	}
	return m
}

// take returns up to most rows of the earliest batch that precede all others.
func (m *merger) take(most int32) run {
	index := m.heads[0].ID
	b, start := &m.batches[index], m.taken[index]
	end := min(int32(b.Len()), start+most)
	if len(m.heads) > 1 && b.Time != nil {
		rival := m.heads[1]
		if len(m.heads) > 2 && m.heads[2].Before(rival) {
			rival = m.heads[2]
		}
		limit := end
		for end = start + 1; end < limit && (minheap.Item[int64]{Key: b.Time[end], ID: index}).Before(rival); {
			end++
		}
	}
	if m.taken[index] = end; int(end) == b.Len() {
		m.heads.Pop()
	} else {
		m.heads.Replace(valueAt(b.Time, int(end)), index)
	}
	return run{index, start, end}
}
