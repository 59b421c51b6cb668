package locality

import (
	"context"
	"math"

	"github.com/wlab/wlab/internal/lifestage"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

// tracked is an object during the second pass. It takes the room of its history.
type tracked struct {
	last                int64
	reuses, leftInStage int64
	slot                uint32 // of its last request
	class               uint16
	stage               int16
}

// measureReuse gives each class its objects' stack distances and changes of size.
func measureReuse(ctx context.Context, t *traces.Trace, objects []tracked, classOf []uint16, classes []*class, gaps *gapCurve) error {
	for id, count := range t.Counts() {
		objects[id] = tracked{stage: -1, reuses: count - 1, class: classOf[id]}
	}
	// With this many slots for each object, renumbering them costs little.
	const slotsPerObject = 16
	slots := min(min(t.Len(), slotsPerObject*int64(len(objects)))+blockLen, math.MaxUint32)
	m := reuseMeter{objects: objects, gaps: gaps, stale: newSlotSet(slots), slots: slots}
	for _, c := range classes {
		m.stages = append(m.stages, c.stages)
	}
	sizes := t.FirstSizes()
	for _, b := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for from := 0; from < b.Len(); from += blockLen {
			m.measure(b.Object, from, min(from+blockLen, b.Len()))
		}
		for row, size := range b.Size {
			memory.PrefetchAhead(sizes, b.Object, row)
			if id := b.Object[row]; size != sizes[id] {
				classes[classOf[id]].newSizes.add(size)
			}
		}
	}
	return nil
}

// blockLen requests are measured at once. Each step takes a short loop of its
// own over them, in which the cache misses of a large trace overlap.
const blockLen = 256

// A reuseMeter gives each request the next slot. A slot is stale once its object has been
// requested again, so the other slots between two requests are the distinct objects between them.
type reuseMeter struct {
	objects     []tracked
	seen        int32
	stages      [][]stage // by class
	gaps        *gapCurve
	stale       *slotSet
	used, slots int64
	place       int64

	block [blockLen]reuse
	// Of each reuse in the block, the object's previous slot and the stale ones since.
	previous, staleSince [blockLen]uint32
}

type reuse struct {
	stage         *stage
	gap, distance int64
}

func (m *reuseMeter) measure(ids []int32, from, to int) {
	if m.used+blockLen > m.slots {
		m.dropStale()
	}
	n := 0
	for row := from; row < to; row++ {
		memory.PrefetchAhead(m.objects, ids, row)
		o := &m.objects[ids[row]]
		if ids[row] == m.seen {
			m.seen++
		} else {
			stages := m.stages[o.class]
			for o.leftInStage == 0 {
				o.stage++
				o.leftInStage = lifestage.Length(o.reuses, int(o.stage), len(stages))
			}
			m.block[n] = reuse{&stages[o.stage], m.place - o.last, m.used - int64(o.slot) - 1}
			m.previous[n], o.leftInStage, n = o.slot, o.leftInStage-1, n+1
		}
		o.last, o.slot, m.place, m.used = m.place, uint32(m.used), m.place+1, m.used+1
	}
	reuses := m.block[:n]
	m.stale.addEach(m.previous[:n], m.staleSince[:n])
	for i := range reuses {
		reuses[i].distance -= int64(m.staleSince[i])
		m.gaps.add(reuses[i].distance, reuses[i].gap)
	}
	for i := range reuses {
		reuses[i].stage.add(reuses[i].distance, reuses[i].gap)
	}
}

// dropStale renumbers the slots, so that memory follows the objects and not the requests.
func (m *reuseMeter) dropStale() {
	stale := m.used - int64(m.seen)
	for id := range m.seen {
		o := &m.objects[id]
		o.slot -= uint32(stale - m.stale.countAfter(o.slot))
	}
	m.stale.clear()
	m.used = int64(m.seen)
}
