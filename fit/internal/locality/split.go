package locality

import (
	"cmp"
	"context"
	"slices"
)

// A group is some objects, and the best way to halve them.
type group struct {
	members []object
	trait   int
	mean    float32
	spread  float64 // the weighted sum of squares in that trait
}

// split divides objects into at most limit groups. It keeps cutting the group
// with the largest weighted spread in any trait at its mean, so objects that
// matter much end up alone or among their like.
func split(ctx context.Context, objects []object, limit int) ([][]object, error) {
	groups := []group{newGroup(objects)}
	for len(groups) < limit {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		widest := 0
		for i := range groups {
			if groups[i].spread > groups[widest].spread {
				widest = i
			}
		}
		g := &groups[widest]
		if g.spread <= 0 {
			break
		}
		low, high := g.halves()
		if len(low) == 0 || len(high) == 0 {
			g.spread = 0
			continue
		}
		*g = newGroup(low)
		groups = append(groups, newGroup(high))
	}
	members := make([][]object, len(groups))
	for i, g := range groups {
		members[i] = g.members
	}
	slices.SortStableFunc(members, func(a, b []object) int { return cmp.Compare(b[0].traits[logCount], a[0].traits[logCount]) })
	return members, nil
}

func newGroup(members []object) group {
	var m moments
	// Measuring from one member keeps equal values at exactly no spread.
	origin := members[0].traits
	for chunk := range slices.Chunk(members, 256) {
		m.add(chunk, &origin)
	}
	g := group{members: members}
	for trait := range traitCount {
		mean := m.sums[trait] / m.weights
		if spread := m.squares[trait] - mean*m.sums[trait]; spread > g.spread {
			g.trait, g.mean, g.spread = trait, origin[trait]+float32(mean), spread
		}
	}
	return g
}

// moments are the weighted sums of the traits, and of their squares.
type moments struct {
	weights       float64
	sums, squares [traitCount]float64
}

// add takes two passes, since the sums of all traits would not fit the registers.
func (m *moments) add(members []object, origin *[traitCount]float32) {
	add := func(sum, square, weight float64, difference float32) (float64, float64) {
		value := float64(difference)
		return sum + weight*value, square + weight*value*value
	}
	s0, s1, s2, s3 := m.sums[0], m.sums[1], m.sums[2], m.sums[3]
	q0, q1, q2, q3 := m.squares[0], m.squares[1], m.squares[2], m.squares[3]
	for i := range members {
		traits, weight := &members[i].traits, float64(members[i].weight)
		s0, q0 = add(s0, q0, weight, traits[0]-origin[0])
		s1, q1 = add(s1, q1, weight, traits[1]-origin[1])
		s2, q2 = add(s2, q2, weight, traits[2]-origin[2])
		s3, q3 = add(s3, q3, weight, traits[3]-origin[3])
	}
	m.sums[0], m.sums[1], m.sums[2], m.sums[3] = s0, s1, s2, s3
	m.squares[0], m.squares[1], m.squares[2], m.squares[3] = q0, q1, q2, q3
	weights, s4, s5, s6 := m.weights, m.sums[4], m.sums[5], m.sums[6]
	q4, q5, q6 := m.squares[4], m.squares[5], m.squares[6]
	for i := range members {
		traits, weight := &members[i].traits, float64(members[i].weight)
		weights += weight
		s4, q4 = add(s4, q4, weight, traits[4]-origin[4])
		s5, q5 = add(s5, q5, weight, traits[5]-origin[5])
		s6, q6 = add(s6, q6, weight, traits[6]-origin[6])
	}
	m.weights, m.sums[4], m.sums[5], m.sums[6] = weights, s4, s5, s6
	m.squares[4], m.squares[5], m.squares[6] = q4, q5, q6
}

// halves lists the low members of a chunk before it moves them, which needs no branch.
func (g *group) halves() (low, high []object) {
	cut, trait, mean := 0, g.trait, g.mean
	var lows [256]uint8
	for chunk := range slices.Chunk(g.members, len(lows)) {
		n := 0
		for i := range chunk {
			if lows[uint8(n)] = uint8(i); chunk[i].traits[trait] <= mean {
				n++
			}
		}
		for _, i := range lows[:n] {
			chunk[i], g.members[cut] = g.members[cut], chunk[i]
			cut++
		}
	}
	return g.members[:cut], g.members[cut:]
}
