package requester

import (
	"math/rand/v2"
	"slices"
)

// Whole is the sum of a list of weights.
const Whole = 1000

// Weights are those of model.Requesters, which explains them.
type Weights struct {
	Groups []int64
	Draws  [][][]int64
	Copies [][]int64
}

// Sampler chooses the requesters of a trace. They are numbered from the first
// member of the first group.
type Sampler struct {
	*History
	copies [Situations][]int64
	draws  [][][]int64
	groups []group
	random *rand.Rand

	place, length int64
}

// group deals its members in turn, so that all of them appear.
type group struct{ first, members, dealt int32 }

// NewSampler spreads the parts of the draws over length requests, and then repeats them.
func NewSampler(w Weights, h *History, length int64, random *rand.Rand) *Sampler {
	s := &Sampler{History: h, draws: w.Draws, length: length, random: random}
	var first int32
	for _, members := range w.Groups {
		s.groups = append(s.groups, group{first: first, members: int32(members)})
		first += int32(members)
	}
	// A situation that the fit did not meet takes the weights of the nearest gap.
	for distance := gapSteps - 1; distance >= 0; distance-- {
		for _, row := range w.Copies {
			for _, situation := range []int{int(row[0]) - distance, int(row[0]) + distance} {
				if situation >= 0 && situation/gapSteps == int(row[0])/gapSteps {
					s.copies[situation] = row[1:]
				}
			}
		}
	}
	return s
}

// Choose begins the next request and returns its requester. End must follow.
func (s *Sampler) Choose(object int32, audience uint8, size int64) int32 {
	situation, kind := s.Begin(object, audience, size)
	if s.place++; s.place == s.length {
		s.place = 0
	}
	if source := s.pick(s.copies[situation]); source < len(s.copies[situation]) {
		if earlier := s.Source(source); len(earlier) > 0 {
			if who := earlier[s.random.IntN(len(earlier))]; source < objectSources || !s.forbidsRepeat(situation, who) {
				return who
			}
		}
	}
	g := &s.groups[s.pick(s.draws[s.place*int64(len(s.draws))/s.length][kind])]
	if g.dealt++; g.dealt == g.members {
		g.dealt = 0
	}
	return g.first + g.dealt
}

// forbidsRepeat keeps a visitor from asking twice for one object by chance, in a
// situation in which the fit saw no repeat at all.
func (s *Sampler) forbidsRepeat(situation int, who int32) bool {
	return slices.Max(s.copies[situation][:objectSources]) == 0 && slices.Contains(s.current.requesters[:min(s.current.count, latest)], who)
}

// pick returns len(weights) with the chance by which they fall short of Whole.
func (s *Sampler) pick(weights []int64) int {
	left := s.random.Int64N(Whole)
	for i, weight := range weights {
		if left -= weight; left < 0 {
			return i
		}
	}
	return len(weights)
}
