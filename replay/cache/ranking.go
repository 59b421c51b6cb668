package cache

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/memory"
)

// ranking orders slots by rank, and equal ranks by when they were last ranked.
//
// A heap of all slots would miss the processor's cache at every level. So only those
// up to a bound are kept in order, and a hit on any other just changes its key. When
// they run out, a scan of the keys sorts the lowest sixteenth. A slot that is ranked
// again leaves its old node behind, to be dropped when that comes to the front.
type ranking struct {
	keys        column[sortKey]
	ticks       uint64
	latestFirst bool // among equal ranks
	slots       int

	// Each slot whose key is below the bound is in one of the three.
	bound     sortKey
	due       sortedRun // from the last scan
	newcomers sortedRun // those that arrived in order, as they do under most policies
	others    heap

	ahead []int32 // lookAhead's result
}

// unranked is the key of a slot that is not in the ranking. It is below no bound.
var unranked = sortKey{math.MaxUint64, math.MaxUint64}

const (
	signBit = 1 << 63
	// sortedOneIn sets the share of the keys that a scan sorts.
	sortedOneIn = 16
	// fewKeys are all kept in order.
	fewKeys = 64
)

// newKey encodes the rank so that its bits are in the order of the numbers.
func (r *ranking) newKey(rank float64) sortKey {
	if r.latestFirst {
		r.ticks--
	} else {
		r.ticks++
	}
	raw := math.Float64bits(rank)
	return sortKey{raw ^ (uint64(int64(raw)>>63) | signBit), r.ticks}
}

func (k sortKey) decoded() float64 {
	return math.Float64frombits(k.rank ^ (uint64(int64(^k.rank)>>63) | signBit))
}

func (r *ranking) rank(slot int32) float64 { return r.keys[slot].decoded() }

// add ranks a slot. One with a history is unlikely to be in order with the newcomers.
func (r *ranking) add(slot int32, rank float64, isNewcomer bool) {
	for int(slot) >= len(r.keys) {
		r.keys.set(int32(len(r.keys)), unranked)
	}
	key := r.newKey(rank)
	r.keys[slot] = key
	if r.slots++; key.less(r.bound) == 1 {
		r.order(keyedSlot{key, slot}, isNewcomer)
	}
}

func (r *ranking) update(slot int32, rank float64) {
	key := r.newKey(rank)
	if r.keys[slot] = key; key.less(r.bound) == 1 {
		r.order(keyedSlot{key, slot}, false)
	}
}

func (r *ranking) remove(slot int32) {
	r.keys[slot] = unranked
	r.slots--
}

func (r *ranking) order(node keyedSlot, isNewcomer bool) {
	if isNewcomer && r.newcomers.accepts(node.sortKey) {
		if r.newcomers.push(node); len(r.newcomers.rest()) > 2*r.slots+fewKeys {
			r.newcomers.replace(slices.DeleteFunc(r.newcomers.rest(), r.isOutdated))
		}
		return
	}
	// Starting afresh costs a scan, which so many pushes have paid for.
	if r.others.push(node); len(r.others) > len(r.keys)/4+fewKeys {
		r.bound, r.others = sortKey{}, r.others[:0]
		r.due.replace(nil)
		r.newcomers.replace(nil)
	}
}

func (r *ranking) isOutdated(node keyedSlot) bool { return r.keys[node.slot] != node.sortKey }

// lowest needs a ranking that is not empty.
func (r *ranking) lowest() int32 {
	node, _ := r.front()
	return node.slot
}

// takeLowest is lowest, rank and remove.
func (r *ranking) takeLowest() (slot int32, rank float64) {
	node, run := r.front()
	slot, rank = node.slot, node.decoded()
	r.drop(run)
	r.remove(slot)
	return slot, rank
}

// front returns the lowest node, and the run that it leads unless that is the heap.
func (r *ranking) front() (least *keyedSlot, run *sortedRun) {
	for {
		if least, run = &noNode, nil; len(r.others) > 0 {
			least = &r.others[0]
		}
		if q := &r.due; q.front < len(q.nodes) && q.nodes[q.front].less(least.sortKey) == 1 {
			least, run = &q.nodes[q.front], q
		}
		if q := &r.newcomers; q.front < len(q.nodes) && q.nodes[q.front].less(least.sortKey) == 1 {
			least, run = &q.nodes[q.front], q
		}
		switch {
		case least == &noNode:
			r.scan()
		case r.isOutdated(*least):
			r.drop(run)
		default:
			return least, run
		}
	}
}

var noNode = keyedSlot{sortKey: unranked}

func (r *ranking) drop(run *sortedRun) {
	if run != nil {
		run.front++
	} else {
		r.others.pop()
	}
}

// scan raises the bound, and sorts the slots below it.
func (r *ranking) scan() {
	if r.slots == 0 {
		panic("cache: no resident to evict")
	}
	r.bound = r.nextBound()
	found, bound := r.others, r.bound
	const piece = 256
	for from := 0; from < len(r.keys); from += piece {
		keys, n := r.keys[from:min(from+piece, len(r.keys))], len(found)
		found = slices.Grow(found, len(keys))[:n+len(keys)]
		for i, key := range keys {
			found[n] = keyedSlot{key, int32(from + i)}
			n += key.less(bound)
		}
		found = found[:n]
	}
	r.due.replace(found)
	sortNodes(r.due.nodes, found)
	r.others = found[:0]
}

// nextBound finds it in a sample of the keys. At least one of those is below it.
func (r *ranking) nextBound() sortKey {
	const mostSamples = 256
	if len(r.keys) <= fewKeys {
		return unranked
	}
	samples := min(max(len(r.keys)/64, sortedOneIn), mostSamples)
	stride := len(r.keys) / samples
	for i := range samples {
		r.others.push(keyedSlot{sortKey: r.keys[i*stride+int(mix(r.ticks+uint64(i))%uint64(stride))]})
	}
	for range max(samples/sortedOneIn, 2) {
		r.others.pop()
	}
	bound := r.others[0].sortKey
	r.others = r.others[:0]
	return bound
}

// lookAhead prefetches the keys of some slots that will be hit, and of the likeliest
// victims, which it returns.
func (r *ranking) lookAhead(slots []int32) []int32 {
	r.ahead = r.ahead[:0]
	for _, rest := range [...][]keyedSlot{r.newcomers.rest(), r.due.rest()} {
		for _, node := range rest[:min(len(rest), blockLen)] {
			r.ahead = append(r.ahead, node.slot)
		}
	}
	memory.Prefetch(r.keys, slots)
	memory.Prefetch(r.keys, r.ahead)
	return r.ahead
}
