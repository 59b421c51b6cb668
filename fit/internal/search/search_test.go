package search

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// normal is the log-likelihood of a point whose two coordinates have variance 1 and correlation 0.8.
func normal(mean [2]float64, low, high []float64) Problem {
	precision := mat.NewSymDense(2, []float64{1 / 0.36, -0.8 / 0.36, -0.8 / 0.36, 1 / 0.36})
	miss := func(x []float64) *mat.VecDense { return mat.NewVecDense(2, []float64{mean[0] - x[0], mean[1] - x[1]}) }
	return Problem{
		Low: low, High: high, Tolerance: 1e-9,
		Value: func(x []float64) float64 { return -mat.Inner(miss(x), precision, miss(x)) / 2 },
		Slope: func(x []float64) ([]float64, *mat.SymDense) {
			var gradient mat.VecDense
			gradient.MulVec(precision, miss(x))
			return gradient.RawVector().Data, precision
		},
	}
}

func wantNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestMaximiseFindsTheTopWithinBounds(t *testing.T) {
	x, value := normal([2]float64{3, -4}, []float64{-9, -9}, []float64{9, 9}).Maximise(t.Context(), []float64{-8, 8})
	wantNear(t, "the free top", math.Hypot(x[0]-3, x[1]+4)-value, 0, 1e-3)
	// With the first held at 1, the second is at its conditional mean.
	x, _ = normal([2]float64{3, -4}, []float64{-9, -9}, []float64{1, 9}).Maximise(t.Context(), []float64{0, 0})
	wantNear(t, "the bounded top", math.Hypot(x[0]-1, x[1]-(-4+0.8*(1-3))), 0, 1e-3)
}

func TestMaximiseAvoidsImpossiblePoints(t *testing.T) {
	p := normal([2]float64{3, 3}, []float64{-9, -9}, []float64{9, 9})
	value := p.Value
	p.Value = func(x []float64) float64 { return value(x) + 0*math.Sqrt(2-x[0]) }
	if x, reached := p.Maximise(t.Context(), []float64{0, 0}); !(x[0] > 1.9 && x[0] <= 2) || math.IsNaN(reached) {
		t.Errorf("reached %v with the value %v", x, reached)
	}
}

func TestProfileOfANormalIsItsMarginalInterval(t *testing.T) {
	low, high := normal([2]float64{3, -4}, []float64{2, -9}, []float64{9, 9}).Profile(t.Context(), []float64{3, -4}, 0, Z95)
	wantNear(t, "the end that a bound cuts", low, 2, 0)
	wantNear(t, "the free end", high, 3+Z95, 0.03)
}

// The log-likelihood -x⁴ has no curvature at its top, so standard errors say nothing.
func TestProfileHoldsWhereTheInformationVanishes(t *testing.T) {
	p := Problem{
		Low: []float64{0}, High: []float64{50}, Tolerance: 1e-9,
		Value: func(x []float64) float64 { return -math.Pow(x[0], 4) },
		Slope: func(x []float64) ([]float64, *mat.SymDense) {
			return []float64{-4 * x[0] * x[0] * x[0]}, mat.NewSymDense(1, []float64{12 * x[0] * x[0]})
		},
	}
	low, high := p.Profile(t.Context(), []float64{0}, 0, Z95)
	wantNear(t, "the low end", low, 0, 0)
	wantNear(t, "the high end", high, math.Pow(Z95*Z95/2, 0.25), 0.01)
}

func TestErrorsOfKnownAndUnknownDirections(t *testing.T) {
	// Only the sum of the two parameters is measured, with variance 1.
	covariance := Covariance(mat.NewSymDense(2, []float64{1, 1, 1, 1}))
	wantNear(t, "the error of the sum", StandardError(func(x []float64) float64 { return x[0] + x[1] }, []float64{1, 2}, covariance), 1, 1e-3)
	if got := StandardError(func(x []float64) float64 { return x[0] - x[1] }, []float64{1, 2}, covariance); got < 100 || math.IsInf(got, 0) {
		t.Errorf("the error of the difference is %v, want a large finite one", got)
	}
}

func TestRoot(t *testing.T) {
	wantNear(t, "the root", Root(math.Log, 0.1, 30, 1e-9), 1, 1e-9)
	wantNear(t, "the end nearer a root", Root(math.Log, 2, 30, 1e-9), 2, 1e-9)
}
