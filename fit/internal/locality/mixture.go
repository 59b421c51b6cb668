package locality

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/requester"
)

// mixture estimates the weights of model.Requesters by expectation-maximisation.
// The likelihood of a request's requester x is
//
//	sum over sources s of copies[situation][s] * (the share of x in s)
//	  + copies[situation][drawn] * draws[part, kind][group of x] / members[group of x]
type mixture struct {
	members      []int64
	observations []observation
	copies       [requester.Situations][drawn + 1]float64
	draws        [][]float64 // by part and kind, then by group
}

// drawn is the component that follows the sources.
const drawn = requester.Sources

type observation struct {
	shares    [requester.Sources]float32
	situation uint16
	cell      uint8 // of draws
	group     uint8
}

func newMixture(members []int64, parts int) *mixture {
	m := &mixture{members: members, draws: make([][]float64, parts*requester.Kinds)}
	for cell := range m.draws {
		m.draws[cell] = make([]float64, len(members))
	}
	return m
}

// observe takes the history's current request, which lies a share of the way through the trace.
func (m *mixture) observe(h *requester.History, who int32, situation, kind int, group uint8, place float64) {
	part := int(place * float64(len(m.draws)/requester.Kinds))
	o := observation{situation: uint16(situation), cell: uint8(part*requester.Kinds + kind), group: group}
	for source := range o.shares {
		earlier, matches := h.Source(source), 0
		for _, other := range earlier {
			if other == who {
				matches++
			}
		}
		o.shares[source] = float32(matches) / float32(max(len(earlier), 1))
	}
	m.observations = append(m.observations, o)
}

func (m *mixture) estimate() {
	const rounds = 30
	for _, o := range m.observations {
		m.draws[o.cell][o.group]++
		for source := range drawn {
			m.copies[o.situation][source] = 1
		}
		m.copies[o.situation][drawn] = drawn
	}
	m.normalise()
	for range rounds {
		next := newMixture(m.members, len(m.draws)/requester.Kinds)
		for i := range m.observations {
			m.attribute(&m.observations[i], next)
		}
		m.copies, m.draws = next.copies, next.draws
		m.normalise()
	}
}

// attribute divides an observation among the components that may have made it.
func (m *mixture) attribute(o *observation, counts *mixture) {
	weights := &m.copies[o.situation]
	var chances [drawn]float64
	byDraw := weights[drawn]*m.draws[o.cell][o.group]/float64(m.members[o.group]) + 1e-300
	likelihood := byDraw
	for source, share := range o.shares {
		chances[source] = weights[source] * float64(share)
		likelihood += chances[source]
	}
	scale, copies := 1/likelihood, &counts.copies[o.situation]
	for source, chance := range chances {
		copies[source] += chance * scale
	}
	copies[drawn] += byDraw * scale
	counts.draws[o.cell][o.group] += byDraw * scale
}

func (m *mixture) normalise() {
	for situation := range m.copies {
		toShares(m.copies[situation][:])
	}
	for _, weights := range m.draws {
		toShares(weights)
	}
}

// toShares leaves zeros as they are.
func toShares(weights []float64) {
	total := 1e-300
	for _, weight := range weights {
		total += weight
	}
	for i := range weights {
		weights[i] /= total
	}
}

// thousandths rounds shares so that their sum is kept.
func thousandths(shares []float64) []int64 {
	parts, reached, given := make([]int64, len(shares)), 0.0, int64(0)
	for i, share := range shares {
		reached += share
		parts[i] = int64(math.Round(requester.Whole*reached)) - given
		given += parts[i]
	}
	return parts
}

// drawWeights gives a kind that a part lacks the draws of the whole trace.
func (m *mixture) drawWeights() [][][]int64 {
	usual := make([]float64, len(m.members))
	for _, weights := range m.draws {
		for group, weight := range weights {
			usual[group] += weight
		}
	}
	toShares(usual)
	cells := make([][]int64, len(m.draws))
	for cell, weights := range m.draws {
		if cells[cell] = thousandths(weights); slices.Max(cells[cell]) == 0 {
			cells[cell] = thousandths(usual)
		}
	}
	return slices.Collect(slices.Chunk(cells, requester.Kinds))
}

func (m *mixture) copyWeights() (rows [][]int64) {
	for situation, weights := range m.copies {
		if slices.Max(weights[:]) > 0 {
			rows = append(rows, append([]int64{int64(situation)}, thousandths(weights[:drawn])...))
		}
	}
	return rows
}
