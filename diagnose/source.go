package diagnose

import (
	"net/http"
	"strings"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// A role is what a request is to the cache.
type role uint8

const (
	ignored role = iota
	viewed       // a viewer's GET: the only kind that is counted
	filling      // a HEAD or another cache's GET, which may store the object
	purging
)

// source is a trace, with what is read from it once.
type source struct {
	*traces.Trace
	keys  *keys
	kinds []verdict.Kind // by verdict
	roles []role         // by method

	total        totals
	byKind       [verdict.Revalidated + 1]int64 // the viewers' requests
	partial      int64                          // answers with a part of the object
	unlocated    int64                          // of those, without a logged range
	rangeBytes   int64                          // the commonest length of the others
	firstHit     []bool                         // by object: its first request was a hit
	earlyObjects int                            // how many are first requested in the log's first half
}

// totals are exact counts of the viewers' GET requests.
type totals struct{ requests, misses, bytes, missedBytes int64 }

func (t *totals) add(kind verdict.Kind, sent int64) {
	t.requests++
	t.bytes += sent
	if !kind.IsHit() {
		t.misses++
		t.missedBytes += sent
	}
}

func newSource(t *traces.Trace) *source {
	s := &source{Trace: t, keys: readKeys(t)}
	for id := range int32(t.Names(traces.Cache).Len()) {
		s.kinds = append(s.kinds, verdict.Classify(t.Names(traces.Cache).At(id)))
	}
	for id := range int32(t.Names(traces.Method).Len()) {
		s.roles = append(s.roles, roleOf(t.Names(traces.Method).At(id)))
	}
	s.count()
	return s
}

func roleOf(method string) role {
	switch strings.ToUpper(method) {
	case "", http.MethodGet:
		return viewed
	case http.MethodHead:
		return filling
	case "PURGE", "BAN", "FASTLYPURGE":
		return purging
	}
	return ignored
}

func (s *source) role(b *traces.Batch, row int) role {
	r := viewed
	if b.Method != nil {
		r = s.roles[b.Method[row]]
	}
	switch {
	case r == purging && b.Status != nil && b.Status[row] >= http.StatusBadRequest:
		return ignored
	case b.Tier == nil || b.Tier[row] == traces.ViewerTier:
		return r
	case r == viewed && b.Site != nil:
		return filling
	}
	return ignored // Without sites, a shield cannot be told from its edges.
}

// extent returns the object's size, and the bytes of it that were sent. The
// offset is traces.UnknownOffset for a part whose range was not logged.
func extent(b *traces.Batch, row int) (size, offset, sent int64) {
	size = 1
	if b.Size != nil {
		size = b.Size[row]
	}
	if sent = size; b.Bytes != nil {
		sent = max(b.Bytes[row], 0)
	}
	if b.Offset != nil {
		offset = b.Offset[row]
	} else if sent < size && b.Status != nil && b.Status[row] == http.StatusPartialContent {
		offset = traces.UnknownOffset
	}
	return size, offset, sent
}

func loggedLifetime(b *traces.Batch, row int) int64 {
	if b.Lifetime == nil {
		return 0
	}
	return b.Lifetime[row]
}

// otherStatus returns 0 if the answer was the object, and else its status. An
// error or a redirect is cached apart from the object, by rules of its own.
func otherStatus(b *traces.Batch, row int) int16 {
	if b.Status == nil {
		return 0
	}
	switch b.Status[row] {
	case http.StatusOK, http.StatusNonAuthoritativeInfo, http.StatusPartialContent, http.StatusNotModified:
		return 0
	case traces.NoResponse:
		return 499 // as nginx logs it
	}
	return min(max(b.Status[row], 0), 999)
}

func (s *source) count() {
	s.firstHit = make([]bool, 0, s.Objects())
	var position, lead int64
	for i := range s.Batches() {
		b := &s.Batches()[i]
		for row, object := range b.Object {
			kind := s.kinds[b.Cache[row]]
			if int(object) == len(s.firstHit) {
				s.firstHit = append(s.firstHit, kind.IsHit())
				s.earlyObjects += int(count(position <= s.Len()/2))
			}
			if position++; s.role(b, row) != viewed {
				continue
			}
			size, offset, sent := extent(b, row)
			s.byKind[kind]++
			s.total.add(kind, sent)
			switch {
			case offset == traces.UnknownOffset:
				s.partial, s.unlocated = s.partial+1, s.unlocated+1
			case b.Offset != nil && sent > 0 && sent < size:
				s.partial++
				// Boyer and Moore's vote finds a length that most ranges have.
				if lead == 0 {
					s.rangeBytes = sent
				}
				if lead--; sent == s.rangeBytes {
					lead += 2
				}
			}
		}
	}
}

// byRequest returns f of a request's traits. It remembers the answer for each
// object, as most requests are like the object's last.
func byRequest[T any](s *source, f func(*traits) *T) func(b *traces.Batch, row int) *T {
	type answer struct {
		value  *T
		site   int32
		status int16
	}
	answers := memory.Allocate[answer](s.Objects())
	var t traits // It escapes, and would be allocated for each object.
	return func(b *traces.Batch, row int) *T {
		memory.PrefetchAhead(answers, b.Object, row)
		now := answer{status: otherStatus(b, row)}
		if b.Site != nil {
			now.site = b.Site[row]
		}
		last := &answers[b.Object[row]]
		if last.value == nil || last.site != now.site || last.status != now.status {
			size, _, _ := extent(b, row)
			lifetime := statedSeconds(s.kinds[b.Cache[row]], loggedLifetime(b, row))
			t = s.keys.traitsOf(now.site, &entry{object: b.Object[row], size: size, status: now.status, lifetime: lifetime})
			now.value = f(&t)
			*last = now
		}
		return last.value
	}
}

// speaks reports whether any verdict passes the test.
func (s *source) speaks(test func(word string) bool) bool {
	for id := range int32(len(s.kinds)) {
		if test(s.Names(traces.Cache).At(id)) {
			return true
		}
	}
	return false
}

// shareFor returns the share of the objects whose requests number about as many
// as asked for. A sample keeps enough objects, and enough requests at each site.
func (s *source) shareFor(requests int64) float64 {
	const fewestObjects, perSite = 10_000, 20_000
	requests = max(requests, perSite*int64(s.Names(traces.Site).Len()))
	share := max(float64(requests)/float64(s.Len()), fewestObjects/float64(s.Objects()))
	if share > 0.5 {
		return 1
	}
	return share
}
