package generate

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/wlab/wlab/fit/model"
)

// twinObjects derives the properties that caches ignore from an object's id, so
// that nothing is kept of objects that have left.
type twinObjects struct {
	seed      uint64
	classes   []model.ObjectClass
	streams   streamLaws
	demand    shares
	audiences *audienceTable // nil unless the model has requesters
}

func newTwinObjects(p plan) *twinObjects {
	return &twinObjects{p.seed, p.model.Locality.Classes, newStreamLaws(cmp.Or(p.model.Streams, &model.Streams{})), newShares(p.demand, itself), nil}
}

func (*twinObjects) name(dst []byte, id int32) []byte { return strconv.AppendInt(dst, int64(id)+1, 10) }

func (t *twinObjects) stream(id int32, size int64) (seconds, complete float64) {
	u := hashed(t.seed, forLengths, id)
	if len(t.streams.BitRates) == 0 || len(t.classes[0].Sizes) == 0 {
		drawn := t.streams.object(u)
		return drawn.seconds, drawn.complete
	}
	seconds = min(float64(size)*8/t.streams.bitRate(u), 1e12)
	nearest := slices.MinFunc(t.streams.Durations, func(a, b model.DurationClass) int {
		return cmp.Compare(math.Abs(a.MeanSeconds-seconds), math.Abs(b.MeanSeconds-seconds))
	})
	return seconds, t.streams.complete(nearest)
}

func (t *twinObjects) home(id int32) int32 {
	site, _ := t.demand.at(hashed(t.seed, forHomes, id))
	return int32(site)
}

func (t *twinObjects) typical() (id int32, size int64) {
	if len(t.classes[0].Sizes) == 0 {
		return 0, 1
	}
	middle := func(c model.ObjectClass) int64 { return c.Sizes[len(c.Sizes)/2] }
	bySize := slices.SortedStableFunc(slices.Values(t.classes), func(a, b model.ObjectClass) int { return cmp.Compare(middle(a), middle(b)) })
	median, _ := newShares(bySize, func(c model.ObjectClass) float64 {
		objects, _ := c.Totals()
		return float64(objects)
	}).at(0.5)
	return 0, middle(bySize[median])
}
