package cache

import (
	"math"
	"slices"
	"testing"
)

func TestFiltersAndTimeToLive(t *testing.T) {
	// Object n has size n. The letters are Bypassed, Hit and Stored, a second apart.
	for _, tc := range []struct {
		policy  string
		objects []int32
		want    string
	}{
		{"lru:admit=second-hit", []int32{6, 6, 6, 7, 7, 6, 6}, "BSHBSSH"},
		{"lru:admit=size:limit=3", []int32{3, 4, 3, 4}, "SBHB"},
		{"lru:admit=size+second-hit:limit=3", []int32{3, 4, 3, 4, 3}, "BBSBH"},
		{"lru:admit=probability:p=0", []int32{1, 1}, "BB"},
		{"lru:admit=probability:p=1", []int32{1, 1}, "SH"},
		{"lru:admit=tinylfu", []int32{6, 6, 7, 7, 7, 7}, "SHBBSH"},
		{"lru:ttl=3s", []int32{1, 1, 1, 1, 1, 1, 1}, "SHHSHHS"},
		// The expired 5 makes room for 4, so 3 stays though it is the least recent.
		{"lru:ttl=4s", []int32{5, 5, 3, 5, 4, 3}, "SHSHSH"},
		{"infinite:ttl=2s", []int32{20, 20, 20}, "SHS"},
	} {
		b := Batch{Object: tc.objects}
		for _, object := range tc.objects {
			b.Size = append(b.Size, int64(object))
		}
		got := ""
		for _, outcome := range newWorkload(b, 21).run(t, tc.policy, Config{Capacity: 10}) {
			got += "BHS"[outcome : outcome+1]
		}
		if got != tc.want {
			t.Errorf("%s on %v: got %s, want %s", tc.policy, tc.objects, got, tc.want)
		}
	}
}

func TestTimeToLiveReference(t *testing.T) {
	var residents line
	compareWithReference(t, "lru:ttl=100s", zipfWorkload(1, 5000, 200, 1).inObjects(), 40, func(r Request) bool {
		now := int(r.Time / 1e6)
		residents = slices.DeleteFunc(residents, func(it *item) bool { return now-it.time >= 100 })
		if residents.renew(r.Object) {
			return true
		}
		residents.push(&item{object: r.Object, size: 1, time: now})
		residents.trim(40)
		return false
	})
}

func TestTimeToLiveIgnoresTimeGoingBack(t *testing.T) {
	c := mustParse(t, "lru:ttl=10s").New(Config{Capacity: 2})
	c.Put(Request{Object: 1, Size: 1, Time: -5e6})
	c.Put(Request{Object: 2, Size: 1, Time: -9e6})
	if c.Expire(4e6); c.Used() != 2 {
		t.Errorf("%d objects are left after 9 s", c.Used())
	}
	if c.Expire(math.MaxInt64); c.Used() != 0 {
		t.Errorf("%d objects are left for ever", c.Used())
	}
}

func TestProbability(t *testing.T) {
	c := mustParse(t, "infinite:admit=probability:p=0.2").New(Config{})
	for object := range int32(10000) {
		c.Put(Request{Object: object, Size: 1})
	}
	if math.Abs(float64(c.Used())-2000) > 4*40 {
		t.Errorf("admitted %d of 10000", c.Used())
	}
}

// TestVictimIsWhatGetsEvicted holds each policy to what it tells the TinyLFU filter.
func TestVictimIsWhatGetsEvicted(t *testing.T) {
	w := zipfWorkload(1, 3000, 500, 1).inObjects()
	for _, name := range policyNames() {
		if name == "wtinylfu" || name == "wtinylfu-adaptive" {
			continue // its own contest may evict the window's oldest instead
		}
		var evicted, objects int32
		c := mustParse(t, name).build(Config{Capacity: 40, OnEvict: func(object int32) { evicted = object }})
		for i := range w.Object {
			r := w.request(i)
			// A ghost moves ARC's target after the victim was named.
			seen := r.Object < objects
			if objects = max(objects, r.Object+1); c.Get(r) {
				continue
			}
			if !c.room().lacksRoom(1) || name == "arc" && seen {
				c.Put(r)
				continue
			}
			victim := c.nextVictim()
			if c.Put(r); evicted != victim {
				t.Errorf("%s: request %d: named %d and evicted %d", name, i, victim, evicted)
				break
			}
		}
	}
}

func TestSketch(t *testing.T) {
	s, exact := newSketch(), map[int32]uint64{}
	for i, object := range zipfWorkload(1, 5000, 4000, 1).Object {
		s.record(object, int32(min(i+1, 1000)))
		exact[object]++
	}
	before, tooHigh := map[int32]uint64{}, 0
	for object, count := range exact {
		before[object] = s.estimate(object)
		if before[object] < min(count, maxFrequency) {
			t.Fatalf("object %d: estimate %d of %d requests", object, before[object], count)
		}
		if before[object] > count {
			tooHigh++
		}
	}
	if tooHigh > len(exact)/10 {
		t.Errorf("%d of %d estimates are too high", tooHigh, len(exact))
	}
	s.halve()
	for object, estimate := range before {
		if got := s.estimate(object); got != estimate/2 {
			t.Fatalf("object %d: half of %d is %d", object, estimate, got)
		}
	}
}

func TestAdaptSizeNearsTheBestFixedScale(t *testing.T) {
	w := zipfWorkload(1, 100000, 20000, 30)
	for i, size := range w.Size {
		w.Size[i] = size * size // a heavier tail
	}
	outcomes := make([]Outcome, len(w.Object))
	for _, capacity := range []int64{w.footprint() / 300, w.footprint() / 20} {
		best := 1.0
		for scale := 100.0; scale < 1e6; scale *= 3 {
			c := mustParse(t, "lru:admit=adaptsize").New(Config{Capacity: capacity, Objects: w.objects})
			fixed := c.(*filtered).filters[0].(*adaptSize)
			fixed.scale, fixed.nextTuning = scale, Never
			Run(c, w.Batch, outcomes)
			best = min(best, float64(w.count(outcomes).misses)/float64(len(outcomes)))
		}
		tuned, plain := w.missRatio(t, "lru:admit=adaptsize", capacity), w.missRatio(t, "lru", capacity)
		// It starts by admitting everything, so on a short trace it trails a little.
		if plain-tuned < 0.75*(plain-best) || best > plain-0.1 {
			t.Errorf("capacity %d: misses %.3f tuned, %.3f at the best fixed scale and %.3f with no filter", capacity, tuned, best, plain)
		}
	}
}
