package fit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
)

// A sizeBand holds the objects whose sizes agree in their leading nine bits, so
// that the distribution needs no sort.
type sizeBand struct {
	objects, requests float64
	largest           int64
}

const sizeBandBits = 8

func sizeBandOf(size int64) int {
	return int((math.Float64bits(float64(size)) - math.Float64bits(1)) >> (52 - sizeBandBits))
}

// fitSizes describes each object's first size; counts are the objects' requests.
func fitSizes(sizes, counts []int64) *model.Sizes {
	s := &model.Sizes{Min: slices.Min(sizes), Max: slices.Max(sizes)}
	bands := make([]sizeBand, sizeBandOf(s.Max)+1)
	// Logarithms are taken from the first object's, which keeps the sums' digits.
	sizeOrigin, countOrigin := math.Log(float64(sizes[0])), math.Log(float64(counts[0]))
	var requests, x, y, xx, yy, xy float64
	for id, size := range sizes {
		count, band := float64(counts[id]), &bands[sizeBandOf(size)]
		band.objects, band.requests, band.largest = band.objects+1, band.requests+count, max(band.largest, size)
		s.Mean, s.RequestMean, requests = s.Mean+float64(size), s.RequestMean+count*float64(size), requests+count
		logSize, logCount := math.Log(float64(size))-sizeOrigin, math.Log(count)-countOrigin
		x, y, xx, yy, xy = x+logSize, y+logCount, xx+logSize*logSize, yy+logCount*logCount, xy+logSize*logCount
	}
	n := float64(len(sizes))
	s.Mean, s.RequestMean = s.Mean/n, s.RequestMean/requests
	s.Median, s.Sigma = medianSize(sizes, bands), math.Sqrt(max(xx-x*x/n, 0)/n)
	if spreads := (xx - x*x/n) * (yy - y*y/n); spreads > 0 {
		s.PopularityCorrelation = (xy - x*y/n) / math.Sqrt(spreads)
	}
	if s.Min == s.Max {
		s.Summary = "Every object has the same size, " + units.Bytes(s.Min) + "."
		return s
	}
	addSizeQuantiles(s, bands, n, requests)
	shape := "close to"
	if s.KS > 0.05+1/math.Sqrt(n) {
		shape = "not"
	}
	s.Summary = fmt.Sprintf("The median object has %s, the mean %s and the largest %s; the mean request is for %s. Sizes are %s lognormal (sigma %.2f, KS %.3f).",
		units.Bytes(int64(s.Median)), units.Bytes(int64(s.Mean)), units.Bytes(s.Max), units.Bytes(int64(s.RequestMean)), shape, s.Sigma, s.KS)
	return s
}

// medianSize is exact: it sorts the one band that holds the middle object.
func medianSize(sizes []int64, bands []sizeBand) float64 {
	middle, band := (len(sizes)-1)/2, 0
	for ; middle >= int(bands[band].objects); band++ {
		middle -= int(bands[band].objects)
	}
	near := make([]int64, 0, int(bands[band].objects))
	for _, size := range sizes {
		if sizeBandOf(size) == band {
			near = append(near, size)
		}
	}
	slices.Sort(near)
	return float64(near[middle])
}

// addSizeQuantiles keeps a point whenever the share of objects or of requests has
// risen by a step, or the objects left have halved, as the largest hold most bytes.
func addSizeQuantiles(s *model.Sizes, bands []sizeBand, objects, requests float64) {
	const step = 0.04
	lognormal := distuv.LogNormal{Mu: math.Log(s.Median), Sigma: max(s.Sigma, 1e-9)}
	s.Quantiles = []model.SizeQuantile{{Bytes: s.Min}}
	var objectsBelow, requestsBelow float64
	for _, band := range bands {
		if band.objects == 0 {
			continue
		}
		before, fitted := objectsBelow/objects, lognormal.CDF(float64(band.largest))
		objectsBelow, requestsBelow = objectsBelow+band.objects, requestsBelow+band.requests
		point := model.SizeQuantile{Share: objectsBelow / objects, Bytes: band.largest, RequestShare: requestsBelow / requests}
		s.KS = max(s.KS, point.Share-fitted, fitted-before)
		if point.Share-before > step && before > 0 {
			// A size that many objects share is a jump, not a slope.
			s.Quantiles = append(s.Quantiles, model.SizeQuantile{Share: before, Bytes: band.largest, RequestShare: (requestsBelow - band.requests) / requests})
		}
		last := s.Quantiles[len(s.Quantiles)-1]
		if point.Share-last.Share >= min(step, (1-last.Share)/2, max(last.Share, 0.001)) || point.RequestShare-last.RequestShare >= 2*step {
			s.Quantiles = append(s.Quantiles, point)
		}
	}
}
