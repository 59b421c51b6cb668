// Package ranking is the priority queue of the greedy placement.
package ranking

import (
	"math"
	"math/bits"
	"slices"

	"github.com/wlab/wlab/internal/minheap"
)

// Entry is an id and its score. Of equal scores the lowest id comes first.
type Entry struct {
	Score float64
	ID    int32
}

func (e Entry) before(other Entry) bool {
	return e.Score > other.Score || e.Score == other.Score && e.ID < other.ID
}

// Falling is a priority queue for scores that are positive and only ever fall.
// Entries wait unsorted in bands of nearly equal scores, and a band is sorted when
// its turn comes, which costs far less than a pass through one large heap.
type Falling struct {
	top   uint64 // the bits of the highest score
	shift int
	bands []int32 // by band: the id that came last, plus one
	links []link  // by id

	band   int
	sorted []Entry // the current band, its first entry last
	spare  []Entry
	late   minheap.Heap[float64] // by minus their score, those that came after their band was sorted
}

type link struct {
	score float64
	next  int32 // an id plus one
}

// NewFalling returns an empty queue for ids below n and scores up to top.
func NewFalling(n int, top float64) *Falling {
	// The bands span 32 halvings of the score, and the last takes all below.
	const spanBits, mostBandBits = 52 + 5, 14
	bandBits := min(bits.Len(uint(n)), mostBandBits)
	return &Falling{
		top: math.Float64bits(top), shift: spanBits - bandBits,
		bands: make([]int32, 1<<bandBits), links: make([]link, n), band: -1,
	}
}

// Push adds an id that is not in the queue.
func (q *Falling) Push(e Entry) {
	band := min(int((q.top-math.Float64bits(e.Score))>>q.shift), len(q.bands)-1)
	if band <= q.band {
		q.late.Push(-e.Score, e.ID)
		return
	}
	q.links[e.ID], q.bands[band] = link{e.Score, q.bands[band]}, e.ID+1
}

// Pop removes the entry with the highest score, and among those the lowest id.
func (q *Falling) Pop() (e Entry, ok bool) {
	for len(q.sorted) == 0 && len(q.late) == 0 {
		if q.band == len(q.bands)-1 {
			return Entry{}, false
		}
		q.nextBand()
	}
	last := len(q.sorted) - 1
	if last < 0 || len(q.late) > 0 && (Entry{-q.late[0].Key, q.late[0].ID}).before(q.sorted[last]) {
		first := q.late.Pop()
		return Entry{-first.Key, first.ID}, true
	}
	e, q.sorted = q.sorted[last], q.sorted[:last]
	return e, true
}

func (q *Falling) nextBand() {
	q.band++
	for id := q.bands[q.band] - 1; id >= 0; id = q.links[id].next - 1 {
		q.sorted = append(q.sorted, Entry{q.links[id].score, id})
	}
	q.spare = slices.Grow(q.spare[:0], len(q.sorted))
	sortBackward(q.sorted, q.spare[:len(q.sorted)])
}

// sortBackward puts the first entry last. It is a merge sort, written out because
// a band is mostly a few runs in order, and a call for each comparison is slow.
func sortBackward(entries, spare []Entry) {
	const few = 12
	if len(entries) <= few {
		for i, e := range entries {
			for ; i > 0 && entries[i-1].before(e); i-- {
				entries[i] = entries[i-1]
			}
			entries[i] = e
		}
		return
	}
	right := len(entries) / 2
	sortBackward(entries[:right], spare)
	sortBackward(entries[right:], spare)
	if !entries[right-1].before(entries[right]) {
		return
	}
	left := spare[:copy(spare, entries[:right])]
	for i := 0; len(left) > 0; i++ {
		if right < len(entries) && left[0].before(entries[right]) {
			entries[i], right = entries[right], right+1
		} else {
			entries[i], left = left[0], left[1:]
		}
	}
}
