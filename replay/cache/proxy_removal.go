package cache

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/minheap"
)

// removals lists slots by the time at which their copies are freed. A copy that
// goes or is renewed before then leaves its item behind, to be skipped later.
type removals struct {
	inOrder []minheap.Item[int64] // those that came in order, as all do under a single lifetime
	others  minheap.Heap[int64]
	prunes  uint32
}

func (p *Proxy) schedule(slot int32, state copyState) {
	r := &p.removals
	p.copies.set(slot, state)
	switch {
	case state.removal == Never:
		return
	case len(r.inOrder) == 0 || r.inOrder[len(r.inOrder)-1].Key <= state.removal:
		r.inOrder = append(r.inOrder, minheap.Item[int64]{Key: state.removal, ID: slot})
	default:
		r.others.Push(state.removal, slot)
	}
	const itemsPerCopy, fewestPruned = 3, 16
	if len(r.inOrder)+len(r.others) > itemsPerCopy*int(p.known.residents)+fewestPruned {
		p.prune()
	}
}

func (p *Proxy) isCurrent(item minheap.Item[int64]) bool {
	return p.copies[item.ID].removal == item.Key && p.known.entries[item.ID].resident
}

// prune leaves one item for each copy that has any.
func (p *Proxy) prune() {
	r := &p.removals
	r.prunes++
	needless := func(item minheap.Item[int64]) bool {
		if !p.isCurrent(item) || p.copies[item.ID].pruned == r.prunes {
			return true
		}
		p.copies[item.ID].pruned = r.prunes
		return false
	}
	r.inOrder, r.others = slices.DeleteFunc(r.inOrder, needless), slices.DeleteFunc(r.others, needless)
	r.others.Init()
}

func (p *Proxy) advance(now int64) {
	if p.sweepEvery > 0 {
		p.sweep(now)
	}
	p.now = now
	r := &p.removals
	for ; len(r.inOrder) > 0 && r.inOrder[0].Key <= now; r.inOrder = r.inOrder[1:] {
		if p.isCurrent(r.inOrder[0]) {
			p.free(r.inOrder[0].ID)
		}
	}
	for len(r.others) > 0 && r.others[0].Key <= now {
		if item := r.others.Pop(); p.isCurrent(item) {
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
