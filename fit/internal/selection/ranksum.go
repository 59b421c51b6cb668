package selection

import "math"

type rankSum struct {
	n, k int
	// groups[d] is the number of groups whose ranks sum to d more than the least sum.
	groups []float64
	work   [2][]float64 // for Probabilities
}

// RankSum ranks groups by the sum of their members' ranks; tied groups share the
// mean weight of the ranks they span. Time is O(k²n) and memory O(kn).
func RankSum(n, k int) Ranking {
	return rankSum{n, k, gaussianBinomial(n, k), [2][]float64{make([]float64, k*n+n+2), make([]float64, k*n+n+2)}}
}

// gaussianBinomial returns the coefficients of [n choose k] in q. Each step
// computes the lower half and mirrors it, as the upper half would come from
// differences of nearly equal numbers.
func gaussianBinomial(n, k int) []float64 {
	k = min(k, n-k)
	terms := make([]float64, k*(n-k)+1)
	terms[0] = 1
	for m := 1; m <= k; m++ {
		degree, shift := m*(n-k), n-k+m
		half := degree / 2
		for d := half; d >= shift; d-- {
			terms[d] -= terms[d-shift]
		}
		for d := m; d <= half; d++ {
			terms[d] += terms[d-m]
		}
		for d := half + 1; d <= degree; d++ {
			terms[d] = terms[degree-d]
		}
	}
	return terms
}

// Probabilities uses inclusion and exclusion: the groups with sum s that hold
// article i number the sum over j of (-1)^(j-1) groups_(k-j)(s - j·i). So it
// needs the weights correlated with the counts of groups of each smaller size m,
// and each correlation follows from the last by a difference and a running sum.
func (r rankSum) Probabilities(theta float64) []float64 {
	least := r.k * (r.k + 1) / 2
	correlation, next := r.work[0], r.work[1]
	clear(correlation)
	r.fillWeights(correlation[least:], theta)
	weights := make([]float64, r.n)
	for m := range r.k {
		if m > 0 {
			sums := next[:r.k*r.n+1]
			later, added, taken := next[m:][:len(sums)], correlation[m:][:len(sums)], correlation[r.n+1:][:len(sums)]
			for u := len(sums) - 1; u >= 0; u-- {
				sums[u] = later[u] + (added[u] - taken[u])
			}
			correlation, next = next, correlation
		}
		j := r.k - m
		sign := float64(2*(j%2) - 1)
		for i := range weights {
			weights[i] += sign * correlation[j*(i+1)]
		}
	}
	return normalise(weights)
}

// fillWeights sets the mean weight of the groups with each sum. Once a class of ties
// is narrow beside the ranks before it, the weight at its middle rank follows from
// the last by a short series, which is ten times as fast as a power.
func (r rankSum) fillWeights(weights []float64, theta float64) {
	const narrow = 2e-3
	var series [5]float64 // of (1+x)^-theta, after the leading 1
	term := 1.0
	for i := range series {
		term *= -(theta + float64(i)) / float64(i+1)
		series[i] = term
	}
	var ranked, middle, atMiddle float64
	for d, tied := range r.groups {
		next := ranked + (tied+1)/2
		if tied > narrow*ranked {
			weights[d], middle = meanWeight(ranked, tied, theta), 0
		} else {
			if middle == 0 {
				atMiddle = math.Pow(next, -theta)
			} else {
				x := (next - middle) / middle
				atMiddle += atMiddle * x * (series[0] + x*(series[1]+x*(series[2]+x*(series[3]+x*series[4]))))
			}
			middle = next
			weights[d] = atMiddle * (1 + series[1]/12*(tied-1)/next*(tied+1)/next)
		}
		ranked += tied
	}
}

// meanWeight is the mean of r^-theta over the count ranks that follow after.
func meanWeight(after, count, theta float64) float64 {
	const summedRanks = 256
	sum, left := 0.0, count
	for ; after < summedRanks && left > 0; left-- {
		after++
		sum += math.Pow(after, -theta)
	}
	if left <= 0 {
		return sum / count
	}
	// Euler-Maclaurin, in a form that stays exact when left is tiny beside after.
	from := after + 0.5
	growth := math.Log1p(left / from)
	integral := growth
	if theta != 1 {
		integral = math.Expm1((1-theta)*growth) / (1 - theta)
	}
	if from < 1e7 {
		integral += theta / (24 * from * from) * math.Expm1(-(theta+1)*growth)
	}
	return (sum + math.Exp((1-theta)*math.Log(from))*integral) / count
}
