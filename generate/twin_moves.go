package generate

import "math"

const (
	// A gap is long if it takes this share of its object's life.
	longGap = 0.05
	// slackShare of a life is added to both sides of the pace, so that a small
	// delay does not distort an object's last few reuses.
	slackShare = 0.02
	// The factors by which pacing may change a gap, and a distance.
	paceLimit, distanceLimit = 4, 1.5
	// From deepDistance on, a move may wait for about leafLen requests. That
	// changes it by about 1%, and lets its cache misses overlap with others.
	deepDistance = 128 * leafLen
)

// schedule puts an object that was just requested back in the queue.
func (s *twinSource) schedule(e entry, o *liveObject, next reuse) {
	gap, slack := float64(next.gap), float64(o.life)*slackShare+1e-4
	pace := clamp((float64(o.due-e.place.share())+slack)/(o.gapsLeft+slack), 0, paceLimit)
	o.gapsLeft -= gap
	e.place = placeAt(e.place.share() + float32(gap*pace))
	m := move{entry: e, depth: byPlace}
	if gap <= float64(o.life)*longGap {
		m.depth = int(clamp(float64(next.distance)*clamp(pace, 1/distanceLimit, distanceLimit), 0, math.MaxInt32))
	}
	if next.distance < deepDistance {
		s.finish(m)
	} else {
		s.deepMoves = append(s.deepMoves, m)
	}
}

// A move is an entry on its way back into the queue.
type move struct {
	entry
	depth int // or byPlace
}

func (s *twinSource) finish(m move) {
	if m.depth == byPlace {
		for s.nextBirth() <= m.place {
			s.admit()
		}
	}
	if m.depth >= s.queue.length { // at the back, it must not pass the next birth
		for s.queue.length < m.depth && len(s.births) > 0 {
			s.admit()
		}
		m.depth, m.place = s.queue.length, min(m.place, s.nextBirth())
	}
	s.queue.insert(m.depth, m.entry)
}

func (s *twinSource) finishMoves() {
	s.queue.expect(s.deepMoves)
	for _, m := range s.deepMoves {
		s.finish(m)
	}
	s.deepMoves, s.waited = s.deepMoves[:0], 0
}

// clamp is min and max without their care for NaN and negative zero, which is slow.
func clamp(x, low, high float64) float64 {
	if x > high {
		return high
	}
	if x > low {
		return x
	}
	return low
}
