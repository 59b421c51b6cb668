package popularity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/internal/parallel"
	"github.com/wlab/wlab/fit/model"
)

const (
	mostPieces = 12
	// A cliff, as after the images that every page loads, is steeper than any whole law.
	steepestPiece = 19
)

// piecewise is the family of broken lines with a number of pieces. Its shape is the
// first exponent, then the logarithm of a rank and the exponent from there on, and so on.
func (l *likelihood) piecewise(pieces int) family {
	// The last piece can trade its slope for any size of catalogue.
	const mostPerSeen = 20
	largest := math.Log(min(mostPerSeen*float64(l.histogram.Seen()), l.mostObjects()))
	low, high := make([]float64, 2*pieces-1), []float64{steepestPiece}
	for range pieces - 1 {
		high = append(high, largest, steepestPiece)
	}
	f := l.newFamily(model.LawPiecewiseZipf, low, high, func(x []float64) func(float64) float64 { return piecewiseWeight(piecewiseLaw(x).Pieces) })
	f.high[logObjects], f.tolerance = largest, 0.2
	f.record = func(x []float64, into *model.Popularity) { into.PiecewiseZipf = piecewiseLaw(x) }
	return f
}

func piecewiseLaw(x []float64) *model.PiecewiseZipf {
	law := &model.PiecewiseZipf{Objects: catalogue(x), Pieces: []model.ZipfPiece{{From: 1, Alpha: x[firstShape]}}}
	for piece := range slices.Chunk(x[firstShape+1:], 2) {
		law.Pieces = append(law.Pieces, model.ZipfPiece{From: math.Exp(piece[0]), Alpha: piece[1]})
	}
	slices.SortStableFunc(law.Pieces, func(a, b model.ZipfPiece) int { return cmp.Compare(a.From, b.From) })
	return law
}

// piecewiseWeight is the law's Weight, with those at the corners worked out once.
func piecewiseWeight(pieces []model.ZipfPiece) func(rank float64) float64 {
	logWeights := make([]float64, len(pieces))
	for i, last := range pieces[:len(pieces)-1] {
		logWeights[i+1] = logWeights[i] - last.Alpha*math.Log(pieces[i+1].From/last.From)
	}
	return func(rank float64) float64 {
		i := 0
		for i+1 < len(pieces) && pieces[i+1].From < rank {
			i++
		}
		return math.Exp(logWeights[i] - pieces[i].Alpha*math.Log(rank/pieces[i].From))
	}
}

// fitPiecewise adds pieces until the data accept the law, or it is close and one more
// piece does not pay by BIC. While it is poor, it goes on a little past that.
func (l *likelihood) fitPiecewise(ctx context.Context, jobs int) (estimate, error) {
	const patience = 4
	best := l.maximise(ctx, l.piecewise(2), l.start(l.outline(2)...))
	last, verdict := best, l.judge(best).Fit
	for pieces, failures := 3, 0; pieces <= mostPieces && verdict != model.FitGood && failures < patience; pieces++ {
		fits, err := parallel.Map(ctx, jobs, 2, func(i int) estimate {
			if i == 0 {
				return l.maximise(ctx, l.piecewise(pieces), l.start(l.outline(pieces)...))
			}
			return l.maximise(ctx, l.piecewise(pieces), l.split(last))
		})
		if err != nil {
			return best, err
		}
		if last = fits[0]; fits[1].logLikelihood > last.logLikelihood {
			last = fits[1]
		}
		switch fit, pays := l.judge(last).Fit, l.bic(last) < l.bic(best); {
		case verdict == model.FitPoor && (pays || fit != model.FitPoor), pays && fit != model.FitPoor:
			best, verdict, failures = last, fit, 0
		case verdict == model.FitPoor:
			failures++
		default:
			return best, nil
		}
	}
	return best, nil
}

// logPoints returns points of the observed curve, evenly spread on the log-log plot.
func (l *likelihood) logPoints() (logRanks, logCounts []float64) {
	const points = 60
	h, last := l.histogram, 0
	for point := range points + 1 {
		if rank := int(math.Round(math.Pow(float64(h.Seen()), float64(point)/points))); rank > last {
			logRanks, logCounts = append(logRanks, math.Log(float64(rank))), append(logCounts, math.Log(float64(h.AtRank(rank))))
			last = rank
		}
	}
	return logRanks, logCounts
}

// outline returns the shape of a broken line through points of the observed curve.
// It drops, one at a time, the corner that makes the smallest triangle with its neighbours.
func (l *likelihood) outline(pieces int) []float64 {
	xs, ys := l.logPoints()
	for len(xs) > pieces+1 {
		flattest, least := 1, math.Inf(1)
		for i := 1; i < len(xs)-1; i++ {
			if area := math.Abs((xs[i]-xs[i-1])*(ys[i+1]-ys[i-1]) - (xs[i+1]-xs[i-1])*(ys[i]-ys[i-1])); area < least {
				flattest, least = i, area
			}
		}
		xs, ys = slices.Delete(xs, flattest, flattest+1), slices.Delete(ys, flattest, flattest+1)
	}
	var shape []float64
	for piece := range pieces {
		i := min(piece, len(xs)-2)
		shape = append(shape, xs[i], (ys[i]-ys[i+1])/(xs[i+1]-xs[i]))
	}
	return shape[1:]
}

// split returns an estimate's parameters with one more corner, which changes nothing
// yet. It lies at the rank where bending the line promises most.
func (l *likelihood) split(e estimate) []float64 {
	const candidates = 16
	law, f := piecewiseLaw(e.x), l.piecewise(len(e.x)/2+1)
	var best []float64
	bestValue := math.Inf(-1)
	for i := 1; i <= candidates; i++ {
		logRank, alpha := e.x[logObjects]*float64(i)/(candidates+1), 0.0
		for _, piece := range law.Pieces {
			if math.Log(piece.From) <= logRank {
				alpha = piece.Alpha
			}
		}
		x := e.extended(logRank, alpha)
		if gain := l.problem(f).Promise(x); best == nil || gain > bestValue {
			best, bestValue = x, gain
		}
	}
	return best
}
