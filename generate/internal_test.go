package generate

import (
	"math"
	"slices"
	"sort"
	"testing"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/branchless"
	"github.com/wlab/wlab/traces"
)

func TestCountedTreeEqualsASlice(t *testing.T) {
	random := newRandom(1, forObjects)
	l := newCountedTree()
	var want []entry
	for step := range int32(180_000) {
		// It grows to three levels of branches, empties, and grows again.
		if popping := []float64{0.1, 0.95, 0.4}[step/60_000]; len(want) > 0 && random.Float64() < popping {
			if got, _ := l.pop(); got != want[0] {
				t.Fatalf("step %d: popped %v, want %v", step, got, want[0])
			}
			want = want[1:]
			continue
		}
		e := entry{placeAt(random.Float32()), step}
		depth := sort.Search(len(want), func(i int) bool { return want[i].place.share() > e.place.share() })
		if step%2 == 0 {
			depth = random.IntN(len(want)>>random.IntN(12) + 1)
			l.insert(depth, e)
		} else {
			l.insert(byPlace, e)
		}
		if depth > 0 {
			e.place = max(e.place, want[depth-1].place)
		}
		if depth < len(want) {
			e.place = min(e.place, want[depth].place)
		}
		want = slices.Insert(want, depth, e)
	}
}

// On most processors descend is assembly.
func TestDescentsAgree(t *testing.T) {
	random := newRandom(2, forObjects)
	fast, plain := newCountedTree(), newCountedTree()
	for index := range int32(800_000) {
		e := entry{placeAt(random.Float32()), index}
		fast.expect([]move{{e, byPlace}, {e, random.IntN(2*fast.length + 1)}})
		fast.insert(byPlace, e)
		plain.insert(byPlace, e)
	}
	for range 20_000 {
		by, key := searchFor(max(random.IntN(2*fast.length)-fast.length, byPlace), placeAt(random.Float32()))
		a, child, depth := fast.root.descend(fast.levels, by, key)
		b, wantChild, wantDepth := plain.root.descendPlainly(plain.levels, by, key)
		if a.keys != b.keys || child != wantChild || depth != wantDepth || fast.root.keys != plain.root.keys {
			t.Fatalf("key %d of %d: child %d at depth %d, want %d at %d", key, by, child, depth, wantChild, wantDepth)
		}
	}
	if fast.levels < 4 {
		t.Errorf("only %d levels", fast.levels)
	}
}

func TestScaledGroupsKeepTheTotal(t *testing.T) {
	random := newRandom(1, forObjects)
	for range 2000 {
		var groups []*countGroup
		var requests int64
		for range 1 + random.IntN(6) {
			objects := 1 + random.Int64N(20)
			groups = append(groups, &countGroup{objects, objects + random.Int64N(1<<random.IntN(12))})
			requests += groups[len(groups)-1].requests
		}
		scale := math.Exp(2 * random.NormFloat64())
		left := max(int64(math.Round(float64(requests)*scale)), 1)
		scaleGroups(groups, scale, left)
		for _, g := range groups {
			if left -= g.requests; g.requests < g.objects || g.requests > 0 && g.objects <= 0 {
				t.Fatalf("scale %v: %d objects have %d requests", scale, g.objects, g.requests)
			}
		}
		if left != 0 {
			t.Fatalf("scale %v: %d requests are left", scale, left)
		}
	}
}

// The builder would sort a source's requests, at twice the cost, and so hide a fault.
func TestSourcesAreInTimeOrder(t *testing.T) {
	twin, err := model.Load("../fit/model/testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	models := []*model.Model{twin}
	for _, name := range presetNames {
		m, _ := Preset(name)
		models = append(models, m)
	}
	for _, m := range models {
		p, _ := newPlan(m, Options{Requests: 100_000})
		g, err := newGenerator(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		var times []int64
		err = g.run(t.Context(), p.requests, 1, func(b *traces.Batch) error { times = append(times, b.Time...); return nil })
		if err != nil || len(times) != 100_000 || !slices.IsSorted(times) {
			t.Errorf("%s: %d times, out of order or with %v", m.Description, len(times), err)
		}
	}
}

func TestTwinMemoryFollowsLiveObjects(t *testing.T) {
	// A million objects, each requested again after 50 others.
	m := &model.Model{Version: 1, Locality: &model.Locality{Gaps: []float64{1}, Classes: []model.ObjectClass{{
		Counts: [][2]int64{{1e6, 2e6}}, First: []float64{0, 1}, Lives: []float64{3e-5}, Distances: [][]int64{{50}}, Spans: []float64{0},
	}}}}
	p, _ := newPlan(m, Options{})
	g, err := newGenerator(t.Context(), p)
	if err == nil {
		err = g.run(t.Context(), p.requests, 1, func(*traces.Batch) error { return nil })
	}
	if err != nil {
		t.Fatal(err)
	}
	if s := g.source.(*twinSource); s.live.places > 200 || s.nextID != 1e6 {
		t.Errorf("room for %d of %d objects", s.live.places, s.nextID)
	}
}

func TestBirthsOnThreeLevels(t *testing.T) {
	pareto := func(shape, least float64) *model.Variate {
		return &model.Variate{Kind: model.KindPareto, Shape: shape, Min: least}
	}
	const days, births = 20_000, 150_000
	laws := &model.Births{DayGap: pareto(1.5, 1), Batch: pareto(3, 10), Spacing: pareto(2, 5)}
	times := drawBirths(laws, period{clock: (*model.Rhythm)(nil).Clock(0), flat: true}, 0, days, births, newRandom(1, forBirths))
	slices.Sort(times)
	var dayGaps, batches, spacings []float64
	batch := 1.0
	for i := 1; i < len(times); i++ {
		if gap := math.Floor(times[i]) - math.Floor(times[i-1]); gap > 0 {
			dayGaps, batches, batch = append(dayGaps, gap), append(batches, batch), 1
		} else {
			spacings, batch = append(spacings, (times[i]-times[i-1])*secondsPerDay), batch+1
		}
	}
	// Batches are scaled to the catalogue, so only their shape is the law's.
	slices.Sort(batches)
	for what, c := range map[string]struct {
		values      []float64
		from, share float64
	}{
		"gaps of 2 days or more":      {dayGaps, 2, math.Pow(2, -1.5)},
		"gaps of 8 days or more":      {dayGaps, 8, math.Pow(8, -1.5)},
		"batches of twice the median": {batches, 2*batches[len(batches)/2] + 1, 0.5 / 8},
		"spacings of 10 s or more":    {spacings, 10, 1.0 / 4},
		"spacings of 25 s or more":    {spacings, 25, 1.0 / 25},
	} {
		share := 0.0
		for _, value := range c.values {
			share += float64(branchless.OneIf(value >= c.from)) / float64(len(c.values))
		}
		if math.Abs(share/c.share-1) > 0.2 || len(times) != births {
			t.Errorf("%s: %.4f of %d, want %.4f within a fifth", what, share, len(c.values), c.share)
		}
	}
}
