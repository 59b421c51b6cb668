package cache

import (
	"math"
	"slices"
	"testing"
)

// A reference implementation is a policy written naively, on slices and maps. It serves one request
// and reports a hit. No request is larger than its capacity.
type reference func(r Request) bool

var references = []struct {
	policy      string
	new         func(capacity int64) reference
	objectsOnly bool // it follows a paper's pseudocode, which knows no sizes
}{
	{policy: "fifo", new: lowestScore(func(o *history, _ float64) float64 { return o.requests[o.admission] })},
	{policy: "lru", new: lowestScore(latest)},
	{policy: "lru-k:k=1", new: lowestScore(latest)},
	{policy: "lrfu:lambda=1", new: lowestScore(latest)},
	{policy: "slru:segments=1", new: lowestScore(latest)},
	{policy: "lrb:first=1M:batch=1M:window=50", new: lowestScore(latest)},
	{policy: "mru", new: lowestScore(func(o *history, now float64) float64 { return -latest(o, now) })},
	{policy: "size", new: lowestScore(func(o *history, _ float64) float64 { return -o.size })},
	{policy: "lfu", new: lowestScore(func(o *history, _ float64) float64 { return o.count() })},
	{policy: "lfu-perfect", new: lowestScore(func(o *history, _ float64) float64 { return float64(len(o.requests)) })},
	{policy: "lfuda", new: lowestScore(func(o *history, _ float64) float64 { return o.inflation + o.count() })},
	{policy: "gdsf", new: lowestScore(func(o *history, _ float64) float64 { return o.inflation + o.count()/o.size })},
	{policy: "lru-k", new: lowestScore(func(o *history, _ float64) float64 { return kthLatest(o.requests, 2) })},
	{policy: "lru-k:k=3:history=false", new: lowestScore(func(o *history, _ float64) float64 { return kthLatest(o.requests[o.admission:], 3) })},
	{policy: "lrfu:lambda=0.0123", new: lowestScore(func(o *history, now float64) (sum float64) {
		for _, time := range o.requests[o.admission:] {
			sum += math.Exp2(-0.0123 * (now - time))
		}
		return sum
	})},
	{policy: "belady", new: lowestScore(func(o *history, _ float64) float64 { return -o.next })},
	{policy: "clock", new: clockReference(1)},
	{policy: "clock:bits=2", new: clockReference(3)},
	{policy: "sieve", new: sieveReference},
	{policy: "slru", new: slruReference},
	{policy: "2q", new: twoQReference},
	{policy: "s3fifo:large=true", new: quickDemotionReference(2, true)},
	{policy: "qdlp", new: quickDemotionReference(1, false)},
	{policy: "lecar", new: lecarReference},
	{policy: "wtinylfu:window=0.2", new: wTinyLFUReference},
	{policy: "cacheus", new: cacheusReference, objectsOnly: true},
	{policy: "lru:admit=tinylfu", new: tinyLFUReference},
	{policy: "arc", new: arcReference, objectsOnly: true},
	{policy: "car", new: carReference, objectsOnly: true},
	{policy: "lirs:hir=0.2:ghost=1000", new: lirsReference, objectsOnly: true},
	{policy: "clock-pro", new: clockProReference, objectsOnly: true},
}

func TestReferenceImplementations(t *testing.T) {
	for _, tc := range references {
		for _, objects := range []int64{5, 12, 40} {
			w := zipfWorkload(uint64(objects), 3000, 150, 3)
			compareWithReference(t, tc.policy, w.inObjects(), objects, tc.new(objects))
			if !tc.objectsOnly {
				for i := range w.Size {
					w.Size[i] = min(w.Size[i], 30)
				}
				compareWithReference(t, tc.policy, w, 6*objects, tc.new(6*objects))
			}
		}
	}
}

func compareWithReference(t *testing.T, policy string, w workload, capacity int64, serve reference) {
	t.Helper()
	for i, outcome := range w.run(t, policy, Config{Capacity: capacity}) {
		if want := serve(w.request(i)); want != (outcome == Hit) {
			t.Errorf("%s, capacity %d: request %d: the reference's hit is %t", policy, capacity, i, want)
			return
		}
	}
}

// history is all there is to know about an object.
type history struct {
	requests   []float64 // their positions, from 1
	admission  int       // the one that last admitted it
	size, next float64
	inflation  float64 // the last victim's score, at its latest request
}

func (o *history) count() float64 { return float64(len(o.requests) - o.admission) }

func latest(o *history, _ float64) float64 { return kthLatest(o.requests, 1) }

func kthLatest(times []float64, k int) float64 {
	if len(times) < k {
		return 0
	}
	return times[len(times)-k]
}

// lowestScore evicts by a scan, and of equals the least recently requested.
func lowestScore(score func(o *history, now float64) float64) func(int64) reference {
	return func(capacity int64) reference {
		var residents line
		var now, inflation float64
		histories := map[int32]*history{}
		return func(r Request) bool {
			now++
			if histories[r.Object] == nil {
				histories[r.Object] = &history{}
			}
			o, hit := histories[r.Object], residents.renew(r.Object)
			for !hit && residents.weight()+r.Size > capacity {
				victim := residents.lowest(func(it *item) float64 { return score(histories[it.object], now) })
				inflation = score(histories[victim.object], now)
				residents.take(victim.object)
			}
			if !hit {
				residents.push(itemOf(r))
				o.admission, o.size = len(o.requests), float64(r.Size)
			}
			o.requests, o.next, o.inflation = append(o.requests, now), float64(r.Next), inflation
			return hit
		}
	}
}

// TestSampledVictims checks the policies that sample, when the sample is everything.
func TestSampledVictims(t *testing.T) {
	scores := map[string]func(o *history, now float64) float64{
		"hyperbolic":               func(o *history, now float64) float64 { return o.count() / (now - o.requests[0]) },
		"hyperbolic:per-byte=true": func(o *history, now float64) float64 { return o.count() / (now - o.requests[0]) / o.size },
		"belady-size":              func(o *history, now float64) float64 { return -o.size * (o.next - now) },
	}
	w := zipfWorkload(1, 3000, 150, 3)
	for policy, score := range scores {
		residents, now, evictions := map[int32]*history{}, 0.0, 0
		c := mustParse(t, policy).New(Config{Capacity: 200, OnEvict: func(object int32) {
			victim := score(residents[object], now)
			for _, other := range residents {
				if score(other, now) < victim-1e-9*math.Abs(victim) {
					t.Fatalf("%s: request %g evicts a score of %g and keeps %g", policy, now, victim, score(other, now))
				}
			}
			delete(residents, object)
			evictions++
		}})
		for i := range w.Object {
			r := w.request(i)
			r.Size, now = min(r.Size+3, 50), float64(i)
			if !c.Get(r) && c.Put(r) {
				residents[r.Object] = &history{size: float64(r.Size)}
			}
			o := residents[r.Object]
			o.requests, o.next = append(o.requests, now), float64(r.Next)
		}
		if evictions == 0 {
			t.Errorf("%s evicted nothing", policy)
		}
	}
}

type item struct {
	object int32
	size   int64
	count  int
	time   int
}

func itemOf(r Request) *item { return &item{object: r.Object, size: r.Size} }

// line is a queue, oldest first.
type line []*item

func (l *line) push(it *item) { *l = append(*l, it) }

func (l *line) pop() *item { return l.take((*l)[0].object) }

func (l *line) find(object int32) *item {
	for _, it := range *l {
		if it.object == object {
			return it
		}
	}
	return nil
}

func (l *line) take(object int32) *item {
	it := l.find(object)
	*l = slices.DeleteFunc(*l, func(other *item) bool { return other == it })
	return it
}

func (l *line) renew(object int32) bool {
	it := l.take(object)
	if it != nil {
		l.push(it)
	}
	return it != nil
}

func (l *line) weight() (sum int64) {
	for _, it := range *l {
		sum += it.size
	}
	return sum
}

func (l *line) trim(limit int64) {
	for l.weight() > limit {
		l.pop()
	}
}

func (l *line) lowest(score func(*item) float64) *item {
	best := (*l)[0]
	for _, it := range *l {
		if score(it) < score(best) {
			best = it
		}
	}
	return best
}

// count adds a hit, up to limit, and reports whether the object is in the line.
func (l *line) count(object int32, limit int) bool {
	it := l.find(object)
	if it != nil {
		it.count = min(it.count+1, limit)
	}
	return it != nil
}

func (l *line) popUnused() {
	for (*l)[0].count > 0 {
		(*l)[0].count--
		l.push(l.pop())
	}
	l.pop()
}
