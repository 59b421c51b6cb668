package pfoo

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type trace struct {
	objects []int32
	sizes   []int64
	warmup  int
}

// randomTrace gives a request a size of its own with the chance resize.
func randomTrace(random *rand.Rand, requests, objects int, largest int64, resize float64) trace {
	t, sizes := trace{warmup: random.IntN(2) * random.IntN(requests)}, make([]int64, objects)
	for range requests {
		object := random.IntN(1 + random.IntN(objects))
		if sizes[object] == 0 || random.Float64() < resize {
			sizes[object] = 1 + random.Int64N(largest)
		}
		t.objects, t.sizes = append(t.objects, int32(object)), append(t.sizes, sizes[object])
	}
	return t
}

func (t trace) survey(capacities ...int64) *Survey {
	s, half := NewSurvey(int(slices.Max(t.objects))+1, int64(t.warmup), capacities), len(t.objects)/2
	s.Add(t.objects[:half], t.sizes[:half])
	s.Add(t.objects[half:], t.sizes[half:])
	return s
}

const tinyObjects = 5

// optimum tries all that a cache can do: after each request, keep any subset that fits
// of its residents and the object requested.
func (t trace) optimum(capacity int64, gain func(size int64) int64) int64 {
	type contents [tinyObjects]int64 // sizes as admitted
	best := map[contents]int64{{}: 0}
	for i, object := range t.objects {
		next := map[contents]int64{}
		for held, gained := range best {
			if held[object] > 0 && i >= t.warmup {
				gained += gain(t.sizes[i])
			}
			held[object] = cmp.Or(held[object], t.sizes[i])
			for subset := range 1 << tinyObjects {
				var kept contents
				var used int64
				for o := range kept {
					kept[o] = held[o] * int64(subset>>o&1)
					used += kept[o]
				}
				if used <= capacity {
					next[kept] = max(next[kept], gained)
				}
			}
		}
		best = next
	}
	var most int64
	for _, gained := range best {
		most = max(most, gained)
	}
	return most
}

func one(int64) int64 { return 1 }

func itself(size int64) int64 { return size }

func TestNoCacheBeatsTheBound(t *testing.T) {
	random, capacities := rand.New(rand.NewPCG(1, 0)), []int64{9, 1, 4, 15, 4}
	var reached, cases int
	for i := range 200 {
		tr := randomTrace(random, 14, tinyObjects, 8, float64(i%2)*0.3)
		survey := tr.survey(capacities...)
		for _, capacity := range capacities {
			bound, hits, bytes := survey.Bound(capacity), tr.optimum(capacity, one), tr.optimum(capacity, itself)
			if bound.Hits() < hits || bound.HitBytes() < bytes {
				t.Fatalf("%+v at %d: the bound is %d hits and %d bytes, but a cache has %d and %d", tr, capacity, bound.Hits(), bound.HitBytes(), hits, bytes)
			}
			if cases++; bound.Hits() == hits {
				reached++
			}
		}
	}
	if reached < cases/2 {
		t.Errorf("the best cache reaches the bound in only %d of %d cases", reached, cases)
	}
}

// sorted is PFOO-L as its paper has it, for objects that keep their sizes.
func (t trace) sorted(capacity int64, gain func(size int64) int64) (total float64) {
	var reuses [][2]float64 // cost and gain
	last := map[int32]int{}
	for i, object := range t.objects {
		if before, seen := last[object]; seen && i >= t.warmup && t.sizes[i] <= capacity {
			reuses = append(reuses, [2]float64{float64(t.sizes[i]) * float64(i-max(before, t.warmup-1)), float64(gain(t.sizes[i]))})
		}
		last[object] = i
	}
	slices.SortFunc(reuses, func(a, b [2]float64) int { return cmp.Compare(a[0]/a[1], b[0]/b[1]) })
	budget := float64(capacity) * float64(len(t.objects)-t.warmup)
	for _, r := range reuses {
		share := min(max(budget/r[0], 0), 1)
		total, budget = total+share*r[1], budget-r[0]
	}
	return math.Floor(total)
}

func TestBinsOnlyRoundUp(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for _, largest := range []int64{1, 1000, 1 << 44} {
		tr := randomTrace(random, 20000, 2000, largest, 0)
		capacities := []int64{max(largest/2, 1), 10 * largest, 100 * largest, 3000 * largest}
		survey := tr.survey(capacities...)
		for _, capacity := range capacities {
			bound := survey.Bound(capacity)
			for _, pair := range [][2]float64{{float64(bound.Hits()), tr.sorted(capacity, one)}, {float64(bound.HitBytes()), tr.sorted(capacity, itself)}} {
				if got, want := pair[0], pair[1]; got < want*(1-1e-12) || got > want*1.001+1 {
					t.Errorf("sizes up to %d at %d: got %g, want %g or just above", largest, capacity, got, want)
				}
			}
		}
	}
}

// On a loop every hit has one price, so each round gets the same share.
func TestScheduleSpreadsTheBound(t *testing.T) {
	const objects, rounds, capacity = 64, 10, 18
	round, survey := make([]int32, objects), NewSurvey(objects, 0, []int64{capacity})
	for i := range round {
		round[i] = int32(i)
	}
	for range rounds {
		survey.Add(round, nil)
	}
	schedule := survey.Schedule(capacity)
	for i := range rounds {
		want := min(int64(i), 1) * capacity * rounds / (rounds - 1)
		if hits, bytes := schedule.Serve(round, nil); hits != want || bytes != want {
			t.Errorf("round %d: %d hits and %d bytes, want %d", i, hits, bytes, want)
		}
	}
}

func TestExtremeSizes(t *testing.T) {
	tr := trace{objects: []int32{0, 0, 1, 1}, sizes: []int64{1, 1 << 62, 1 << 61, 1}}
	if b := tr.survey(math.MaxInt64).Bound(math.MaxInt64); b.Hits() != 2 || b.HitBytes() != 1<<62+1 {
		t.Errorf("got %d hits and %d bytes", b.Hits(), b.HitBytes())
	}
}
