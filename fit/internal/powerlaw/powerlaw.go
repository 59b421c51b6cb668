// Package powerlaw fits a discrete power law to the tail of a distribution of
// counts, by the method of Clauset, Shalizi and Newman (SIAM Review, 2009).
package powerlaw

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/hurwitz"
	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

// A smaller tail can match any law by chance.
const (
	LeastObjects = 10
	LeastValues  = 3
)

const leastAlpha, largestAlpha = 1.002, 500

// Fit returns the most likely power law for the counts from xmin up. With an xmin of
// 0 it tries every count, and keeps the one whose law is nearest the data. It
// returns nil if the tail is too small.
func Fit(ctx context.Context, h histogram.Histogram, xmin int64) *model.PowerLawTail {
	// logSums[i] is the sum of ln(count / Counts[i]) over the tail from i.
	logSums := make([]float64, len(h.Counts))
	for i := len(h.Counts) - 2; i >= 0; i-- {
		logSums[i] = logSums[i+1] + float64(h.AtLeast[i+1])*math.Log1p(float64(h.Counts[i+1]-h.Counts[i])/float64(h.Counts[i]))
	}
	var best *model.PowerLawTail
	limit, bestMeanLog := math.Inf(1), 0.0
	first, _ := slices.BinarySearch(h.Counts, xmin)
	for ; first+LeastValues <= len(h.Counts) && h.AtLeast[first] >= LeastObjects && ctx.Err() == nil; first++ {
		objects, from := float64(h.AtLeast[first]), cmp.Or(xmin, h.Counts[first])
		meanLog := logSums[first]/objects + math.Log(float64(h.Counts[first])/float64(from))
		alpha := mostLikely(float64(from), meanLog)
		if ks := distance(h, first, float64(from), alpha, limit); ks < limit {
			limit, best = ks, &model.PowerLawTail{XMin: from, FixedXMin: xmin > 0, Alpha: alpha, KS: ks, Objects: h.AtLeast[first]}
			bestMeanLog = meanLog
		}
		if xmin > 0 {
			break
		}
	}
	if best != nil {
		best.AlphaInterval = interval(best, bestMeanLog)
	}
	return best
}

// interval returns the exponents whose log-likelihood is within 1.92 of the best.
func interval(tail *model.PowerLawTail, meanLog float64) *model.Interval {
	logLikelihood := func(alpha float64) float64 {
		return -float64(tail.Objects) * (alpha*meanLog + math.Log(hurwitz.Zeta(alpha, float64(tail.XMin))))
	}
	least := logLikelihood(tail.Alpha) - search.Z95*search.Z95/2
	return &model.Interval{
		Low:  search.Root(func(alpha float64) float64 { return logLikelihood(alpha) - least }, 1, tail.Alpha, 1e-6),
		High: search.Root(func(alpha float64) float64 { return least - logLikelihood(alpha) }, tail.Alpha, 2*largestAlpha, 1e-6),
	}
}

// mostLikely returns the maximum-likelihood exponent, given the mean of ln(count/xmin).
func mostLikely(xmin, meanLog float64) float64 {
	alpha := min(max(1+1/(meanLog-math.Log1p(-0.5/xmin)), leastAlpha), largestAlpha)
	for range 50 {
		nudge := 1e-4 * (alpha - 1)
		below, here, above := math.Log(hurwitz.Zeta(alpha-nudge, xmin)), math.Log(hurwitz.Zeta(alpha, xmin)), math.Log(hurwitz.Zeta(alpha+nudge, xmin))
		information := max((below-2*here+above)/(nudge*nudge), 1e-12)
		step := ((below-above)/(2*nudge) - meanLog) / information
		last := alpha
		alpha = min(max(alpha+step, (alpha+1)/2, leastAlpha), 2*alpha, largestAlpha)
		if math.Abs(alpha-last) < 1e-7*alpha {
			break
		}
	}
	return alpha
}

// distance returns the Kolmogorov-Smirnov distance of the tail from first, taken
// at the counts that occur. It gives up once that reaches limit, and looks
// coarsely before finely so as to give up early.
func distance(h histogram.Histogram, first int, xmin, alpha, limit float64) float64 {
	whole, largest := hurwitz.Zeta(alpha, xmin), 0.0
	for stride := 1 << 18; stride >= 1; stride /= 8 {
		for i := first + stride - 1; i < len(h.Counts); i += stride {
			x := float64(h.Counts[i])
			fitted := math.Exp(-alpha*math.Log(x/xmin)) * hurwitz.Zeta(alpha, x) / whole
			if largest = max(largest, math.Abs(fitted-float64(h.AtLeast[i])/float64(h.AtLeast[first]))); largest >= limit {
				return largest
			}
		}
	}
	return largest
}
