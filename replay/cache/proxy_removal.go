package cache

import (
	"cmp"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/minheap"
)

// removals lists slots by the time at which their copies are freed. A copy that
// goes or is renewed before then leaves its item behind, to be skipped later.
type removals struct {
	inOrder []removal // those that came in order, as all do under a single lifetime
	others  minheap.Heap[int64]
	fills   uint32
}

type removal struct {
	time int64
	slot int32
	fill uint32 // tells a copy from an earlier one in its slot, so that ties leave oldest first
}

func (p *Proxy) schedule(slot int32, state copyState) {
	r := &p.removals
	r.fills++
	state.fill = r.fills
	p.copies.set(slot, state)
	switch {
	case state.removal == Never:
		return
	case len(r.inOrder) == 0 || r.inOrder[len(r.inOrder)-1].time <= state.removal:
		r.inOrder = append(r.inOrder, removal{state.removal, slot, state.fill})
	default:
		r.others.Push(state.removal, slot)
	}
	const itemsPerCopy, fewestPruned = 3, 16
	if len(r.inOrder)+len(r.others) > itemsPerCopy*int(p.known.residents)+fewestPruned {
		p.prune()
	}
}

func (p *Proxy) leavesAt(slot int32, time int64) bool {
	return p.copies[slot].removal == time && p.known.entries[slot].resident
}

func (p *Proxy) isCurrent(r removal) bool {
	return p.copies[r.slot].fill == r.fill && p.leavesAt(r.slot, r.time)
}

// prune leaves each copy at most one item in each list.
func (p *Proxy) prune() {
	r := &p.removals
	r.inOrder = slices.DeleteFunc(r.inOrder, func(item removal) bool { return !p.isCurrent(item) })
	r.others = slices.DeleteFunc(r.others, func(item minheap.Item[int64]) bool { return !p.leavesAt(item.ID, item.Key) })
	slices.SortFunc(r.others, func(a, b minheap.Item[int64]) int { return cmp.Compare(a.ID, b.ID) })
	r.others = slices.Compact(r.others)
	r.others.Init()
}

func (p *Proxy) advance(now int64) {
	if p.sweepEvery > 0 {
		p.sweep(now)
	}
	p.now = now
	r := &p.removals
	for ; len(r.inOrder) > 0 && r.inOrder[0].time <= now; r.inOrder = r.inOrder[1:] {
		if p.isCurrent(r.inOrder[0]) {
			p.free(r.inOrder[0].slot)
		}
	}
	for len(r.others) > 0 && r.others[0].Key <= now {
		if item := r.others.Pop(); p.leavesAt(item.ID, item.Key) {
			p.free(item.ID)
		}
	}
	for p.inactive > 0 && !p.known.empty(soleQueue) && now >= after(p.copies[p.known.oldest(soleQueue)].requested, p.inactive) {
		p.forgetOldest()
	}
}

// sweep evicts down to the capacity if a sweep has been due since the last request.
func (p *Proxy) sweep(now int64) {
	if p.now == math.MinInt64 {
		p.nextSweep = after(now, p.sweepEvery)
	}
	if now < p.nextSweep {
		return
	}
	p.nextSweep = after(now, p.sweepEvery-(now-p.nextSweep)%p.sweepEvery)
	for p.inner.Used() > p.known.capacity {
		p.forgetOldest()
	}
}

// forgetOldest drops the copy, or the count of uses, that was requested longest ago.
func (p *Proxy) forgetOldest() {
	if slot := p.known.oldest(soleQueue); p.known.entries[slot].resident {
		p.free(slot)
	} else {
		p.known.dropGhost(slot)
	}
}

// free removes a copy that the eviction policy did not choose.
func (p *Proxy) free(slot int32) {
	p.inner.Remove(p.known.entries[slot].object)
	p.known.evictForGood(slot)
}

func (p *Proxy) evicted(object int32) {
	for p.usesAgeOut && !p.known.entries[p.known.oldest(soleQueue)].resident {
		p.forgetOldest()
	}
	p.known.evictForGood(p.known.find(object))
}
