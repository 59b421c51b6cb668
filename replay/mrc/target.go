package mrc

import (
	"context"
	"slices"
)

// Target is a hit ratio to be reached, or with Bytes a byte hit ratio.
type Target struct {
	Ratio float64 `json:"ratio"`
	Bytes bool    `json:"bytes"`
}

// Answer is the capacity at which a policy reaches a target. If none does, the
// Point is the most that the policy achieves.
//
// The capacity is the smallest step of LRU's curve where that equals a replay.
// Otherwise replays narrow it down to 0.5%, or on a sample 2%; since a larger cache can do worse,
// it is then enough, but need not be the smallest that is.
type Answer struct {
	Policy    string `json:"policy"`
	Target    Target `json:"target"`
	Reachable bool   `json:"reachable"`
	Point
}

func (t Target) metBy(p Point) bool {
	const rounding = 1e-12
	if t.Bytes {
		return p.ByteHitRatio >= t.Ratio-rounding
	}
	return p.HitRatio >= t.Ratio-rounding
}

func (s *sample) answers(ctx context.Context, curve Curve) ([]Answer, error) {
	var answers []Answer
	for _, target := range s.Targets {
		point, err := s.needed(ctx, curve, target)
		if err != nil {
			return nil, err
		}
		answers = append(answers, Answer{Policy: curve.Policy, Target: target, Reachable: target.metBy(point), Point: point})
	}
	return answers, nil
}

func (s *sample) needed(ctx context.Context, curve Curve, target Target) (Point, error) {
	if best := s.whole.best(); isPlainLRU(s.policy) && !target.metBy(best) {
		return best, nil
	}
	guess, short := s.whole.footprint, int64(0)
	if i := slices.IndexFunc(curve.Steps, target.metBy); i >= 0 {
		if guess = curve.Steps[i].Capacity; s.kept.Share < 1 || s.whole.resized == 0 && guess >= s.whole.largest {
			return curve.Steps[i], nil
		}
	} else if i := slices.IndexFunc(curve.Points, target.metBy); i >= 0 {
		if guess = curve.Points[i].Capacity; i > 0 && s.kept.Share < 1 {
			short = curve.Points[i-1].Capacity
		}
	}
	return s.search(target, short, max(guess, 1), func(capacity int64) (Point, error) {
		if i := slices.IndexFunc(curve.Points, func(p Point) bool { return p.Capacity == capacity }); i >= 0 && curve.Steps == nil {
			return curve.Points[i], nil
		}
		points, err := s.replays(ctx, capacity)
		if err != nil {
			return Point{}, err
		}
		return points[0], nil
	})
}

// search raises the guess until it is enough, and then bisects.
func (s *sample) search(target Target, short, guess int64, replay func(capacity int64) (Point, error)) (Point, error) {
	// Some policies admit only what fits a small part of the cache.
	const headroom = 128
	ample := min(max(s.whole.footprint, s.whole.largest), 1<<60/headroom) * headroom
	parts := int64(200)
	if s.kept.Share < 1 {
		parts = 50
	}
	enough, err := replay(guess)
	for err == nil && !target.metBy(enough) {
		if short = enough.Capacity; short >= ample {
			return enough, nil
		}
		if short >= s.whole.footprint {
			enough, err = replay(ample)
		} else {
			enough, err = replay(2 * short)
		}
	}
	for err == nil && enough.Capacity-short > max(enough.Capacity/parts, 1) {
		var middle Point
		if middle, err = replay(short + (enough.Capacity-short)/2); target.metBy(middle) {
			enough = middle
		} else {
			short = middle.Capacity
		}
	}
	return enough, err
}
