package plots

import (
	"math"
	"slices"
)

// coverings counts for each line the later ones that lie on it, one over the
// other, for most of its points. Only lines with a few marked points are compared.
func coverings(series []Series, lines [][][]point) []int {
	const mostPoints, mostCovers = 30, 4
	covers := make([]int, len(series))
	if len(series) > legendRows {
		return covers
	}
	marked := func(s Series) bool { return s.Style == LinePoints && s.length() <= mostPoints }
	for i := len(series) - 1; i >= 0; i-- {
		for j := i + 1; j < len(series) && marked(series[i]); j++ {
			if marked(series[j]) && hides(slices.Concat(lines[j]...), slices.Concat(lines[i]...)) {
				covers[i] = min(max(covers[i], covers[j]+1), mostCovers)
			}
		}
	}
	return covers
}

func hides(over, under []point) bool {
	hidden := 0
	for _, a := range under {
		if slices.ContainsFunc(over, func(b point) bool { return math.Hypot(a.x-b.x, a.y-b.y) < lineWidth }) {
			hidden++
		}
	}
	return 2*hidden > len(under)
}
