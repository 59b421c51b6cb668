package cache

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for _, tc := range []struct {
		typed, canonical      string
		offline, timed, sized bool
	}{
		{typed: "LRU", canonical: "lru"},
		{typed: "lruk:k=3", canonical: "lru-k:k=3"},
		{typed: "opt", canonical: "belady", offline: true},
		{typed: "lru:admit=none", canonical: "lru:admit=none"},
		{typed: "sieve:ttl=1h:admit=second-hit", canonical: "sieve:admit=second-hit:ttl=1h", timed: true},
		{typed: "2q:limit=1MB:admit=tinylfu+size:in=0.5", canonical: "2q:in=0.5:admit=tinylfu+size:limit=1MB", sized: true},
	} {
		p := mustParse(t, tc.typed)
		if p.String() != tc.canonical || p.Offline() != tc.offline || p.Timed() != tc.timed || p.Sized() != tc.sized {
			t.Errorf("%s: got %s, offline %t, timed %t, sized %t", tc.typed, p, p.Offline(), p.Timed(), p.Sized())
		}
	}
}

func TestParseErrors(t *testing.T) {
	for typed, want := range map[string]string{
		"lur":                        `did you mean "lru"`,
		"":                           "unknown policy",
		"lru:k=2":                    `unknown parameter "k"`,
		"lru-k:k=0":                  "k=0: want a whole number from 1 to 16",
		"s3fifo:small=NaN":           "small=NaN: want a number from 0 to 1",
		"lru:ttl=0s":                 "ttl=0s: want a duration above zero",
		"lru:ttl=soon":               "ttl=soon: want a duration",
		"lru:admit=second-hti":       `did you mean "second-hit"`,
		"lru:admit=size+":            "unknown admission filter",
		"lru:limit=1MB":              "limit=1MB: want admit=size with it",
		"lru:admit=size:limit=-1":    "limit=-1: want a size",
		"lru:admit=probability:p=10": "p=10: want a number from 0 to 1",
	} {
		if _, err := Parse(typed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", typed, err, want)
		}
	}
}

func TestDefaultsAreWhatTheTableSays(t *testing.T) {
	w := zipfWorkload(1, 2000, 400, 8)
	for _, entry := range Policies() {
		if !slices.Equal(w.run(t, entry.Name, Config{Capacity: 900}), w.run(t, entry.String(), Config{Capacity: 900})) {
			t.Errorf("%s differs from %s", entry.Name, entry)
		}
	}
}

// fewestMisses tries every choice of victim. Residents are a bit set.
func fewestMisses(objects []int32, residents uint, room int, mayRefuse bool) int64 {
	if len(objects) == 0 {
		return 0
	}
	bit, rest := uint(1)<<objects[0], objects[1:]
	switch {
	case residents&bit != 0:
		return fewestMisses(rest, residents, room, mayRefuse)
	case room > 0:
		return 1 + fewestMisses(rest, residents|bit, room-1, mayRefuse)
	}
	fewest := int64(math.MaxInt64)
	for victim := uint(1); victim <= residents|bit; victim <<= 1 {
		if residents&victim != 0 || victim == bit && mayRefuse {
			fewest = min(fewest, 1+fewestMisses(rest, (residents|bit)&^victim, 0, mayRefuse))
		}
	}
	return fewest
}

func TestBeladyIsOptimal(t *testing.T) {
	for seed := range uint64(100) {
		w, capacity := zipfWorkload(seed, 12, 6, 1).inObjects(), 1+int(seed%3)
		for policy, mayRefuse := range map[string]bool{"belady": false, "belady:bypass=true": true} {
			got := w.count(w.run(t, policy, Config{Capacity: int64(capacity)})).misses
			if want := fewestMisses(w.Object, 0, capacity, mayRefuse); got != want {
				t.Errorf("%s on %v at %d: %d misses, want %d", policy, w.Object, capacity, got, want)
			}
		}
	}
}

func loopWorkload(objects, rounds int) workload {
	var b Batch
	for i := range objects * rounds {
		b.Object = append(b.Object, int32(i%objects))
	}
	return newWorkload(b, objects).inObjects()
}

// On a loop a quarter longer than the cache, LRU always misses and the best miss a fifth.
func TestLoop(t *testing.T) {
	w := loopWorkload(500, 100)
	if got := w.missRatio(t, "lru", 400); got != 1 {
		t.Errorf("lru misses %.3f", got)
	}
	for _, policy := range []string{"mru", "lirs", "clock-pro", "lhd", "wtinylfu", "wtinylfu-adaptive", "lrb:first=1000:batch=4000", "belady"} {
		if got := w.missRatio(t, policy, 400); got > 0.3 {
			t.Errorf("%s misses %.3f", policy, got)
		}
	}
	// An object survives each of the 500m evictions of a round with chance 1-1/400.
	got := w.missRatio(t, "random", 400)
	if want := 1 - math.Pow(1-1.0/400, 500*got); math.Abs(got-want) > 0.01 {
		t.Errorf("random misses %.3f, which implies %.3f", got, want)
	}
}

func TestARCAdaptsAlikeInAnyUnit(t *testing.T) {
	w := zipfWorkload(1, 5000, 500, 1).inObjects()
	scaled := w
	scaled.Size = slices.Repeat([]int64{4096}, len(w.Size))
	for _, policy := range []string{"arc", "car"} {
		if inObjects, inBytes := w.missRatio(t, policy, 50), scaled.missRatio(t, policy, 50*4096); inObjects != inBytes {
			t.Errorf("%s misses %.4f in objects and %.4f in bytes", policy, inObjects, inBytes)
		}
	}
}

func TestS3FIFOAdmitsLargeObjectsOnlyIfAllAre(t *testing.T) {
	for smallest, want := range map[int64]bool{0: false, 99: false, 100: true, 300: true} {
		c := mustParse(t, "s3fifo").New(Config{Capacity: 1000, Smallest: smallest})
		if got := c.Put(Request{Size: 300}); got != want {
			t.Errorf("smallest %d: stored %t", smallest, got)
		}
	}
}

func TestLHDDensity(t *testing.T) {
	var p lhd
	hitBin, evictionBin := ageBin(1024), ageBin(4096)
	p.hits[0][hitBin], p.evictions[0][evictionBin] = 1e6, 3e6
	p.update()
	// The bins are 1024-1280 and 4096-5120, and lives end in their middles.
	for age, want := range map[int64]float64{512: 1 / (640 + 3*4096.0), 1024: 1 / (128 + 3*3584.0), 2048: 0} {
		if got := float64(p.density[0][ageBin(age)]); math.Abs(got-want) > 1e-9 {
			t.Errorf("age %d: density %g, want %g", age, got, want)
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // the second empties the pools
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryEstimate(t *testing.T) {
	w := zipfWorkload(1, 40000, 20000, 100)
	outcomes := make([]Outcome, len(w.Object))
	for i, variant := range append(policyNames(), "lru:ttl=1d", "lru:admit=second-hit", "lru:admit=adaptsize") {
		p, config := mustParse(t, variant), Config{Capacity: w.footprint() / 8, Objects: w.objects, Sparse: i%2 == 0}
		before := liveHeap()
		c := p.New(config)
		Run(c, w.Batch, outcomes)
		measured := liveHeap() - before
		runtime.KeepAlive(c)
		if estimate := p.Memory(config, float64(w.footprint())/float64(w.objects)); estimate < measured || estimate > 20*measured {
			t.Errorf("%s: estimated %d bytes, measured %d", variant, estimate, measured)
		}
	}
	runtime.KeepAlive(outcomes)
}

func TestSparseMemoryFollowsCapacity(t *testing.T) {
	p, caches := mustParse(t, "lru"), make([]Cache, 1000)
	before := liveHeap()
	for i := range caches {
		caches[i] = p.New(Config{Capacity: 10, Objects: 1e6, Sparse: true})
		for object := range int32(100) {
			caches[i].Put(Request{Object: object * 9973, Size: 1})
		}
	}
	if each := (liveHeap() - before) / int64(len(caches)); each > 2500 {
		t.Errorf("a cache of ten objects takes %d bytes", each)
	}
	runtime.KeepAlive(caches)
}
