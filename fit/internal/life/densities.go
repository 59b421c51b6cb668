package life

import (
	"math"
	"slices"
)

// densities sets row to the sum over ages of the log-density of each cell's life.
func (x *examiner) densities(k kind, row []float64) {
	scales, shapes := x.grids[k].values[scaleAxis], x.grids[k].values[shapeAxis]
	n, sum, squares := float64(len(x.ages)), 0.0, 0.0
	switch k {
	case lognormal:
		for _, age := range x.ages {
			logAge := math.Log(age)
			sum, squares = sum+logAge, squares+logAge*logAge
		}
		for j, sigma := range shapes {
			constant, precision := -sum-n*math.Log(sigma*math.Sqrt(2*math.Pi)), 0.5/(sigma*sigma)
			for i, mu := range scales {
				row[i*len(shapes)+j] = constant - precision*(squares-2*mu*sum+n*mu*mu)
			}
		}
	case pareto:
		for j, shape := range shapes {
			row[j] = n * math.Log(shape)
		}
		// The first row holds each shape's constant, so it is overwritten last.
		for i, logScale := range slices.Backward(scales) {
			logs := sumLog1p(x.ages, math.Exp(-logScale))
			for j, shape := range shapes {
				row[i*len(shapes)+j] = row[j] - n*logScale - (shape+1)*logs
			}
		}
	case exponential:
		for _, age := range x.ages {
			sum += age
		}
		for i, logScale := range scales {
			row[i] = -n*logScale - sum*math.Exp(-logScale)
		}
	case empirical:
		curve := x.grids[k].curve
		if x.logDensities == nil {
			x.logDensities = logDensities(curve)
		}
		for i, logScale := range scales {
			row[i] = sumOverCurve(x.ages, math.Exp(logScale), curve.AgeDays, x.logDensities) - n*logScale
		}
	default:
		row[0] = -n * math.Log(x.log.exposure(0, x.log.days()))
	}
}

// sumLog1p returns the sum of ln(1 + factor·value), by one logarithm for many terms.
func sumLog1p(values []float64, factor float64) float64 {
	const terms = 48 // each is below 1e6, so their product cannot overflow
	total := 0.0
	for len(values) > 0 {
		part := values[:min(len(values), terms)]
		values = values[len(part):]
		even, odd := 1.0, 1.0
		for ; len(part) >= 2; part = part[2:] {
			even, odd = even*(1+factor*part[0]), odd*(1+factor*part[1])
		}
		if len(part) == 1 {
			even *= 1 + factor*part[0]
		}
		total += math.Log(even * odd)
	}
	return total
}
