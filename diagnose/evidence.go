package diagnose

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/wlab/wlab/internal/verdict"
)

const second = 1_000_000

// An observation is a verdict on a copy whose age the earlier verdicts tell.
type observation struct {
	age, wholeAge int64 // the second is by a clock of whole seconds
	idle          int64 // since the entry's last request
	lifetime      int64 // as logged at the fetch
	// The bytes that the site has fetched since the entry's last request and since
	// its fetch, as bins. They say how near it is to eviction under LRU and FIFO.
	sinceUse, sinceFetch uint16
	kind                 verdict.Kind
	followsFetch         bool    // no request lies between the fetch and this one
	weight               float32 // how many observations it stands for
	gain                 float32 // see weigh
	traits               traits
}

// copyHistory is what the verdicts so far say of an entry.
type copyHistory struct {
	fetched, used, lifetime  int64
	bytesAtFetch, bytesAtUse int64
	misses                   uint8 // in a row
	knowledge                knowledge
	last                     verdict.Kind
}

type knowledge uint8

const (
	unseen    knowledge = iota
	undated             // it may have been fetched without a verdict that says so
	beforeLog           // it was fetched before the log began
	dated
)

// observe returns the observations of the first periods, the oldest copy first.
func (h *history) observe(until uint8, minUses int) []observation {
	var all []observation
	thin := newThinner(h)
	for _, s := range h.sites {
		copies := make([]copyHistory, len(s.entries))
		var fetchedBytes int64
		for i := range s.events {
			e := &s.events[i]
			if e.period >= until {
				break
			}
			c := &copies[e.entry]
			if e.role == purging {
				c.knowledge = undated
			}
			if e.role == purging || e.passes() {
				continue
			}
			judged := e.place == opens|closes || h.byFirstChunk && e.place&opens != 0 || !h.byFirstChunk && !e.fetches()
			if judged && c.tells(e, minUses) {
				if weight := thin.weight(s.entries[e.entry].object, e.fetches()); weight > 0 {
					all = append(all, observation{
						age: e.time - c.fetched, wholeAge: floorSecond(e.time) - floorSecond(c.fetched), idle: e.time - c.used,
						lifetime: c.lifetime, sinceUse: bin(fetchedBytes - c.bytesAtUse), sinceFetch: bin(fetchedBytes - c.bytesAtFetch),
						kind: e.kind, followsFetch: c.last != verdict.Hit, weight: weight, traits: h.keys.traitsOf(s.id, &s.entries[e.entry]),
					})
				}
			}
			if c.update(e, judged, h.start) {
				fetchedBytes += e.size
				c.bytesAtFetch = fetchedBytes
			}
			c.bytesAtUse = fetchedBytes
		}
	}
	return sortByAge(all)
}

// tells reports whether e's verdict says anything about the copy's lifetime.
func (c *copyHistory) tells(e *event, minUses int) bool {
	switch {
	case c.misses > 0 && int(c.misses) < minUses: // There may be no copy.
		return false
	case e.kind == verdict.Stale && c.last == verdict.Stale: // The refresh is still under way.
		return false
	}
	return c.knowledge == dated || c.knowledge == beforeLog && !e.fetches()
}

// update reports whether a body was fetched.
func (c *copyHistory) update(e *event, judged bool, start int64) (fetched bool) {
	switch {
	case judged && e.fetches() || !judged && c.knowledge == unseen && e.fetches():
		c.fetched, c.lifetime, c.knowledge, fetched = e.time, e.lifetime, dated, e.kind != verdict.Revalidated
	case !judged:
		c.knowledge = undated
	case c.knowledge == unseen:
		c.fetched, c.lifetime, c.knowledge = start, e.lifetime, beforeLog
	}
	if c.misses = min(c.misses, math.MaxUint8-1) + 1; e.kind != verdict.Miss {
		c.misses = 0
	}
	c.used, c.last = e.time, e.kind
	return fetched
}

// sortByAge sorts small keys, because observations are slow to move.
func sortByAge(all []observation) []observation {
	type key struct {
		age   int64
		index int
	}
	order := make([]key, len(all))
	for i := range all {
		order[i] = key{all[i].age, i}
	}
	slices.SortFunc(order, func(a, b key) int { return cmp.Compare(b.age, a.age) })
	sorted := make([]observation, len(all))
	for i, k := range order {
		sorted[i] = all[k.index]
	}
	return sorted
}

func floorSecond(time int64) int64 { return time - (time%second+second)%second }

const (
	binsPerDoubling = 8
	bins            = 64 * binsPerDoubling
)

func bin(bytes int64) uint16 {
	shift := max(bits.Len64(uint64(bytes))-4, 0)
	return uint16(shift*binsPerDoubling + int(bytes>>shift))
}

// thinner keeps a large log's observations few, without losing a small class or
// the rare misses of a popular object: of each kind it keeps the first so many,
// then as many again at every second one, at every fourth, and so on.
type thinner struct {
	keys  *keys
	quota uint64
	seen  [1 << 12]uint64 // by a hash of top folder, extension and verdict
}

func newThinner(h *history) *thinner {
	const smallLog, quota = 100_000, 1000
	if float64(h.Len())*h.share <= smallLog {
		return &thinner{keys: h.keys, quota: smallLog}
	}
	return &thinner{keys: h.keys, quota: quota}
}

// weight returns 0 for an observation that is not kept.
func (t *thinner) weight(object int32, fetches bool) float32 {
	key := t.keys.objects[object]
	folder := &t.keys.folders[key.folder]
	kind := (uint32(folder[topFolder])*31+uint32(folder[host]))*31 + uint32(key.extension)
	seen := &t.seen[(2*kind+uint32(count(fetches)))%uint32(len(t.seen))]
	if *seen++; *seen <= t.quota {
		return 1
	}
	step := uint64(1) << (bits.Len64(*seen/t.quota+1) - 1)
	if *seen&(step-1) != 0 {
		return 0
	}
	return float32(step)
}
