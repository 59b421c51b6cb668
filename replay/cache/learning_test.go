package cache

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wlab/wlab/internal/corpus"
)

// cacheusReference borrows the learning rate, which has a test of its own.
func cacheusReference(capacity int64) reference {
	var r, sr line // an item's count is its frequency
	var histories [2]line
	var rate learningRate
	isNew, isDemoted := map[int32]bool{}, map[int32]bool{}
	now, target, weights, random := 0, int64(1), [2]float64{0.5, 0.5}, newRandomSource(0, evictionStream)
	marked := func(l line, marks map[int32]bool) float64 {
		return float64(len(slices.DeleteFunc(slices.Clone(l), func(it *item) bool { return !marks[it.object] })))
	}
	resize := func(sign int64, ratio float64) {
		target = min(max(target+sign*int64(max(math.Round(ratio), 1)), 1), capacity-1)
	}
	evict := func() {
		all := slices.Concat(sr, r)
		expert, victim, rarest := 0, all[0], all.lowest(func(it *item) float64 { return float64(it.count<<20 - it.time) })
		agree := victim == rarest
		if !agree && random.unit() >= weights[0] {
			expert, victim = 1, rarest
		}
		r.take(victim.object)
		if sr.take(victim.object); !agree {
			histories[expert].push(victim)
			histories[expert].trim(capacity / 2)
		}
	}
	return func(request Request) bool {
		object := request.Object
		hit := r.find(object) != nil || sr.find(object) != nil
		rate.record(map[bool]int64{true: 1}[hit], &random)
		if sr.find(object) != nil && isDemoted[object] {
			resize(-1, marked(histories[0], isNew)/marked(sr, isDemoted))
		} else if histories[0].find(object) != nil && isNew[object] {
			resize(1, marked(sr, isDemoted)/marked(histories[0], isNew))
		}
		it := itemOf(request)
		for i, l := range []*line{&histories[0], &histories[1], &r, &sr} {
			if old := l.take(object); old != nil {
				if it = old; i < len(weights) {
					weights[i] *= math.Exp(-rate.current)
					weights[0] = min(max(weights[0]/(weights[0]+weights[1]), 0.01), 0.99)
					weights[1] = 1 - weights[0]
				}
			}
		}
		if r.weight()+sr.weight() == capacity {
			if rate.period == 0 {
				rate = newLearningRate(int32(capacity))
			}
			evict()
		}
		now++
		isNew[object], isDemoted[object] = it.count == 0 && (rate.period > 0 || r.weight() >= capacity-target), false
		if it.count, it.time = it.count+1, now; isNew[object] {
			sr.push(it)
		} else {
			r.push(it)
		}
		for r.weight() > capacity-target {
			isDemoted[r[0].object] = true
			sr.push(r.pop())
		}
		return hit
	}
}

func TestLearningRateClimbs(t *testing.T) {
	random := newRandomSource(1, evictionStream)
	rate := learningRate{current: 0.5, previous: 0.3, period: 1, lastHitRatio: 0.5}
	// A rise that gains goes on, by the rate times the rise; one that loses is turned round.
	for i, want := range []float64{0.6, 0.54} {
		if rate.record(int64(1-i), &random); math.Abs(rate.current-want) > 1e-12 {
			t.Errorf("period %d: the rate is %g, want %g", i, rate.current, want)
		}
	}
	rate = learningRate{current: 0.5, previous: 0.5, period: 1}
	for period := range 10 {
		if rate.record(0, &random); (rate.current != 0.5) != (period == 9) {
			t.Errorf("after %d periods without a hit the rate is %g", period+1, rate.current)
		}
	}
}

// Each object is requested a few times in quick succession and never again, so that
// frequency misleads and only a large window helps.
func TestWindowClimbsToRecency(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var b Batch
	for i := range int32(60_000) {
		b.Object = append(b.Object, i/5+random.Int32N(80))
	}
	w := newWorkload(b, len(b.Object)).inObjects()
	lru, fixed, adaptive := w.missRatio(t, "lru", 100), w.missRatio(t, "wtinylfu", 100), w.missRatio(t, "wtinylfu-adaptive", 100)
	if adaptive-lru > (fixed-lru)/2 {
		t.Errorf("it misses %.3f, which is nearer to a fixed window's %.3f than to LRU's %.3f", adaptive, fixed, lru)
	}
}

// Only its size tells whether an object will be requested a second time.
func TestLRBLearnsFromSizes(t *testing.T) {
	const delay = 130
	var b Batch
	for i := range int32(6000) {
		b.Object, b.Size = append(b.Object, i), append(b.Size, 100+30*int64(i%3/2))
		if back := i - delay; back >= 0 && back%3 == 2 {
			b.Object, b.Size = append(b.Object, back), append(b.Size, 130)
		}
	}
	w := newWorkload(b, len(b.Object))
	if lru, lrb := w.missRatio(t, "lru", 8000), w.missRatio(t, "lrb:window=500:first=1000:batch=2000", 8000); lru < 1 || lrb > 0.85 {
		t.Errorf("lru misses %.3f and lrb %.3f, where the best miss 0.75", lru, lrb)
	}
}

func TestLRBFeatures(t *testing.T) {
	h := newLRBHistory(0)
	h.request(1024)
	h.request(3072)
	// The shortest counter halves every 1024 requests, and the next every 2048.
	for i, want := range []float64{1 + 1.5/4, 1 + (1+math.Sqrt(0.5))/2} {
		if math.Abs(float64(h.counters[i])-want) > 1e-6 {
			t.Errorf("counter %d is %g, want %g", i, h.counters[i], want)
		}
	}
	if want := []uint8{timeBin(2048), timeBin(1024), 0}; h.gaps != 2 || !slices.Equal(h.deltas[:3], want) {
		t.Errorf("%d deltas begin with %v, want %v", h.gaps, h.deltas[:3], want)
	}
}

// The hit ratios are those of the authors' programs, which docs/policies.md names.
func TestAgreementWithAuthors(t *testing.T) {
	for trace, rows := range map[string][]struct {
		policy   string
		capacity int64
		percent  float64
	}{
		"web07":          {{"cacheus", 200, 41.09}, {"cacheus", 2000, 56.92}, {"caffeine", 200, 43.29}, {"caffeine", 2000, 54.08}, {"lrb:window=20000:batch=8192", 2000, 57.63}},
		"cloudPhysicsIO": {{"cacheus", 500, 17.00}, {"cacheus", 5000, 24.28}, {"caffeine", 500, 16.49}, {"caffeine", 5000, 24.76}},
	} {
		w := readOracleGeneral(t, corpus.Path(t, "caches/"+trace+".oracleGeneral.zst")).inObjects()
		for _, row := range rows {
			got := 100 * (1 - w.missRatio(t, row.policy, row.capacity))
			if t.Logf("%s, %s at %d: %+.2f points", trace, row.policy, row.capacity, got-row.percent); math.Abs(got-row.percent) > tolerance {
				t.Errorf("%s, %s at %d: hits %.2f%%, want %.2f%%", trace, row.policy, row.capacity, got, row.percent)
			}
		}
	}
}
