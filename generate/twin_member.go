package generate

import (
	"math/rand/v2"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/branchless"
	"github.com/wlab/wlab/internal/lifestage"
)

func (c *twinClass) restart(round int) {
	if c.lasting {
		// The same draws give each member the count and size that it had before.
		round = 1
	}
	c.random = newRandom(c.seed, forMembers, c.index, round)
	c.born, c.remaining, c.sizes = 0, append(c.remaining[:0], c.groups...), c.sizes[:0]
}

// nextBirth returns the place of the next member's first request.
func (c *twinClass) nextBirth(random *rand.Rand) float64 {
	return quantile(c.First, (float64(c.born)+random.Float64())/float64(c.objects))
}

// quantile interpolates between evenly spaced quantiles.
func quantile(knots []float64, u float64) float64 {
	at := u * float64(len(knots)-1)
	below := int(at)
	return knots[below] + (at-float64(below))*(knots[min(below+1, len(knots)-1)]-knots[below])
}

func (c *twinClass) nextMember(o *liveObject, birth float64, nextID *int32, random *rand.Rand) {
	*o = liveObject{id: *nextID, class: int32(c.index), reuses: c.nextCount() - 1, size: c.nextSize(), before: c.reused}
	if c.born < int64(len(c.ids)) {
		o.id = c.ids[c.born]
	} else if *nextID++; c.lasting {
		c.ids = append(c.ids, o.id)
	}
	if c.born, c.reused = c.born+1, c.reused+o.reuses; o.reuses == 0 {
		return
	}
	for stage := range c.stages {
		at, length := c.stretchOf(o, stage)
		if o.gapsLeft += c.stages[stage].gapsFrom(at, length); o.leftInStage == 0 {
			o.stage, o.at, o.leftInStage = int16(stage), at, length
		}
	}
	life := (1 - birth) * quantile(c.Lives, c.rankAmongRecent(o.gapsLeft, random))
	o.due, o.life = float32(birth+life), float32(life)
}

// rankAmongRecent estimates the share of members whose gaps sum to less. Giving
// the longer lives to the longer sums leaves the least for pacing to do.
func (c *twinClass) rankAmongRecent(gaps float64, random *rand.Rand) float64 {
	known, below := int(min(c.ranked, int64(len(c.recent)))), 0
	for _, other := range c.recent[:known] {
		below += branchless.OneIf(other < gaps)
	}
	c.recent[c.ranked%int64(len(c.recent))], c.ranked = gaps, c.ranked+1
	return (float64(below) + random.Float64()) / float64(known+1)
}

// stretchOf returns the part of a stage's cycle that an object reads. It starts
// about where the members before it stopped.
func (c *twinClass) stretchOf(o *liveObject, stage int) (at int32, length int64) {
	length = lifestage.Length(o.reuses, stage, len(c.stages))
	read := int64(float64(o.before) * float64(length) / float64(o.reuses))
	return int32(read % int64(len(c.stages[stage].reuses))), length
}

// nextReuse moves on an object that has a request left.
func (c *twinClass) nextReuse(o *liveObject) reuse {
	t := &c.stages[o.stage]
	next := t.reuses[o.at]
	o.at, o.leftInStage = t.after(o.at), o.leftInStage-1
	for o.leftInStage == 0 && int(o.stage)+1 < len(c.stages) {
		o.stage++
		o.at, o.leftInStage = c.stretchOf(o, int(o.stage))
	}
	return next
}

func (c *twinClass) nextCount() int64 {
	group := 0
	for pick := c.random.Int64N(c.objects - c.born); pick >= c.remaining[group].objects; group++ {
		pick -= c.remaining[group].objects
	}
	g := &c.remaining[group]
	count := g.requests / g.objects
	if spare := g.requests % g.objects; spare > 0 && c.random.Int64N(g.objects) < spare {
		count++
	}
	g.objects, g.requests = g.objects-1, g.requests-count
	return count
}

func (c *twinClass) nextSize() int64 {
	if len(c.Sizes) == 0 {
		return 1
	}
	if len(c.sizes) == 0 {
		c.sizes = append(c.sizes, c.Sizes...)
	}
	pick, last := c.random.IntN(len(c.sizes)), len(c.sizes)-1
	size := c.sizes[pick]
	c.sizes[pick], c.sizes = c.sizes[last], c.sizes[:last]
	return size
}

// resizing deals the sizes of a class's repeated requests. It draws without
// replacement, since one huge size too many would upset the byte hit ratio.
type resizing struct {
	share, credit float64
	sizes, left   [][2]int64
	total         int64 // in left
}

func newResizing(c *model.ObjectClass, random *rand.Rand) resizing {
	return resizing{share: c.Resized, credit: random.Float64(), sizes: c.NewSizes}
}

func (r *resizing) next(first int64, random *rand.Rand) int64 {
	if r.credit += r.share; r.credit < 1 {
		return first
	}
	if r.credit--; r.total == 0 {
		r.left = append(r.left[:0], r.sizes...)
		for _, pair := range r.left {
			r.total += pair[0]
		}
	}
	i := 0
	for pick := random.Int64N(r.total); pick >= r.left[i][0]; i++ {
		pick -= r.left[i][0]
	}
	r.left[i][0], r.total = r.left[i][0]-1, r.total-1
	return r.left[i][1]
}
