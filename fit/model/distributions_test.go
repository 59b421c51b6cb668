package model

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestLivesAndVariatesEqualGonum(t *testing.T) {
	for _, u := range []float64{0.01, 0.5, 0.9} {
		for life, want := range map[Life]float64{
			{Kind: KindLognormal, LogScale: 3, Shape: 1.1}:         distuv.LogNormal{Mu: 3, Sigma: 1.1}.Quantile(u),
			{Kind: KindPareto, LogScale: math.Log(2), Shape: 1.7}:  distuv.Pareto{Xm: 2, Alpha: 1.7}.Quantile(u) - 2,
			{Kind: KindExponential, LogScale: math.Ln10, Shape: 0}: distuv.Exponential{Rate: 0.1}.Quantile(u),
		} {
			if got := life.Quantile(u); math.Abs(got/want-1) > 1e-9 || math.Abs(life.CDF(want)-u) > 1e-9 {
				t.Errorf("%+v at %v: got %v, want %v", life, u, got, want)
			}
		}
		pareto, exponential := distuv.Pareto{Xm: 2, Alpha: 1.1}, distuv.Exponential{Rate: 0.25}
		for variate, want := range map[Variate]float64{
			{Kind: KindPareto, Shape: 1.1, Min: 2, Max: 30}:  pareto.Quantile(u * pareto.CDF(30)),
			{Kind: KindExponential, Mean: 5, Min: 1, Max: 9}: 1 + exponential.Quantile(u*exponential.CDF(8)),
		} {
			if got := variate.Quantile(u); math.Abs(got/want-1) > 1e-9 {
				t.Errorf("%+v at %v: got %v, want %v", variate, u, got, want)
			}
		}
	}
}

func TestGeneralizedZipfEqualsMediSynsFormula(t *testing.T) {
	const k, alpha, top = 12.0, 1.2, 30_000.0
	law := GeneralizedZipf{Alpha: alpha, K: k, Top: top, Objects: 100_000}
	for _, x := range []float64{1, 2, 50, 5000, 100_000} {
		want := max(k*((top+k-1)/k/math.Pow((x+k-1)/k, alpha)-1)+1, 0)
		if got := top * law.Weight(x); math.Abs(got-want) > 1e-7 {
			t.Errorf("rank %v: got %v, want %v", x, got, want)
		}
	}
}

func TestImpossiblePartsAreNamedByKey(t *testing.T) {
	zipf := &Zipf{Alpha: 1, Objects: 10}
	for key, part := range map[string]interface{ Validate() error }{
		"zipf.alpha":               &Popularity{Zipf: &Zipf{Alpha: math.NaN(), Objects: 10}},
		"best":                     &Popularity{Best: LawExponential, Zipf: zipf},
		"multi_selection_zipf.k":   &Popularity{MultiSelectionZipf: &MultiSelectionZipf{K: 6, Theta: 1, Objects: 5}},
		"classes.0.mu":             &LifeCycle{Classes: []LifeClass{{Kind: KindLognormal, Share: 1}}},
		"births.batch.min":         &LifeCycle{Classes: []LifeClass{{Kind: KindSteady, Share: 1}}, Births: &Births{Batch: &Variate{Kind: KindPareto, Shape: 1}}},
		"hourly":                   &Rhythm{Hourly: []float64{1, 2}},
		"weekday":                  &Rhythm{Weekday: make([]float64, 7)},
		"quantiles.1.bytes":        &Sizes{Quantiles: []SizeQuantile{{Bytes: 9}, {Share: 1, Bytes: 3}}},
		"durations.0.mean_seconds": &Streams{Durations: []DurationClass{{Share: 1}}},
	} {
		if err := part.Validate(); err == nil || !strings.HasPrefix(err.Error(), key+" ") {
			t.Errorf("%s: got %v", key, err)
		}
	}
}
