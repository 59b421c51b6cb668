package generate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/branchless"
	"github.com/wlab/wlab/traces"
)

// rankedSource is a news site. It carries the newest objects, and ranks them in
// each window by appeal and age. The popularity law shares out the window's
// requests by those ranks.
type rankedSource struct {
	ctx       context.Context
	ranks     steadySource
	period    period
	lives     []life // in order of birth
	appeals   []float64
	window    int64
	windowEnd int64
	byRank    []int32
}

func newRankedSource(ctx context.Context, p plan, t period, weights []float64, requests int64) (*rankedSource, error) {
	cycle, random := p.model.LifeCycle, newRandom(p.seed, forBirths)
	perDay, carried := cycle.Births.PerDay, len(weights)
	born := math.Round(perDay * t.days)
	if born > model.MaxObjects {
		return nil, fmt.Errorf("life_cycle.births.per_day gives %.3g births; the most is %d", born, model.MaxObjects)
	}
	if err := checkMemory(born, bytesPerRanked); err != nil {
		return nil, err
	}
	births := append(
		drawBirths(nil, t, -float64(carried)/perDay, 0, carried, random),
		drawBirths(cycle.Births, t, 0, t.days, int(born), random)...)
	slices.Sort(births)
	s := &rankedSource{
		ctx:    ctx,
		ranks:  steadySource{newPoissonTimes(t, requests, p.seed), newAliasTable(weights), newRandom(p.seed, forObjects)},
		period: t, window: int64(p.workload.RankingSeconds * 1e6), windowEnd: math.MinInt64,
		lives: drawLives(cycle.Classes, len(births), newRandom(p.seed, forLives)),
	}
	for i, birth := range births {
		s.lives[i].birth = birth
		s.appeals = append(s.appeals, weights[random.IntN(carried)])
	}
	return s, nil
}

func (s *rankedSource) fill(b *traces.Batch) error {
	if err := s.ranks.fill(b); err != nil {
		return err
	}
	for row, now := range b.Time {
		if now >= s.windowEnd {
			if err := s.ctx.Err(); err != nil {
				return err
			}
			s.rank(now - (now-s.period.start)%s.window)
		}
		b.Object[row] = s.byRank[b.Object[row]]
	}
	return nil
}

func (s *rankedSource) rank(windowStart int64) {
	s.windowEnd = windowStart + s.window
	from, to := s.period.clock.Days(windowStart), s.period.clock.Days(s.windowEnd)
	scores := make([]float64, len(s.ranks.popularity))
	born, _ := slices.BinarySearchFunc(s.lives, from, func(l life, now float64) int { return 2*branchless.OneIf(l.birth > now) - 1 })
	oldest := max(born-len(scores), 0)
	for i := range scores {
		l := s.lives[oldest+i]
		scores[i] = s.appeals[oldest+i] * (l.reached(to, s.period) - l.reached(from, s.period))
	}
	s.byRank = descending(scores)
	for rank := range s.byRank {
		s.byRank[rank] += int32(oldest)
	}
}
