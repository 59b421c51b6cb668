package search

import (
	"context"
	"math"
	"slices"
)

// Profile returns the profile-likelihood interval of one parameter: the values at
// which the best log-likelihood over all the others is within z²/2 of that at the
// estimate x. Unlike the estimate ± z standard errors, it holds at a bound, and
// where the likelihood is far from a parabola.
func (p Problem) Profile(ctx context.Context, x []float64, parameter int, z float64) (low, high float64) {
	_, information := p.Slope(x)
	step := min(z*math.Sqrt(Covariance(information).At(parameter, parameter)), 1)
	best, held := p.Value(x), p
	held.Low, held.High = slices.Clone(p.Low), slices.Clone(p.High)
	end := func(bound float64) float64 {
		inside := x
		// excess is about linear in the distance, and crosses 0 at the end of the interval.
		excess := func(distance float64) float64 {
			value := x[parameter] + math.Copysign(distance, bound-x[parameter])
			held.Low[parameter], held.High[parameter] = value, value
			reached, logLikelihood := held.Maximise(ctx, inside)
			excess := math.Sqrt(2*max(best-logLikelihood, 0)) - z
			if excess < 0 {
				inside = reached
			}
			return excess
		}
		room := math.Abs(bound - x[parameter])
		near, nearExcess, far := 0.0, -z, min(max(step, 1e-9), room)
		farExcess := excess(far)
		for ; farExcess < 0; farExcess = excess(far) {
			if far == room {
				return bound
			}
			near, nearExcess, far = far, farExcess, min(2*far, room)
		}
		// False position, kept off the ends so that a steep side cannot stall it.
		for range 20 {
			between := near + (far-near)*min(max(nearExcess/(nearExcess-farExcess), 0.1), 0.95)
			switch miss := excess(between); {
			case math.Abs(miss) < z/100:
				return x[parameter] + math.Copysign(between, bound-x[parameter])
			case miss < 0:
				near, nearExcess = between, miss
			default:
				far, farExcess = between, min(miss, 10*z)
			}
		}
		return x[parameter] + math.Copysign(far, bound-x[parameter])
	}
	return end(p.Low[parameter]), end(p.High[parameter])
}

// Root returns where a rising function crosses 0, to within precision, by
// bisection. It returns the nearer end if there is no crossing.
func Root(f func(float64) float64, low, high, precision float64) float64 {
	for high-low > precision {
		if middle := (low + high) / 2; f(middle) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
