package cache

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wlab/wlab/internal/spec"
)

// extremes are the parameters at the ends of their ranges.
var extremes = []string{
	"clock:bits=7", "s3fifo:small=0:ghost=0", "s3fifo:small=1:ghost=1:promote=3", "s3fifo:large=true",
	"lru-k:k=1", "lru-k:k=16:history=false", "slru:segments=1", "slru:segments=8", "2q:in=0:out=0", "2q:in=1:out=1",
	"lirs:hir=0:ghost=0", "lirs:hir=1", "lirs:hir=0.5:ghost=1e6", "lrfu:lambda=0", "lrfu:lambda=1",
	"hyperbolic:samples=1", "hyperbolic:per-byte=true", "lhd:samples=1", "lecar:rate=0", "lecar:rate=100",
	"qdlp:fifo=0:ghost=0", "qdlp:fifo=1:ghost=1", "wtinylfu:window=0:protected=1", "wtinylfu:window=1", "wtinylfu:window=0.5:protected=0",
	"lrb:window=1:samples=1", "lrb:window=150:first=400:batch=400", "lrb:first=300:admit=tinylfu:window=400",
	"belady:bypass=true", "belady-size:samples=1", "lru:admit=second-hit+size+probability+tinylfu+adaptsize:limit=20:p=0.9:ttl=10m",
}

func policyNames() []string { return spec.Names(Policies()) }

// everyVariant is each policy alone, with each filter and with a time to live.
func everyVariant() []string {
	variants := slices.Clone(extremes)
	for _, name := range policyNames() {
		variants = append(variants, name, name+":ttl=90s", name+":admit=tinylfu:ttl=5m")
		for _, filter := range Admissions() {
			variants = append(variants, name+":admit="+filter.Name)
		}
	}
	return variants
}

// ledger knows what a cache holds only from what its methods and OnEvict said.
type ledger struct {
	Cache
	sizes map[int32]int64
	used  int64
	fault string
}

func newLedger(p Policy, c Config) *ledger {
	l := &ledger{sizes: map[int32]int64{}}
	c.OnEvict = l.drop
	l.Cache = p.New(c)
	return l
}

func (l *ledger) holds(object int32) bool { return l.sizes[object] > 0 }

func (l *ledger) check(ok bool, what string) {
	if !ok && l.fault == "" {
		l.fault = what
	}
}

func (l *ledger) drop(object int32) {
	l.check(l.holds(object), "what left was not resident")
	l.used -= l.sizes[object]
	delete(l.sizes, object)
}

// step makes one of the calls that a network makes, and returns its answer.
func (l *ledger) step(choice float64, r Request) bool {
	l.Expire(r.Time)
	held := l.holds(r.Object)
	l.check(l.Contains(r.Object) == held, "Contains is wrong")
	switch {
	case choice < 0.05:
		l.check(l.Remove(r.Object) == held, "Remove is wrong")
		if held {
			l.drop(r.Object)
		}
		return held
	case choice < 0.9:
		l.check(l.Get(r) == held, "Get is wrong")
		if held || choice < 0.1 {
			return held
		}
	}
	stored := l.Put(r)
	l.check(!stored || !held, "a resident was stored again")
	if stored {
		l.check(r.Size > 0, "an object without a size was stored")
		l.sizes[r.Object] = r.Size
		l.used += r.Size
	}
	l.check(l.Contains(r.Object) == (stored || held), "Put is wrong")
	return stored
}

// TestInvariants drives a flat, a hashed and a half-hashed cache with the same
// calls, on sizes that change, exceed the capacity or are below 1.
func TestInvariants(t *testing.T) {
	w := zipfWorkload(1, 1200, 200, 8)
	for _, variant := range everyVariant() {
		p := mustParse(t, variant)
		for _, capacity := range []int64{0, 1, 30, 400} {
			if fault := driveAlike(p, w, capacity); fault != "" {
				t.Errorf("%s, capacity %d: %s", variant, capacity, fault)
			}
		}
	}
}

// TestInvariantsOnLongRuns reaches the policies' updates, agings and rehashes.
func TestInvariantsOnLongRuns(t *testing.T) {
	w := zipfWorkload(2, 20000, 3000, 8)
	for _, variant := range append(policyNames(), "lru:admit=adaptsize", "sieve:admit=tinylfu:ttl=20m") {
		if fault := driveAlike(mustParse(t, variant), w, 4000); fault != "" {
			t.Errorf("%s: %s", variant, fault)
		}
	}
}

func TestHugeSizesDoNotOverflow(t *testing.T) {
	w := zipfWorkload(3, 1000, 100, 2)
	for i := range w.Size {
		w.Size[i] = min(w.Size[i], 8) << 52
	}
	for _, name := range policyNames() {
		for _, capacity := range []int64{1e17, 1e18, math.MaxInt64} {
			if fault := driveAlike(mustParse(t, name), w, capacity); fault != "" {
				t.Errorf("%s, capacity %d: %s", name, capacity, fault)
			}
		}
	}
}

func driveAlike(p Policy, w workload, capacity int64) (fault string) {
	ledgers := []*ledger{
		newLedger(p, Config{Capacity: capacity, Objects: w.objects}),
		newLedger(p, Config{Capacity: capacity, Objects: w.objects, Sparse: true}),
		newLedger(p, Config{Capacity: capacity, Objects: w.objects / 2}),
	}
	random := rand.New(rand.NewPCG(uint64(capacity), 0))
	for i := range w.Object {
		r, choice := w.request(i), random.Float64()
		if random.IntN(10) == 0 {
			r.Size = random.Int64N(2*r.Size) - 1
		}
		var first bool
		for j, l := range ledgers {
			answer := l.step(choice, r)
			if j == 0 {
				first = answer
			}
			l.check(answer == first, "the kind of index changes the result")
			l.check(l.Used() == l.used, "Used is not the sum of the residents")
			l.check(l.used <= capacity || p.Name() == "infinite", "the capacity is exceeded")
			if l.fault != "" {
				return fmt.Sprintf("request %d: %s", i, l.fault)
			}
		}
	}
	return ""
}

// TestRunEqualsSingleCalls also shows that the same seed gives the same result,
// and that a Get that misses and a Contains leave no mark.
func TestRunEqualsSingleCalls(t *testing.T) {
	w := zipfWorkload(4, 3000, 500, 8)
	for _, variant := range everyVariant() {
		config := Config{Capacity: 600, Seed: 7}
		want := w.run(t, variant, config)
		config.Sparse = true
		c := mustParse(t, variant).New(config)
		for i := range w.Object {
			r := w.request(i)
			if other := w.request(i / 2); !c.Contains(other.Object) {
				other.Time = r.Time
				c.Get(other)
			}
			got := Hit
			if !c.Get(r) {
				got = missed(c.Put(r))
			}
			if got != want[i] {
				t.Errorf("%s: request %d is %d alone and %d in a batch", variant, i, got, want[i])
				break
			}
		}
	}
}

func TestSeedMatters(t *testing.T) {
	w := zipfWorkload(5, 3000, 1000, 8).inObjects()
	for _, variant := range []string{"random", "hyperbolic", "lhd", "lecar", "cacheus", "lrb:first=200", "belady-size", "lru:admit=probability"} {
		if slices.Equal(w.run(t, variant, Config{Capacity: 200, Seed: 1}), w.run(t, variant, Config{Capacity: 200, Seed: 2})) {
			t.Errorf("%s ignores its seed", variant)
		}
	}
}

func TestNeverBetterThanBelady(t *testing.T) {
	for _, capacity := range []int64{1, 2, 5, 19, 20, 100} {
		w := zipfWorkload(uint64(capacity), 1500, 300, 1).inObjects()
		mustAdmit, mayRefuse := w.missRatio(t, "belady", capacity), w.missRatio(t, "belady:bypass=true", capacity)
		for _, variant := range everyVariant() {
			bound := mayRefuse
			if slices.Contains(policyNames(), variant) {
				bound = mustAdmit
			}
			if got := w.missRatio(t, variant, capacity); got < bound && mustParse(t, variant).Name() != "infinite" {
				t.Errorf("%s at %d objects misses %.4f, below the bound %.4f", variant, capacity, got, bound)
			}
		}
	}
}

func TestEveryPolicyCachesAtAnySize(t *testing.T) {
	w := zipfWorkload(6, 500, 100, 1).inObjects()
	for _, name := range policyNames() {
		for _, capacity := range []int64{1, 2, 3, 9, 10, 19, 20} {
			if slices.Contains(w.run(t, name, Config{Capacity: capacity}), Bypassed) {
				t.Errorf("%s with room for %d objects refused one", name, capacity)
			}
		}
	}
}

func TestOnlyFirstRequestsMissWhenAllFits(t *testing.T) {
	w := zipfWorkload(7, 3000, 400, 1).inObjects()
	for _, name := range policyNames() {
		if got := w.count(w.run(t, name, Config{Capacity: w.footprint()})).misses; got != int64(w.objects) {
			t.Errorf("%s: %d misses for %d objects", name, got, w.objects)
		}
	}
}

func TestFullCachesDoNotAllocate(t *testing.T) {
	w := zipfWorkload(8, 10000, 1000, 1).inObjects()
	outcomes := make([]Outcome, len(w.Object))
	for _, variant := range append(policyNames(), "lru:admit=second-hit+tinylfu") {
		if variant == "lrb" {
			continue // its batches of examples are still growing
		}
		for _, sparse := range []bool{false, true} {
			c := mustParse(t, variant).New(Config{Capacity: 100, Objects: w.objects, Sparse: sparse})
			Run(c, w.Batch, outcomes)
			if n := testing.AllocsPerRun(2, func() { Run(c, w.Batch, outcomes) }); n > 0 {
				t.Errorf("%s (sparse %t) allocates %g times a run", variant, sparse, n)
			}
		}
	}
}
