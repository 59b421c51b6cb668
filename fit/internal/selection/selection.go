// Package selection computes the Multi-Selection Zipf distribution without
// enumerating groups.
//
// A visit picks one of the C(n, k) groups of k articles out of n. The group of
// rank r has weight r^-theta, and an article's probability is the weight of the
// groups that hold it, over k times the total weight.
package selection

// MaxK is the largest group size. Beyond it the alternating sum of the rank-sum
// order loses too many digits.
const MaxK = 24

// A Ranking is one order of the groups of k articles out of n. It holds the work
// that does not depend on theta, so that a search over theta does it once. It is not for
// concurrent use.
type Ranking interface {
	// Probabilities returns each article's probability, most popular first.
	Probabilities(theta float64) []float64
}

// normalise scales weights to sum to 1, after clearing the negative zeros that
// rounding leaves where a weight underflows.
func normalise(weights []float64) []float64 {
	total := 0.0
	for i, weight := range weights {
		weights[i] = max(weight, 0)
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights
}
