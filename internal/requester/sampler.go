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
	copies [Situations]copies
	draws  [][Kinds]choice
	groups []group
	random *rand.Rand

	place, length int64
}

// copies are the weights of the sources in one situation.
type copies struct {
	choice
	sources int
	// neverRepeats keeps a visitor from asking twice for one object by chance, where
	// the fit saw no repeat at all.
	neverRepeats bool
}

// group deals its members in turn, so that all of them appear.
type group struct{ first, members, dealt int32 }

// NewSampler spreads the parts of the draws over length requests, and then repeats them.
func NewSampler(w Weights, h *History, length int64, random *rand.Rand) *Sampler {
	s := &Sampler{History: h, draws: make([][Kinds]choice, len(w.Draws)), length: length, random: random}
	var first int32
	for _, members := range w.Groups {
		s.groups = append(s.groups, group{first: first, members: int32(members)})
		first += int32(members)
	}
	for part, kinds := range w.Draws {
		for kind, weights := range kinds {
			s.draws[part][kind] = newChoice(weights)
		}
	}
	rows := make([]copies, len(w.Copies))
	for i, row := range w.Copies {
		rows[i] = copies{newChoice(row[1:]), len(row) - 1, slices.Max(row[1:][:objectSources]) == 0}
	}
	// A situation that the fit did not meet takes the weights of the nearest gap.
	for distance := gapSteps - 1; distance >= 0; distance-- {
		for i, row := range w.Copies {
			for _, situation := range []int{int(row[0]) - distance, int(row[0]) + distance} {
				if situation >= 0 && situation/gapSteps == int(row[0])/gapSteps {
					s.copies[situation] = rows[i]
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
	copies := &s.copies[situation]
	if source := copies.pick(s.random); source < copies.sources {
		if earlier := s.Source(source); len(earlier) > 0 {
			if who := earlier[s.random.IntN(len(earlier))]; source < objectSources || !copies.neverRepeats || !s.requestedBy(who) {
				return who
			}
		}
	}
	g := &s.groups[s.draws[s.place*int64(len(s.draws))/s.length][kind].pick(s.random)]
	if g.dealt++; g.dealt == g.members {
		g.dealt = 0
	}
	return g.first + g.dealt
}

func (s *Sampler) requestedBy(who int32) bool {
	return slices.Contains(s.current.requesters[:min(s.current.count, latest)], who)
}

// A choice holds the running sums of some weights, four to a word, so that it is
// searched without a branch.
type choice []uint64

const (
	lanes    = 0x0001_0001_0001_0001
	laneTops = lanes << 15
)

func newChoice(weights []int64) choice {
	c := make(choice, (len(weights)+3)/4)
	var sum int64
	for i := range 4 * len(c) {
		if i < len(weights) {
			sum += weights[i]
		}
		c[i/4] |= uint64(sum) << (i % 4 * 16)
	}
	return c
}

// pick returns the number of weights, or more, with the chance by which they fall short of Whole.
func (c choice) pick(random *rand.Rand) int {
	drawn := random.Uint64N(Whole)*lanes | laneTops
	var passed uint64
	for _, sums := range c {
		passed += (drawn - sums) >> 15 & lanes
	}
	return int(passed * lanes >> 48)
}
