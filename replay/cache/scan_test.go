package cache

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// yieldsToScans lists the policies that are not built to resist scans. Every
// other one must, a new one too.
var yieldsToScans = []string{"fifo", "lru", "clock", "random", "mru", "size", "lecar", "hyperbolic"}

const calmRounds, scanRounds = 20, 100

// scanWorkload requests the hot objects in rounds, between runs of objects that never
// return. The runs are short in the calm rounds, which show a policy what is hot.
// It also returns the position of the first long scan.
func scanWorkload(hot, scanned int, hotSize int64, scanSize func(i int) int64) (w workload, start int) {
	var b Batch
	objects, random := hot, rand.New(rand.NewPCG(2, 0))
	for round := range calmRounds + scanRounds {
		length := scanned
		if round < calmRounds {
			length = min(max(round-1, 0), 1) * scanned / 5
		} else if round == calmRounds {
			start = len(b.Object)
		}
		for i := range length {
			b.Object, b.Size = append(b.Object, int32(objects)), append(b.Size, scanSize(i))
			objects++
		}
		for _, object := range random.Perm(hot) {
			b.Object, b.Size = append(b.Object, int32(object)), append(b.Size, hotSize)
		}
	}
	return newWorkload(b, objects), start
}

// The hot objects take 60% of the cache, and each scan would fill it one and a half times.
func TestScansOfMixedSizes(t *testing.T) {
	const capacity = 1000
	random := rand.New(rand.NewPCG(1, 0))
	for _, tc := range []struct {
		name              string
		hot, scanned      int
		hotSize, meanSize int64
		scanSize          func(i int) int64
	}{
		{"one in four is large", 60, 150, 10, 10, func(i int) int64 { return []int64{19, 7, 7, 7}[i%4] }},
		{"any size", 60, 100, 10, 15, func(int) int64 { return 1 + random.Int64N(29) }},
		{"a few are huge", 60, 150, 10, 10, func(i int) int64 { return 5 + 125*int64(i%25/24) }},
	} {
		mixed, start := scanWorkload(tc.hot, tc.scanned, tc.hotSize, tc.scanSize)
		even, _ := scanWorkload(tc.hot, tc.scanned, tc.hotSize, func(int) int64 { return tc.meanSize })
		for _, policy := range policyNames() {
			if policy == "lrb" {
				policy = "lrb:window=1000:first=1000:samples=32" // so that it learns within this short trace
			}
			shareKept := func(w workload) float64 {
				outcomes := w.run(t, policy, Config{Capacity: capacity, Seed: 1})[start:]
				hits := slices.DeleteFunc(outcomes, func(o Outcome) bool { return o != Hit })
				return float64(len(hits)) / float64(tc.hot*scanRounds)
			}
			kept, keptIfEven := shareKept(mixed), shareKept(even)
			if kept < keptIfEven-0.25 && policy != "size" && policy != "mru" { // whose victims are hot by chance
				t.Errorf("%s, %s: has %.2f of the possible hits, but %.2f if the scans have one size", policy, tc.name, kept, keptIfEven)
			}
			if kept < 0.75 && !slices.Contains(yieldsToScans, policy) {
				t.Errorf("%s, %s: the scans leave it %.2f of the possible hits", policy, tc.name, kept)
			}
		}
	}
}

// A newcomer of 150 displaces one LIR object, which misses twice to earn its place
// again. Nothing else is lost.
func TestLIRSInBytes(t *testing.T) {
	hot, b := Batch{Object: []int32{0, 1, 2, 3, 4, 5}, Size: slices.Repeat([]int64{100}, 6)}, Batch{}
	for round := range int32(101) {
		for i := range 20 * min(max(round-1, 0), 1) {
			b.Object, b.Size = append(b.Object, 20*round+i), append(b.Size, []int64{150, 50, 50, 50}[i%4])
		}
		b.Object, b.Size = append(b.Object, hot.Object...), append(b.Size, hot.Size...)
	}
	w := newWorkload(b, 20*101)
	if c := w.count(w.run(t, "lirs", Config{Capacity: 1000})); c.requests-c.misses != 598 {
		t.Errorf("%d of 600 reuses hit, want 598", c.requests-c.misses)
	}
}

// When all that it held has gone, LIRS must form a new LIR set.
func TestLIRSRefillsAfterRemovals(t *testing.T) {
	c, w := mustParse(t, "lirs").New(Config{Capacity: 400}), loopWorkload(500, 20)
	outcomes := make([]Outcome, len(w.Object))
	for range 2 {
		Run(c, w.Batch, outcomes)
		if misses := w.count(outcomes).misses; misses > int64(len(outcomes))*3/10 {
			t.Errorf("%d of %d requests miss", misses, len(outcomes))
		}
		for object := range int32(w.objects) {
			c.Remove(object)
		}
	}
}
