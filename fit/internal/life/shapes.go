package life

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit/internal/parallel"
	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

// An origin is a time of birth and a life.
type origin struct {
	birth float64
	life  model.Life
}

// A dated object has origins drawn from its posterior distribution.
type dated struct {
	Object
	origins []origin
}

const (
	// mostDated bounds the objects on which shapes are tested and estimated.
	mostDated    = 500
	originsDrawn = 4
)

// date draws a kind for each object, and origins for those that then age. It is
// the same for any number of cores.
func (r *result) date(ctx context.Context) []dated {
	type pick struct {
		object int
		kind   kind
	}
	var picks []pick
	random := rand.New(rand.NewPCG(1, 0x5a9e))
	for i := 0; i < len(r.members) && len(picks) < mostDated; i++ {
		if k := kind(drawIndex(floats.CumSum(make([]float64, kinds), r.members[i].chances[:]), random)); k != steady {
			picks = append(picks, pick{i, k})
		}
	}
	prior, parts := r.newPrior(r.x), slices.Collect(slices.Chunk(picks, chunk))
	drawn, _ := parallel.Map(ctx, r.jobs, len(parts), func(part int) (objects []dated) { // Fit reports a cancellation
		x, random := r.examiner(), rand.New(rand.NewPCG(uint64(part), 0x5a9e))
		for _, p := range parts[part] {
			objects = append(objects, dated{r.log.Objects[p.object], r.drawOrigins(x, prior, p.object, p.kind, random)})
		}
		return objects
	})
	return slices.Concat(drawn...)
}

func drawIndex(totals []float64, random *rand.Rand) int {
	return min(sort.SearchFloat64s(totals, (1-random.Float64())*totals[len(totals)-1]), len(totals)-1)
}

func (r *result) drawOrigins(x *examiner, pr *prior, object int, k kind, random *rand.Rand) []origin {
	times, g := r.log.Objects[object].Times, r.grids[k]
	steps := r.window.stepsBefore(times, r.log.onset(times))
	best, done := x.tabulate(k, steps, times)
	cells, counts, total := g.cells(), pr.countChances(&r.objects[object]), 0.0
	totals := x.values[k][:done*cells]
	for i, value := range totals {
		if value > best-withinKind {
			h := g.hypothesis(i%cells, steps[i/cells].era, steps[i/cells].seen(k, i%cells), math.Exp(value-best))
			total += pr.hypothesis(k, &h) * h.countChance(&counts)
		}
		totals[i] = total
	}
	origins := make([]origin, originsDrawn)
	for i := range origins {
		at := drawIndex(totals, random)
		origins[i] = origin{steps[at/cells].birth, g.life(k, at%cells)}
	}
	return origins
}

// testShapes tests the fitted lives against the ages at which objects were requested.
//
// If the model holds, an origin drawn from an object's posterior is distributed as its
// true one, so the share of its seen life that has passed at each request is uniform.
// The test is Neyman's smooth test of that: the sums of the first Legendre polynomials
// must be near 0. Their covariance is taken across objects, so requests that come in
// clusters do not make it reject.
func (l *Log) testShapes(objects []dated) *model.ShapeTest {
	const degrees, bins, leastObjects = 6, 10, 20
	const rejectBelow, closeWithin = 0.01, 0.05
	sum, covariance := mat.NewVecDense(degrees, nil), mat.NewSymDense(degrees, nil)
	var passed [bins]float64
	for _, object := range objects {
		score := make([]float64, degrees)
		for _, o := range object.origins {
			seen := l.shareBetween(o.life, o.birth, 0, l.days())
			for _, time := range object.Times[sort.SearchFloat64s(object.Times, o.birth):] {
				u := min(l.shareBetween(o.life, o.birth, 0, time)/max(seen, 1e-12), 1)
				addLegendre(score, 2*u-1)
				passed[min(int(u*bins), bins-1)]++
			}
		}
		sum.AddVec(sum, mat.NewVecDense(degrees, score))
		covariance.SymRankOne(covariance, 1, mat.NewVecDense(degrees, score))
	}
	test := &model.ShapeTest{PValue: distuv.ChiSquared{K: degrees}.Survival(mat.Inner(sum, search.Covariance(covariance), sum))}
	for _, requests := range passed {
		test.Misplaced += max(requests/max(floats.Sum(passed[:]), 1)-1.0/bins, 0)
	}
	switch {
	case len(objects) < leastObjects:
		test.Fit = model.FitUnknown
	case test.PValue >= rejectBelow:
		test.Fit = model.FitGood
	case test.Misplaced <= closeWithin:
		test.Fit = model.FitClose
	default:
		test.Fit = model.FitPoor
	}
	return test
}

// addLegendre adds to sums the Legendre polynomials at x, from the first degree up.
func addLegendre(sums []float64, x float64) {
	before, value := 1.0, x
	for i := range sums {
		sums[i] += value
		n := float64(i + 1)
		before, value = value, ((2*n+1)*x*value-n*before)/(n+1)
	}
}

func rejected(test *model.ShapeTest) bool {
	return test != nil && (test.Fit == model.FitClose || test.Fit == model.FitPoor)
}

// checkShapes tests the named shapes. Where the log rejects them, it lets an empirical
// curve compete with them, and returns that fit if the curve earns its place.
func (r *result) checkShapes(ctx context.Context) (*result, error) {
	if r.ageingObjects() == 0 {
		return r, nil
	}
	r.named = r.log.testShapes(r.date(ctx))
	if r.final = r.named; !rejected(r.named) {
		return r, nil
	}
	with, err := r.addEmpirical(ctx)
	if err != nil || with == nil {
		return r, err
	}
	with.named, with.final = r.named, with.log.testShapes(with.date(ctx))
	return with, nil
}
