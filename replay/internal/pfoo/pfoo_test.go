package pfoo

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type trace struct {
	objects   []int32
	sizes     []int64
	warmup    int
	lifetimes []int64 // in requests; nil if nothing expires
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

func (t trace) touches() (touches []Touch) {
	for i, object := range t.objects {
		touch := Touch{Piece: object, Size: t.sizes[i], Wanted: t.sizes[i], Time: int64(i), Expires: math.MaxInt64}
		if t.lifetimes != nil {
			touch.Expires = touch.Time + t.lifetimes[i]
		}
		touches = append(touches, touch)
	}
	return touches
}

func (t trace) survey(capacities ...int64) *Survey {
	s, half := NewSurvey(int(slices.Max(t.objects))+1, int64(t.warmup), t.lifetimes != nil, capacities), len(t.objects)/2
	s.Add(t.touches()[:half])
	s.Add(t.touches()[half:])
	return s
}

const tinyObjects = 4

// optimum tries all that a cache can do: after each request, keep any subset that fits
// of its residents and the object requested.
func (t trace) optimum(capacity int64, gain func(size int64) int64) (most int64) {
	type stored struct{ size, expires int64 }
	type contents [tinyObjects]stored
	best := map[contents]int64{{}: 0}
	for i, touch := range t.touches() {
		next := map[contents]int64{}
		for held, gained := range best {
			if touch.Time >= held[touch.Piece].expires {
				held[touch.Piece] = stored{touch.Size, touch.Expires}
			} else if i >= t.warmup {
				gained += gain(touch.Size)
			}
			for subset := range 1 << tinyObjects {
				var kept contents
				var used int64
				for object := range kept {
					if subset>>object&1 == 1 {
						kept[object], used = held[object], used+held[object].size
					}
				}
				if used <= capacity {
					next[kept], most = max(next[kept], gained), max(most, gained)
				}
			}
		}
		best = next
	}
	return most
}

func one(int64) int64 { return 1 }

func itself(size int64) int64 { return size }

func TestNoCacheBeatsTheBound(t *testing.T) {
	random, capacities := rand.New(rand.NewPCG(1, 0)), []int64{9, 1, 4, 15, 4}
	var reached, cases int
	for i := range 120 {
		tr := randomTrace(random, 14, tinyObjects, 8, float64(i%2)*0.3)
		for _, object := range tr.objects[:min(i%3, 1)*len(tr.objects)] {
			tr.lifetimes = append(tr.lifetimes, 2+2*int64(object)+int64(i%3-1)*random.Int64N(6))
		}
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
	round, survey := make([]Touch, objects), NewSurvey(objects, 0, false, []int64{capacity})
	for i := range round {
		round[i] = Touch{Piece: int32(i), Size: 1, Wanted: 1}
	}
	for range rounds {
		survey.Add(round)
	}
	schedule := survey.Schedule(capacity)
	for i := range rounds {
		want := min(int64(i), 1) * capacity * rounds / (rounds - 1)
		if hits, bytes := schedule.Serve(round); hits != want || bytes != want {
			t.Errorf("round %d: %d hits and %d bytes, want %d", i, hits, bytes, want)
		}
	}
}

// With room for all, a lifetime of five requests costs every fifth of them.
func TestLifetimesForceMisses(t *testing.T) {
	tr := trace{objects: make([]int32, 100), sizes: slices.Repeat([]int64{3}, 100), lifetimes: slices.Repeat([]int64{5}, 100)}
	if b := tr.survey(10).Bound(10); b.Hits() != 80 || b.HitBytes() != 240 {
		t.Errorf("got %d hits and %d bytes", b.Hits(), b.HitBytes())
	}
}

func TestExtremeSizes(t *testing.T) {
	tr := trace{objects: []int32{0, 0, 1, 1}, sizes: []int64{1, 1 << 62, 1 << 61, 1}}
	if b := tr.survey(math.MaxInt64).Bound(math.MaxInt64); b.Hits() != 2 || b.HitBytes() != 1<<62+1 {
		t.Errorf("got %d hits and %d bytes", b.Hits(), b.HitBytes())
	}
}
