package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/fit/model"
)

func knownCounts() []knownWorkload {
	zipf := func(name string, alpha float64, objects, requests int) knownWorkload {
		return knownWorkload{
			name, fitDrawn(objects, requests, func(rank float64, _ *rand.Rand) float64 { return math.Pow(rank, -alpha) }),
			[]knownEstimate{{"alpha", alpha, zipfAlpha}, {"catalogue", float64(objects), zipfCatalogue}}, nil,
		}
	}
	notZipf := []knownVerdict{{"not Zipf", rejectsZipf}, {"regenerates", regeneratesObjects}}
	return []knownWorkload{
		zipf("Zipf", 0.8, 5000, 50_000),
		zipf("Zipf, mostly unseen", 1.2, 50_000, 30_000),
		zipf("equal popularity", 0, 20_000, 20_000),
		{
			"Zipf with a flat head", fitDrawn(20_000, 200_000, func(rank float64, _ *rand.Rand) float64 { return math.Pow(max(rank, 50), -0.9) }),
			[]knownEstimate{{"slope past the head", 0.9, slopePastHead}}, notZipf,
		},
		{"lognormal popularity", fitDrawn(4000, 60_000, func(_ float64, random *rand.Rand) float64 { return math.Exp(2 * random.NormFloat64()) }), nil, notZipf},
		{"hot and cold objects", fitDrawn(3000, 30_000, func(rank float64, _ *rand.Rand) float64 { return math.Pow(20, min(math.Floor(200/rank), 1)) }), nil, notZipf},
		{"power-law counts", fitPowerLaw(0), []knownEstimate{{"tail alpha", 2.5, tailAlpha}}, nil},
		{"the same, xmin 3", fitPowerLaw(3), []knownEstimate{{"tail alpha", 2.5, tailAlpha}}, nil},
	}
}

// drawCounts draws requests one by one from weights by rank.
func drawCounts(objects, requests int, weight func(rank float64, random *rand.Rand) float64, random *rand.Rand) []int64 {
	totals, counts := make([]float64, objects), make([]int64, objects)
	for i := range totals {
		totals[i] = weight(float64(i+1), random)
	}
	floats.CumSum(totals, totals)
	for range requests {
		counts[sort.SearchFloat64s(totals, random.Float64()*totals[objects-1])]++
	}
	return counts
}

func fitDrawn(objects, requests int, weight func(rank float64, random *rand.Rand) float64) func(context.Context, *rand.Rand) (*model.Model, error) {
	return func(ctx context.Context, random *rand.Rand) (*model.Model, error) {
		return fit.Counts(ctx, drawCounts(objects, requests, weight, random), fit.Options{Jobs: 1})
	}
}

func fitPowerLaw(xmin int64) func(context.Context, *rand.Rand) (*model.Model, error) {
	return func(ctx context.Context, random *rand.Rand) (*model.Model, error) {
		law, counts := rand.NewZipf(random, 2.5, 1, 1<<40), make([]int64, 3000)
		for i := range counts {
			counts[i] = int64(law.Uint64()) + 1
		}
		return fit.Counts(ctx, counts, fit.Options{Jobs: 1, XMin: xmin})
	}
}

func zipfAlpha(m *model.Model) (float64, *model.Interval, bool) {
	return m.Popularity.Zipf.Alpha, m.Popularity.Zipf.AlphaInterval, true
}

func zipfCatalogue(m *model.Model) (float64, *model.Interval, bool) {
	return float64(m.Popularity.Zipf.Objects), m.Popularity.Zipf.ObjectsInterval, true
}

func slopePastHead(m *model.Model) (float64, *model.Interval, bool) {
	return m.Popularity.Zipf.PastHead.Alpha, m.Popularity.Zipf.PastHead.AlphaInterval, true
}

func tailAlpha(m *model.Model) (float64, *model.Interval, bool) {
	return m.Popularity.PowerLawTail.Alpha, m.Popularity.PowerLawTail.AlphaInterval, true
}

func rejectsZipf(m *model.Model) bool { return m.Popularity.Zipf.Matched }

// regeneratesObjects reports whether a plain Zipf generator yields the log's number of objects within 5%.
func regeneratesObjects(m *model.Model) bool {
	zipf, log := m.Popularity.Zipf, m.Popularity.Observed
	counts := drawCounts(zipf.Objects, int(log.Requests),
		func(rank float64, _ *rand.Rand) float64 { return math.Pow(rank, -zipf.Alpha) }, rand.New(rand.NewPCG(uint64(log.Objects), 1)))
	seen := len(slices.DeleteFunc(counts, func(count int64) bool { return count == 0 }))
	return math.Abs(float64(seen)/float64(log.Objects)-1) <= 0.05
}
