package generate

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

// fromLaws starts a trace that is drawn from a model's distributions.
func fromLaws(ctx context.Context, p plan) (*generator, error) {
	t, err := newPeriod(p, float64(p.requests)/p.scale)
	if err != nil {
		return nil, err
	}
	weights, typeEnds, err := catalogueWeights(p.model)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(ctx.Err(), checkMemory(float64(len(weights)), bytesPerRanked)); err != nil {
		return nil, err
	}
	g := &generator{columns: traces.Time}
	requests := p.requests - crowdRequests(p)
	switch {
	case !ages(p.model.LifeCycle):
		g.source = &steadySource{newPoissonTimes(t, requests, p.seed), newAliasTable(weights), newRandom(p.seed, forObjects)}
	case p.workload.RankingSeconds > 0:
		ranked, err := newRankedSource(ctx, p, t, weights, requests)
		if err != nil {
			return nil, err
		}
		// No object keeps its rank, so all weigh the same when they get their homes.
		g.source, weights = ranked, slices.Repeat([]float64{1}, len(ranked.lives))
	default:
		g.source = newAgeingSource(p, t, weights, requests)
	}
	objects := newCatalogue(p, weights, typeEnds)
	if g.objects = objects; objects.sizes != nil {
		g.columns |= traces.Size
		g.source = sizedSource{g.source, objects.sizes}
	}
	return g, g.addCrowds(p, t.start, t.micros(t.days))
}

func ages(lives *model.LifeCycle) bool {
	return lives != nil && slices.ContainsFunc(lives.Classes, func(c model.LifeClass) bool {
		return c.Kind != model.KindSteady && c.Share > 0
	})
}

// steadySource draws every request independently from one distribution.
type steadySource struct {
	times      *poissonTimes
	popularity aliasTable
	random     *rand.Rand
}

func (s *steadySource) fill(b *traces.Batch) error {
	s.times.fill(b.Time)
	// Drawing the bits first lets the table's cache misses overlap.
	var bits [256]uint64
	for objects := range slices.Chunk(b.Object, len(bits)) {
		for i := range objects {
			bits[i] = s.random.Uint64()
		}
		for i := range objects {
			objects[i] = s.popularity.at(bits[i])
		}
	}
	return nil
}

// sizedSource gives each request its object's size.
type sizedSource struct {
	source
	sizes []int64
}

func (s sizedSource) fill(b *traces.Batch) error {
	if err := s.source.fill(b); err != nil {
		return err
	}
	for row, id := range b.Object {
		b.Size[row] = s.sizes[id]
	}
	return nil
}
