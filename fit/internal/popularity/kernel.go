package popularity

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A curve gives the expected number of requests for each rank of a catalogue.
// Ranks are continuous, from 0.5 to objects+0.5.
type curve struct {
	rate    func(rank float64) float64
	objects float64
}

// A kernel turns a curve into the expected number of objects whose Poisson count
// reaches each of its edges.
//
// The curve is cut into straight pieces. Over one piece, the integral of
// P(count >= edge) is a difference of E[max(count-edge, 0)] at its two ends. That
// is exact however sharp the edge, so the likelihood stays smooth at counts of
// millions, where a sum over sample ranks would move in steps.
type kernel struct {
	edges []int64
	// small edges are computed by recursion, the others read from tables.
	small  int
	tables []excessTable
	// pieces is the number of pieces on a logarithmic scale, before the last three quarters of the ranks.
	pieces int
}

const (
	largestSmallEdge = 16
	lastPieces       = 48
	tableCells       = 96
)

// countEdges returns edges from 1 to top: every count up to 16, then at most bins
// in equal ratios. Below least, the smallest count seen, one bin is enough.
func countEdges(least, top int64, bins int) []int64 {
	edges := []int64{1}
	if least > largestSmallEdge {
		edges = append(edges, min(least, top))
	}
	for edge := edges[len(edges)-1] + 1; edge <= min(top, largestSmallEdge); edge++ {
		edges = append(edges, edge)
	}
	from := edges[len(edges)-1]
	for bin := 1; bin < bins; bin++ {
		edge := int64(float64(from) * math.Pow(float64(top)/float64(from), float64(bin)/float64(bins)))
		if edge > edges[len(edges)-1] && edge < top {
			edges = append(edges, edge)
		}
	}
	if top > edges[len(edges)-1] {
		edges = append(edges, top)
	}
	return edges
}

func newKernel(edges []int64, seen int) *kernel {
	k := &kernel{edges: edges, pieces: int(math.Log(float64(seen)+10)/0.07) + 1}
	for _, edge := range edges {
		if edge <= largestSmallEdge {
			k.small++
		} else {
			k.tables = append(k.tables, newExcessTable(float64(edge)))
		}
	}
	return k
}

// reaching returns the expected number of objects at or above each edge.
func (k *kernel) reaching(c curve) []float64 {
	total := make([]float64, len(k.edges))
	end := c.objects + 0.5
	geometric, linear := k.pieces, lastPieces
	ratio, stride := math.Pow(end/2, 1/float64(geometric)), 0.75*end/float64(linear)
	before, after := make([]float64, len(k.edges)), make([]float64, len(k.edges))
	rank := 0.5
	rate := c.rate(rank)
	reach := k.excess(rate, before)
	for piece := 0; piece < geometric+linear && rate > 1e-12; piece++ {
		nextRank := rank * ratio
		if piece >= geometric {
			nextRank = rank + stride
		}
		// A level piece would divide by zero, so each falls a little.
		nextRate := min(c.rate(nextRank), rate*(1-1e-6))
		nextReach := k.excess(nextRate, after[:reach])
		ranksPerRate := (nextRank - rank) / (rate - nextRate)
		for i, excess := range before[:reach] {
			total[i] += (excess - after[i]) * ranksPerRate
		}
		rank, rate, reach, before, after = nextRank, nextRate, nextReach, after, before
	}
	return total
}

// excess sets out[i] to E[max(count-edges[i], 0)] for a Poisson count with the
// given mean, and returns the number of leading values that may be above 0.
func (k *kernel) excess(mean float64, out []float64) int {
	smallExcess(mean, k.edges[:k.small], out)
	for i := k.small; i < len(out); i++ {
		table := &k.tables[i-k.small]
		if !(mean > table.low) {
			clear(out[i:])
			return i
		}
		if mean > table.beyond {
			out[i] = mean - table.edge
		} else {
			out[i] = table.at(mean)
		}
	}
	return len(out)
}

// smallExcess serves edges 1, 2, 3 and so on.
func smallExcess(mean float64, edges []int64, out []float64) {
	chance := math.Exp(-mean)
	if mean > 1 {
		excess, above := mean, 1.0
		for i := range edges {
			above -= chance
			excess -= above
			out[i] = excess
			chance *= mean * reciprocals[i+1]
		}
		return
	}
	// Summing from the top keeps the digits that the subtractions above would lose.
	var chances [len(reciprocals)]float64
	for count := 1; count < len(chances); count++ {
		chance *= mean * reciprocals[count]
		chances[count] = chance
	}
	excess, above := 0.0, 0.0
	for edge := len(chances) - 2; edge >= 1; edge-- {
		above += chances[edge+1]
		excess += above
		if edge <= len(edges) {
			out[edge-1] = excess
		}
	}
}

var reciprocals = func() (table [largestSmallEdge + 3]float64) {
	for i := 1; i < len(table); i++ {
		table[i] = 1 / float64(i)
	}
	return table
}()

// An excessTable holds E[max(count-edge, 0)] and its slope for means within about
// seven standard deviations of one edge.
type excessTable struct {
	edge, low, step float64
	beyond          float64 // a mean that is well past the last cell
	values, slopes  [tableCells + 1]float64
}

func newExcessTable(edge float64) excessTable {
	root := math.Sqrt(edge)
	t := excessTable{edge: edge, low: (root - 3.2) * (root - 3.2)}
	t.step = ((root+3.5)*(root+3.5) - t.low) / tableCells
	t.beyond = t.low + t.step*(tableCells+1)
	for i := range t.values {
		mean := t.low + t.step*float64(i)
		reached, passed := poissonTail(edge, mean)
		t.values[i] = (mean-edge)*reached + edge*(reached-passed)
		t.slopes[i] = reached * t.step
	}
	return t
}

// poissonTail returns P(count >= edge) and P(count > edge).
func poissonTail(edge, mean float64) (reached, passed float64) {
	if edge < 1e7 {
		return mathext.GammaIncReg(edge, mean), mathext.GammaIncReg(edge+1, mean)
	}
	score := (mean - edge) / math.Sqrt(edge)
	reached = math.Erfc(-score/math.Sqrt2) / 2
	return reached, reached - math.Exp(-score*score/2)/math.Sqrt(2*math.Pi*edge)
}

// at interpolates by a cubic Hermite spline.
func (t *excessTable) at(mean float64) float64 {
	position := (mean - t.low) / t.step
	if position >= tableCells {
		return mean - t.edge
	}
	i := int(position)
	u, rise := position-float64(i), t.values[i+1]-t.values[i]
	left, right := t.slopes[i], t.slopes[i+1]
	return t.values[i] + u*(left+u*(3*rise-2*left-right+u*(left+right-2*rise)))
}
