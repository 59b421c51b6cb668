package locality

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/internal/requester"
)

// clusterAudiences gives each class one of a few audiences, so that the classes of one
// are requested by the same groups: a crawler's archive apart from the visitors' pages.
// It is k-means on requests[class][group], with the cross-entropy as the distance.
func clusterAudiences(requests [][]float64) []int64 {
	const rounds = 5
	audiences := make([]int64, len(requests))
	for known := 1; known < requester.Audiences; known++ {
		// The class that its audience describes worst founds the next.
		centres, regrets := audienceShares(requests, audiences, known), make([]float64, len(requests))
		for class, row := range requests {
			regrets[class] = floats.Dot(row, logShares(row)) - floats.Dot(row, centres[audiences[class]])
		}
		audiences[floats.MaxIdx(regrets)] = int64(known)
		for range rounds {
			centres = audienceShares(requests, audiences, known+1)
			for class, row := range requests {
				for audience, centre := range centres {
					if floats.Dot(row, centre) > floats.Dot(row, centres[audiences[class]]) {
						audiences[class] = int64(audience)
					}
				}
			}
		}
	}
	return audiences
}

// audienceShares returns the logShares of the groups in each audience.
func audienceShares(requests [][]float64, audiences []int64, known int) [][]float64 {
	centres := make([][]float64, known)
	for audience := range centres {
		sum := make([]float64, len(requests[0]))
		for class, row := range requests {
			if audiences[class] == int64(audience) {
				floats.Add(sum, row)
			}
		}
		centres[audience] = logShares(sum)
	}
	return centres
}

// logShares adds half a request to each count, so that no share is zero.
func logShares(counts []float64) []float64 {
	shares := slices.Clone(counts)
	floats.AddConst(0.5, shares)
	toShares(shares)
	for i, share := range shares {
		shares[i] = math.Log(share)
	}
	return shares
}
