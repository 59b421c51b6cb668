package diagnose

import (
	"math"
	"math/bits"

	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/subsecond"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// A log is cut into periods of equally many requests. The first are for
// training, and the calibration is checked on the rest.
const (
	periods         = 20
	trainingPeriods = 14
)

// layout says what the logged cache stores as one entry.
type layout struct {
	ignoring query.Names // parameters that are not part of its key
	chunk    int64       // it stores ranges in chunks of this size; 0 for whole objects
	// byFirstChunk means that a verdict tells of a request's first chunk alone, as
	// nginx's does. Otherwise a hit is a hit on all.
	byFirstChunk bool
}

// An entry is what a cache stores under one key: an object, a chunk, or an error.
type entry struct {
	size          int64
	firstFetch    int64 // the time of its first logged fetch in training, or cache.Never
	object, chunk int32
	lifetime      int32 // see statedSeconds; of its first request that did not pass
	status        int16 // see otherStatus
}

// An event is a request's use of one entry.
type event struct {
	time     int64
	size     int64 // of the entry
	sent     int64 // for the whole request
	lifetime int64 // as logged
	entry    int32
	kind     verdict.Kind
	role     role
	period   uint8
	place    place
}

// place is where an event stands among those of its request.
type place uint8

const (
	opens place = 1 << iota
	closes
)

// passes reports whether the request went past the cache.
func (e *event) passes() bool { return passes(e.kind) }

func passes(kind verdict.Kind) bool { return kind == verdict.Pass || kind == verdict.Unknown }

// fetches reports whether the verdict says that the cache asked its origin.
func (e *event) fetches() bool { return e.kind != verdict.Hit }

// site is the history of one cache.
type site struct {
	id      int32
	events  []event
	entries []entry

	byObject []int32          // one more than the entry of a whole object; for a lone site only
	byKey    map[uint64]int32 // the same for any other entry
}

// history is a log, or a sample of its objects, as its caches saw it.
type history struct {
	*source
	layout
	share float64
	start int64
	sites []*site
}

// mostChunks keeps an absurd size from filling memory with one request's events.
const mostChunks = 1 << 12

func (s *source) history(l layout, share float64) *history {
	h := &history{source: s, layout: l, share: share}
	h.start, _ = s.Span()
	h.addSites()
	merged, sampled := s.keys.merged(l.ignoring), s.keys.sample(share)
	now := func() int64 { return 0 }
	if s.Columns().Has(traces.Time) {
		var times [][]int64
		for _, b := range s.Batches() {
			times = append(times, b.Time)
		}
		now = subsecond.Spread(times)
	}
	var position, periodEnd int64
	period := -1
	for i := range s.Batches() {
		b := &s.Batches()[i]
		for row, object := range b.Object {
			for ; position >= periodEnd; periodEnd = s.Len() * int64(period+1) / periods {
				period++
			}
			position++
			time := now()
			if sampled[uint32(object)/64]>>(uint32(object)%64)&1 == 0 {
				continue
			}
			if merged != nil {
				object = merged[object]
			}
			if role := s.role(b, row); role != ignored {
				h.add(b, row, object, event{time: time, kind: s.kinds[b.Cache[row]], role: role, period: uint8(period)})
			}
		}
	}
	return h
}

func (h *history) addSites() {
	requests := []int{int(h.Len())}
	if h.Columns().Has(traces.Site) {
		requests = make([]int, h.Names(traces.Site).Len())
		for _, b := range h.Batches() {
			for _, id := range b.Site {
				requests[id]++
			}
		}
	}
	for id, count := range requests {
		h.sites = append(h.sites, &site{id: int32(id), events: make([]event, 0, int(float64(count)*h.share)), byKey: map[uint64]int32{}})
	}
	if len(h.sites) == 1 {
		h.sites[0].byObject = make([]int32, h.Objects())
	}
}

// add appends an event for each entry that a request uses.
func (h *history) add(b *traces.Batch, row int, object int32, e event) {
	s := h.sites[0]
	if b.Site != nil {
		s = h.sites[b.Site[row]]
	}
	size, offset, sent := extent(b, row)
	e.sent, e.lifetime = sent, loggedLifetime(b, row)
	key := entry{object: object, status: otherStatus(b, row), size: size}
	if key.status != 0 {
		key.size = max(sent, 1)
	}
	var first, last int64
	if h.chunk > 0 && key.status == 0 && !e.passes() {
		offset = min(max(offset, 0), size-1)
		first = offset / h.chunk
		last = min((offset+min(max(sent, 1), size-offset)-1)/h.chunk, first+mostChunks)
	}
	for chunk := first; chunk <= last; chunk++ {
		if e.place = 0; chunk == first {
			e.place |= opens
		}
		if chunk == last {
			e.place |= closes
		}
		if h.chunk > 0 && key.status == 0 {
			key.chunk, key.size = int32(chunk), min(h.chunk, size-chunk*h.chunk)
		}
		e.entry, e.size = s.entry(key), key.size
		known := &s.entries[e.entry]
		if known.lifetime == onlyPasses {
			known.lifetime = statedSeconds(e.kind, e.lifetime)
		}
		if e.fetches() && !e.passes() && known.firstFetch == cache.Never && e.period < trainingPeriods {
			known.firstFetch = e.time
		}
		s.events = append(s.events, e)
	}
}

// onlyPasses is the stated lifetime of what always went past the cache.
const onlyPasses = -2

// statedSeconds returns a logged lifetime as the value of a trait.
func statedSeconds(kind verdict.Kind, lifetime int64) int32 {
	switch {
	case passes(kind):
		return onlyPasses
	case lifetime <= 0:
		return int32(max(lifetime, traces.Uncacheable))
	}
	return int32(min(lifetime/second+1, math.MaxInt32))
}

func (e entry) key() uint64 {
	return uint64(e.object)<<33 | uint64(e.chunk)&(1<<23-1)<<10 | uint64(e.status)
}

// entry returns the id of an entry, which it adds if it is new. Ids thus count up
// in order of first use.
func (s *site) entry(e entry) int32 {
	direct := s.byObject != nil && e.chunk == 0 && e.status == 0
	var id int32
	if direct {
		id = s.byObject[e.object]
	} else {
		id = s.byKey[e.key()]
	}
	if id == 0 {
		e.firstFetch, e.lifetime = cache.Never, onlyPasses
		s.entries = append(s.entries, e)
		if id = int32(len(s.entries)); direct {
			s.byObject[e.object] = id
		} else {
			s.byKey[e.key()] = id
		}
	}
	return id - 1
}

// aliases returns, for each entry, the first that would have its key if objects
// were merged. It is nil if merged is.
func (s *site) aliases(merged []int32) []int32 {
	if merged == nil {
		return nil
	}
	aliases, joined := make([]int32, len(s.entries)), &site{byKey: map[uint64]int32{}}
	if s.byObject != nil {
		joined.byObject = make([]int32, len(s.byObject))
	}
	var first []int32
	for id, e := range s.entries {
		e.object = merged[e.object]
		index := joined.entry(e)
		if int(index) == len(first) {
			first = append(first, int32(id))
		}
		aliases[id] = first[index]
	}
	return aliases
}

// traitsOf returns the traits of an entry at a site.
func (k *keys) traitsOf(site int32, e *entry) traits {
	object := k.objects[e.object]
	t := k.folders[object.folder]
	t[extension], t[status], t[atSite], t[oneObject] = object.extension, int32(e.status), site, e.object
	t[statedLifetime] = e.lifetime
	t[sizeBand] = int32(bits.Len64(uint64(e.size-1) / smallestBand))
	if object.hasQuery {
		t[hasQuery] = 1
	}
	return t
}

// smallestBand is the end of the first band of sizes. Each later one is twice as wide.
const smallestBand = 256 << 10
