package cache

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
)

// position is a slot in a journal. Its lowest bit tells the queue, and 0 is no slot.
type position uint32

// step is the distance between neighbours in a queue.
const step = 2

// ring is one queue of a journal, oldest first: its ghosts and then its residents,
// with holes among both.
type ring struct {
	records                []record // a power of two of them
	mask                   position
	ghosts, residents, end position // where each begins
	limit                  position // how far end may go before makeRoom
	weight, ghostWeight    int64    // summed sizes
}

const (
	fewestRecords = 8
	mostRecords   = 1 << 29 // so that a full ring spans a quarter of the positions
	// maxSpread is how many slots a queue may span for each record before its holes
	// are squeezed out. That costs a write to the index for each record.
	maxSpread = 3
)

func newRing(q queue) ring {
	first := step + position(q)
	return ring{records: make([]record, fewestRecords), mask: fewestRecords - 1, ghosts: first, residents: first, end: first, limit: first}
}

func (q *ring) at(slot position) *record { return &q.records[slot/step&q.mask] }

func (q *ring) isResident(slot position) bool { return slot >= q.residents }

// isKnown is true of a resident or a ghost.
func (q *ring) isKnown(slot position) bool { return slot >= q.ghosts }

// oldest returns the first resident, of which there must be one.
func (q *ring) oldest() *record {
	for q.at(q.residents).size == 0 {
		q.residents += step
	}
	return q.at(q.residents)
}

// pass moves on from the oldest resident, which has left without a ghost.
func (q *ring) pass() {
	if q.residents += step; q.ghostWeight == 0 {
		q.ghosts = q.residents
	}
}

// append needs a slot to spare. The caller must point the index at it.
func (q *ring) append(r record) position {
	slot := q.end
	*q.at(slot) = r
	q.end, q.weight = slot+step, q.weight+r.size
	return slot
}

// dequeue returns a resident and leaves a hole. The caller must push it or unset its object.
func (q *ring) dequeue(slot position) record {
	r := q.at(slot)
	taken := *r
	r.size = 0
	q.weight -= taken.size
	return taken
}

// makeRoom raises the limit of a queue whose end is near it.
func (j *journal) makeRoom(q *ring) {
	if nearlyFull := len(q.records) - len(q.records)/8; int(q.end-q.ghosts)/step >= nearlyFull {
		switch held := q.held(); {
		case held*maxSpread > len(q.records) && len(q.records) < mostRecords:
			q.grow()
		case held < nearlyFull:
			j.compact(q)
		default:
			panic("cache: too many objects in one queue")
		}
	}
	span := position(step * len(q.records))
	if q.ghosts > math.MaxUint32-span {
		j.renumber(q, (q.ghosts-step)/span*span)
	}
	q.limit = q.ghosts + span
}

// held counts the records that are not holes.
func (q *ring) held() (count int) {
	for slot := q.ghosts; slot != q.end; slot += step {
		count += int(uint64(-q.at(slot).size) >> 63)
	}
	return count
}

func (q *ring) grow() {
	old := *q
	q.records, q.mask = memory.Allocate[record](2*len(old.records)), 2*old.mask+1
	for slot := q.ghosts; slot != q.end; slot += step {
		*q.at(slot) = *old.at(slot)
	}
}

// compact moves the records towards the end, so that slots still only grow.
func (j *journal) compact(q *ring) {
	to := q.end
	squeeze := func(first, end position) position {
		for slot := end; slot != first; {
			slot -= step
			r := *q.at(slot)
			*q.at(to - step) = r
			to -= step * position(uint64(-r.size)>>63)
		}
		return to
	}
	residents := squeeze(q.residents, q.end)
	q.ghosts, q.residents = squeeze(q.ghosts, q.residents), residents
	j.reindex(q)
}

// renumber lowers the slots by whole turns of the ring, before they run out.
func (j *journal) renumber(q *ring, by position) {
	for object, slot := range j.flat {
		if position(slot)&1 == q.end&1 {
			j.flat[object] = 0
		}
	}
	q.ghosts, q.residents, q.end = q.ghosts-by, q.residents-by, q.end-by
	j.reindex(q)
}

func (j *journal) reindex(q *ring) {
	for slot := q.ghosts; slot != q.end; slot += step {
		if r := q.at(slot); r.size != 0 {
			j.set(r.object, int32(slot))
		}
	}
}
