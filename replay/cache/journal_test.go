package cache

import (
	"math"
	"slices"
	"testing"
)

// journalOf returns the journal of a policy that is built on one.
func journalOf(c Cache) *journal { return c.(interface{ self() *journal }).self() }

func (j *journal) self() *journal { return j }

func TestSlotsRunningOutChangeNothing(t *testing.T) {
	w := zipfWorkload(1, 6000, 500, 8)
	for _, name := range []string{"fifo", "lru", "clock", "sieve", "s3fifo", "arc", "car"} {
		for _, sparse := range []bool{false, true} {
			config := Config{Capacity: 1500, Objects: w.objects, Sparse: sparse}
			c := mustParse(t, name).New(config)
			j := journalOf(c)
			for i := range j.queues {
				q, first := &j.queues[i], position(math.MaxUint32-601+i)
				q.ghosts, q.residents, q.end, q.limit = first, first, first, first
			}
			got := make([]Outcome, len(w.Object))
			if Run(c, w.Batch, got); !slices.Equal(got, w.run(t, name, config)) || j.queues[0].end > math.MaxInt32 {
				t.Errorf("%s (sparse %t) differs, or ends at slot %d without having wrapped", name, sparse, j.queues[0].end)
			}
		}
	}
}

// A cache whose owner listens for evictions makes each at once, so it is the reference.
func TestDeferredEvictionsChangeNothing(t *testing.T) {
	for seed := range uint64(84) {
		w := zipfWorkload(seed, 8000, 2000, 8)
		for i := int(seed); i < len(w.Size); i += 97 << (seed % 3 * 2) {
			w.Size[i] = []int64{0, -3, 1, 700, 5000, math.MaxInt64}[i%6]
		}
		for _, name := range []string{"fifo", "lru", "sieve", "arc"} {
			config := Config{Capacity: 300 << (seed % 7), Objects: w.objects}
			deferring := mustParse(t, name).New(config)
			config.OnEvict = func(int32) {}
			reference := mustParse(t, name).New(config)
			got, want := make([]Outcome, len(w.Object)), make([]Outcome, len(w.Object))
			for from := 0; from < len(got); from += 500 {
				part := Batch{Object: w.Object[from : from+500], Size: w.Size[from : from+500]}
				Run(deferring, part, got[from:])
				Run(reference, part, want[from:])
				for _, object := range part.Object[:20] {
					if deferring.Remove(object) != reference.Remove(object) {
						t.Fatalf("%s in %d holds other objects", name, config.Capacity)
					}
				}
			}
			a, b := journalOf(deferring), journalOf(reference)
			if !slices.Equal(got, want) || a.used != b.used || a.residents != b.residents || a.weight(0) != b.weight(0) || a.ghostWeight(1) != b.ghostWeight(1) {
				t.Errorf("%s in %d differs", name, config.Capacity)
			}
		}
	}
}
