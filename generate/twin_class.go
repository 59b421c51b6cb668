package generate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/lifestage"
)

// lastingSpan is the share of the original that a class's objects must span to be
// taken for a lasting part of the catalogue, which a longer twin keeps.
const lastingSpan = 0.5

// twinClass hands out the objects of one class.
type twinClass struct {
	*model.ObjectClass
	groups  []countGroup
	objects int64
	stages  []distanceCycle
	lasting bool
	ids     []int32 // of a lasting class's members
	seed    uint64
	index   int

	reused   int64 // by all members so far
	recent   [16]float64
	ranked   int64
	resizing resizing

	// The state of one round.
	born      int64
	remaining []countGroup
	sizes     []int64 // each is dealt once before any is dealt again
	random    *rand.Rand
}

// countGroup is some objects that share some requests evenly.
type countGroup struct{ objects, requests int64 }

// newTwinClasses also returns the number of requests in a round.
func newTwinClasses(locality *model.Locality, scale float64, seed uint64) ([]twinClass, int64) {
	classes := make([]twinClass, len(locality.Classes))
	gaps := gapCurve{locality.Gaps, float64(totalRequests(locality.Classes))}
	var groups []*countGroup
	for i := range classes {
		class := &classes[i]
		*class = twinClass{ObjectClass: &locality.Classes[i], seed: seed, index: i}
		class.lasting, class.groups = sum(class.Spans) >= lastingSpan, make([]countGroup, len(class.Counts))
		for j, pair := range class.Counts {
			class.groups[j] = countGroup{pair[0], pair[1]}
			groups = append(groups, &class.groups[j])
		}
		class.resizing = newResizing(class.ObjectClass, newRandom(seed, forSizes, i))
		class.sampleDistances(scale, gaps)
	}
	length := max(int64(math.Round(gaps.requests*scale)), 1)
	scaleGroups(groups, scale, length)
	for i := range classes {
		for _, group := range classes[i].groups {
			classes[i].objects += group.objects
		}
	}
	return classes, length
}

// sampleDistances also stretches each stage's gaps to the time that the stage took.
func (c *twinClass) sampleDistances(scale float64, gaps gapCurve) {
	random := newRandom(c.seed, forMembers, c.index)
	objects, _ := c.Totals()
	for stage, distances := range c.Distances {
		var reuses int64
		for _, g := range c.groups {
			each, spare, stages := g.requests/g.objects-1, g.requests%g.objects, len(c.Distances)
			reuses += (g.objects-spare)*lifestage.Length(each, stage, stages) + spare*lifestage.Length(each+1, stage, stages)
		}
		t := newDistanceCycle(distances, int64(float64(reuses)*scale), scale, gaps, random)
		usual := t.total / float64(len(t.reuses)) * float64(reuses) / float64(objects)
		const unnoticed = 1e-3 // spans are rounded
		t.stretch(min(max((c.Spans[stage]+unnoticed)/(usual+unnoticed), 1/paceLimit), paceLimit))
		c.stages = append(c.stages, t)
	}
}

// scaleGroups multiplies the number of objects and keeps their counts. What
// rounding leaves over passes to the next less popular group, and the last takes
// what is missing from the total.
func scaleGroups(groups []*countGroup, scale float64, total int64) {
	count := func(g *countGroup) float64 { return float64(g.requests) / float64(g.objects) }
	slices.SortStableFunc(groups, func(a, b *countGroup) int { return cmp.Compare(count(b), count(a)) })
	var given int64
	due := 0.0
	for _, g := range groups {
		each := count(g)
		due += float64(g.requests) * scale
		g.objects = max(int64(math.Round((due-float64(given))/each)), 0)
		if g.requests = int64(math.Round(float64(g.objects) * each)); g.requests > total-given || g == groups[len(groups)-1] {
			g.requests = total - given
			g.objects = int64(math.Ceil(float64(g.requests)/each - 1e-9))
		}
		given += g.requests
	}
}
