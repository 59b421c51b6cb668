// Package search maximises likelihoods by damped Fisher scoring within bounds.
//
// Scoring needs tens of evaluations where a general optimiser needs hundreds, and
// its information matrix also gives the confidence intervals.
package search

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Z95 is the number of standard errors on each side of a 95% interval.
const Z95 = 1.959964

// A Problem is a log-likelihood whose parameters all vary on a scale of about 1.
type Problem struct {
	Low, High []float64
	// Value may return NaN or -Inf for an impossible point.
	Value func(x []float64) float64
	// Slope returns the gradient and the information matrix.
	Slope func(x []float64) ([]float64, *mat.SymDense)
	// Tolerance is the gain in log-likelihood that is not worth another step.
	Tolerance float64
}

const (
	maxSteps   = 80
	maxMove    = 1.5
	minDamping = 1e-6
	maxDamping = 1e16
)

// Maximise climbs from start, and returns the point reached and its value. It
// stops early when ctx is cancelled.
func (p Problem) Maximise(ctx context.Context, start []float64) ([]float64, float64) {
	x := p.clamp(slices.Clone(start))
	value := p.Value(x)
	damping := 1e-2
	for step := 0; step < maxSteps && ctx.Err() == nil; step++ {
		gradient, information := p.Slope(x)
		gain, refusals := 0.0, 0
		for ; damping < maxDamping; damping *= 8 {
			trial, promised := p.step(x, gradient, information, damping)
			if promised < p.Tolerance/100 {
				break
			}
			if trial != nil {
				if next := p.Value(trial); next > value {
					x, gain, value = trial, next-value, next
					break
				}
			}
			refusals++
		}
		if gain < p.Tolerance {
			break
		}
		if refusals == 0 {
			damping = max(damping/8, minDamping)
		}
	}
	return x, value
}

func (p Problem) clamp(x []float64) []float64 {
	for i := range x {
		x[i] = min(max(x[i], p.Low[i]), p.High[i])
	}
	return x
}

// step returns the damped Newton step's end and the gain that it promises, or nil
// if it is too long. A parameter that would cross a bound stops there, and the
// others are solved for again.
func (p Problem) step(x, gradient []float64, information *mat.SymDense, damping float64) ([]float64, float64) {
	n := len(x)
	move, held := make([]float64, n), make([]bool, n)
	for i := range x {
		held[i] = x[i] <= p.Low[i] && gradient[i] <= 0 || x[i] >= p.High[i] && gradient[i] >= 0
	}
	for crossed := true; crossed; {
		if !solveFree(move, held, gradient, information, damping) {
			return nil, math.Inf(1)
		}
		crossed = false
		for i := range x {
			if end := x[i] + move[i]; !held[i] && (end < p.Low[i] || end > p.High[i]) {
				move[i], held[i], crossed = min(max(end, p.Low[i]), p.High[i])-x[i], true, true
			}
		}
	}
	promised := 0.0
	for i := range x {
		if !(math.Abs(move[i]) <= maxMove) {
			return nil, math.Inf(1)
		}
		promised += gradient[i] * move[i]
		move[i] += x[i]
	}
	if promised < 0 {
		return nil, math.Inf(1)
	}
	return p.clamp(move), promised
}

// solveFree fills in the moves of the parameters that are not held, given the moves of those that are.
func solveFree(move []float64, held []bool, gradient []float64, information *mat.SymDense, damping float64) bool {
	n := len(move)
	system, pull := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		if held[i] {
			system.SetSym(i, i, 1)
			pull.SetVec(i, move[i])
			continue
		}
		total := gradient[i]
		for j := range n {
			if held[j] {
				total -= information.At(i, j) * move[j]
			} else if j > i {
				system.SetSym(i, j, information.At(i, j))
			}
		}
		system.SetSym(i, i, information.At(i, i)+damping)
		pull.SetVec(i, total)
	}
	var factors mat.Cholesky
	if !factors.Factorize(system) {
		return false
	}
	// An ill-conditioned system still gives a step, which the caller tries before it trusts.
	_ = factors.SolveVecTo(mat.NewVecDense(n, move), pull)
	return true
}

// Covariance inverts an information matrix. A direction that the data say nothing
// about gets a very large variance, not an error.
func Covariance(information *mat.SymDense) *mat.SymDense {
	const leastInformation = 1e-4
	n := information.SymmetricDim()
	covariance := mat.NewSymDense(n, nil)
	var eigen mat.EigenSym
	if !eigen.Factorize(information, true) {
		for i := range n {
			covariance.SetSym(i, i, 1/leastInformation)
		}
		return covariance
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i, value := range eigen.Values(nil) {
		covariance.SymRankOne(covariance, 1/max(value, leastInformation), vectors.ColView(i))
	}
	return covariance
}

// StandardError returns the standard error of f at the estimate x, by the delta method.
func StandardError(f func(x []float64) float64, x []float64, covariance mat.Matrix) float64 {
	const nudge = 1e-5
	gradient, base, moved := mat.NewVecDense(len(x), nil), f(x), slices.Clone(x)
	for i := range x {
		moved[i] += nudge
		gradient.SetVec(i, (f(moved)-base)/nudge)
		moved[i] = x[i]
	}
	return math.Sqrt(max(mat.Inner(gradient, covariance, gradient), 0))
}

// Promise returns the gain that a cautious step from x promises, without taking it.
func (p Problem) Promise(x []float64) float64 {
	gradient, information := p.Slope(x)
	for damping := 1.0; damping < maxDamping; damping *= 8 {
		if end, promised := p.step(x, gradient, information, damping); end != nil {
			return promised
		}
	}
	return 0
}
