package diagnose_test

import (
	"container/list"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/traces"
)

// The tests' logs come from the naive cache in this file, which shares no code
// with the one that is calibrated.

const (
	private = -1
	forever = 1e9
)

// A section is a part of a site. Its pattern takes an object's number.
type section struct {
	pattern  string
	share    float64 // of the requests
	objects  int
	size     float64 // the median
	lifetime float64 // in seconds
	varied   bool    // each object's lifetime is 1 to 8 times that
	tracked  float64 // the share of requests with a tracking parameter
	tracker  string
	status   int16
	ranges   int64 // viewers fetch runs of ranges of this length
}

type request struct {
	time, lifetime      float64
	key                 string
	size, offset, bytes int64
	site                int
	status              int16
}

type workload struct {
	sections []section
	requests int
	seconds  float64
	sites    int
}

func (w workload) generate(seed uint64) (requests []request) {
	random := rand.New(rand.NewPCG(seed, 1))
	var now float64
	watching := make([]request, 30)
	for range w.requests {
		// The rate swings between a half and one and a half times its mean.
		now += random.ExpFloat64() * w.seconds / float64(w.requests) / (1 + math.Sin(7*now/w.seconds)/2)
		index := 0
		for draw := random.Float64(); index < len(w.sections)-1 && draw > w.sections[index].share; index++ {
			draw -= w.sections[index].share
		}
		s := w.sections[index]
		object := int(float64(s.objects) * math.Pow(random.Float64(), 4))
		own := rand.New(rand.NewPCG(uint64(object), uint64(index)))
		r := request{key: fmt.Sprintf(s.pattern, object), lifetime: s.lifetime, status: max(s.status, 200), site: random.IntN(max(w.sites, 1))}
		r.size = 1 + int64(s.size*math.Exp(0.8*own.NormFloat64()))
		if r.bytes = r.size; s.varied {
			r.lifetime *= float64(1 + own.IntN(8))
		}
		if random.Float64() < s.tracked {
			r.key += fmt.Sprintf(s.tracker, random.Uint32())
		}
		if viewer := &watching[random.IntN(len(watching))]; s.ranges > 0 {
			if viewer.offset += s.ranges; viewer.offset >= viewer.size || random.Float64() < 0.1 {
				*viewer = r
				viewer.offset = random.Int64N(r.size) * int64(random.IntN(2))
			}
			r = *viewer
			r.status, r.bytes = 206, min(s.ranges, r.size-r.offset)
		}
		r.time = now
		requests = append(requests, r)
	}
	return requests
}

// naive is a cache and its way of logging.
type naive struct {
	capacities []int64 // by site; none for no limit
	fifo       bool
	eager      bool
	scale      float64
	grace      float64
	inactive   float64
	minUses    int
	chunk      int64
	largest    int64
	stripQuery bool
	purges     float64 // the chance that a copy is gone for no reason in the log

	skipped      float64 // the share of the requests that only warm the cache
	logsLifetime bool
	logsExpired  bool
	hidesSite    bool
}

type naiveCopy struct {
	key           string
	size          int64
	expires, used float64
}

type naiveSite struct {
	order *list.List
	index map[string]*list.Element
	uses  map[string]int
	used  int64
}

func (s *naiveSite) remove(e *list.Element) {
	c := s.order.Remove(e).(*naiveCopy)
	delete(s.index, c.key)
	s.used -= c.size
}

// use returns the verdict on one object or chunk, and whether it was fetched.
func (n naive) use(s *naiveSite, key string, size int64, r request, purged bool) (word string, fetched bool) {
	word = "MISS"
	expires := r.time + r.lifetime*max(n.scale, 1)
	if e := s.index[key]; e != nil {
		c := e.Value.(*naiveCopy)
		gone := purged || n.inactive > 0 && r.time-c.used >= n.inactive
		if c.used = r.time; !gone && r.time < c.expires+n.grace {
			if fetched = r.time >= c.expires; fetched {
				c.expires = expires
			}
			if !n.fifo {
				s.order.MoveToBack(e)
			}
			return "HIT", fetched
		}
		if s.remove(e); n.logsExpired && !gone {
			word = "EXPIRED"
		}
	}
	if s.uses[key]++; r.lifetime == private || s.uses[key] < n.minUses || n.largest > 0 && size > n.largest {
		return word, true
	}
	s.index[key] = s.order.PushBack(&naiveCopy{key, size, expires, r.time})
	for s.used += size; n.capacities != nil && s.used > n.capacities[r.site]; {
		s.remove(s.order.Front())
	}
	return word, true
}

// run returns the log, with times in whole seconds, and what it truly achieved.
func (n naive) run(t *testing.T, requests []request) (*traces.Trace, diagnose.Ratios) {
	t.Helper()
	random := rand.New(rand.NewPCG(3, 4))
	sites := map[int]*naiveSite{}
	var b traces.Batch
	var names nameTable
	var hits, hitBytes, bytes, origin int64
	for i, r := range requests {
		if sites[r.site] == nil {
			sites[r.site] = &naiveSite{order: list.New(), index: map[string]*list.Element{}, uses: map[string]int{}}
		}
		s, key := sites[r.site], r.key
		for e := s.order.Front(); n.eager && i%10 == 0 && e != nil; {
			current := e
			if e = e.Next(); current.Value.(*naiveCopy).expires+n.grace <= r.time {
				s.remove(current)
			}
		}
		if n.stripQuery {
			key, _, _ = strings.Cut(key, "?")
		}
		chunk, word, fetched := r.size, "", int64(0)
		if n.chunk > 0 {
			chunk = n.chunk
		}
		for part := r.offset / chunk; part*chunk < r.offset+r.bytes; part++ {
			size := min(chunk, r.size-part*chunk)
			verdict, fetches := n.use(s, fmt.Sprint(key, "#", part), size, r, random.Float64() < n.purges)
			if word == "" || word == "HIT" {
				word = verdict
			}
			if fetches {
				fetched += size
			}
		}
		if float64(i) < n.skipped*float64(len(requests)) {
			continue
		}
		if bytes, origin = bytes+r.bytes, origin+fetched; word == "HIT" {
			hits, hitBytes = hits+1, hitBytes+r.bytes
		}
		b.Time, b.Object, b.Cache = append(b.Time, (1.7e9+int64(r.time))*1e6), append(b.Object, names.id(r.key)), append(b.Cache, names.id(word))
		b.Size, b.Bytes, b.Offset, b.Status = append(b.Size, r.size), append(b.Bytes, r.bytes), append(b.Offset, r.offset), append(b.Status, r.status)
		if len(n.capacities) > 1 && !n.hidesSite {
			b.Site = append(b.Site, names.id(fmt.Sprint("edge", r.site)))
		}
		if n.logsLifetime {
			b.Lifetime = append(b.Lifetime, max(int64(r.lifetime*1e6), traces.Uncacheable))
		}
	}
	return names.trace(t, &b), diagnose.Ratios{HitRatio: float64(hits) / float64(b.Len()), ByteHitRatio: float64(hitBytes) / float64(bytes), OriginBytes: origin}
}

type nameTable struct {
	names []string
	ids   map[string]int32
}

func (n *nameTable) id(name string) int32 {
	if n.ids == nil {
		n.ids = map[string]int32{}
	}
	if _, known := n.ids[name]; !known {
		n.ids[name], n.names = int32(len(n.names)), append(n.names, name)
	}
	return n.ids[name]
}

func (n *nameTable) trace(t *testing.T, b *traces.Batch) *traces.Trace {
	t.Helper()
	builder := traces.NewBuilder(0)
	defer builder.Discard()
	check(t, builder.Add(b))
	name := func(dst []byte, id int32) []byte { return append(dst, n.names[id]...) }
	trace, err := builder.Finish(t.Context(), traces.Tables{Object: name, Cache: name, Site: name, Method: name})
	check(t, err)
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
