package life

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/wlab/wlab/fit/internal/parallel"
	"github.com/wlab/wlab/fit/internal/search"
)

// The layout of the parameters. First come logarithms of relative numbers of
// objects, then a mean and the logarithm of a spread for each kind and axis.
const (
	firstKind      = 0
	firstEra       = firstKind + int(kinds)
	firstSteady    = firstEra + eras
	firstWeight    = firstSteady + len(unevenness)
	firstSpread    = firstWeight + weightPoints
	parameterCount = firstSpread + 4*int(kinds)
)

func spreadIndex(k kind, axis int) int { return firstSpread + 4*int(k) + 2*axis }

// ridge is the precision of a weak normal prior on the relative numbers, which
// would otherwise be free to share a factor or to run to minus infinity.
const ridge = 0.02

// chunk is the number of objects in one piece of parallel work. Sums are taken in
// the same order for any number of cores.
const chunk = 64

// A population is the likelihood of a log's objects on one set of grids.
type population struct {
	log     Log
	grids   [kinds]grid
	window  *window
	active  [kinds]bool
	objects []evidence
	// everyone stands for all the objects that could have been in the log.
	everyone evidence
	jobs     int
}

type estimate struct {
	x     []float64
	value float64
}

func newPopulation(ctx context.Context, log Log, grids [kinds]grid, jobs int) (*population, error) {
	p := &population{log: log, grids: grids, objects: make([]evidence, len(log.Objects)), jobs: jobs}
	for k, g := range grids {
		p.active[k] = g.cells() > 0
	}
	window, err := newWindow(ctx, &p.log, grids, jobs)
	if err != nil {
		return nil, err
	}
	p.window = window
	p.everyone = p.examiner().everyone()
	p.everyone.counts = reachChances(log.MinRequests, log.MinRequests)
	p.inChunks(ctx, func(from, to int) float64 {
		x := p.examiner()
		for i := from; i < to; i++ {
			p.objects[i] = x.examine(log.Objects[i])
			p.objects[i].counts = countChances(log.Objects[i].Requests, log.MinRequests)
		}
		return 0
	})
	return p, ctx.Err()
}

func (p *population) examiner() *examiner {
	return &examiner{log: &p.log, grids: p.grids, window: p.window}
}

// inChunks sums work over all objects. The sum means nothing once ctx is cancelled, which Fit reports.
func (p *population) inChunks(ctx context.Context, work func(from, to int) float64) float64 {
	sums, _ := parallel.Map(ctx, p.jobs, (len(p.objects)+chunk-1)/chunk, func(i int) float64 {
		return work(i*chunk, min((i+1)*chunk, len(p.objects)))
	})
	return floats.Sum(sums)
}

// startScales are first guesses at each kind's time scale, as shares of the log's
// length. A wide class can swallow a small one, so each kind in turn starts as the short-lived one.
var startScales = [][kinds]float64{{0.2, 0.01, 0.05, 1, 1}, {0.02, 0.1, 0.2, 1, 1}, {0.1, 0.1, 0.005, 1, 1}}

// start spreads each class widely about its scale, and takes the weights from the counts.
func (p *population) start(scales [kinds]float64) []float64 {
	x := make([]float64, parameterCount)
	for era := range startEra {
		x[firstEra+era] = -1
	}
	for i := range unevenness {
		x[firstSteady+i] = -1
	}
	var objects [weightPoints]float64
	for _, object := range p.log.Objects {
		point := (math.Log(float64(object.Requests)/float64(p.log.MinRequests)) - lightest) / latticeStep
		objects[min(int(math.Round(point)), weightPoints-1)]++
	}
	for point, count := range objects {
		x[firstWeight+point] = math.Log(count + 0.1)
	}
	for _, k := range allKinds {
		scale, shape := spreadIndex(k, scaleAxis), spreadIndex(k, shapeAxis)
		x[scale], x[scale+1], x[shape], x[shape+1] = math.Log(p.log.days()*scales[k]), 0.2, 1.3, -0.7
	}
	return x
}

func (p *population) bounds() (low, high []float64) {
	low, high = slices.Repeat([]float64{-20}, parameterCount), slices.Repeat([]float64{20}, parameterCount)
	for _, k := range allKinds {
		for axis := 0; axis < k.axes() && p.grids[k].cells() > 0; axis++ {
			values, at := p.grids[k].values[axis], spreadIndex(k, axis)
			low[at], high[at] = values[0], values[len(values)-1]
			// A spread below half a step would be lost between the grid's points.
			low[at+1], high[at+1] = math.Log((values[1]-values[0])/2), math.Log((high[at]-low[at])/2)
		}
	}
	return low, high
}

func (p *population) maximise(ctx context.Context, start []float64, tolerance float64) estimate {
	low, high := p.bounds()
	x, value := search.Problem{
		Low: low, High: high, Tolerance: tolerance,
		Value: func(x []float64) float64 { return p.value(ctx, x) },
		Slope: func(x []float64) ([]float64, *mat.SymDense) { return p.slope(ctx, x) },
	}.Maximise(ctx, start)
	return estimate{x, value}
}

func (p *population) value(ctx context.Context, x []float64) float64 {
	prior := p.newPrior(x)
	total := p.inChunks(ctx, func(from, to int) (sum float64) {
		for i := from; i < to; i++ {
			sum += math.Log(prior.chance(&p.objects[i]))
		}
		return sum
	})
	penalty := ridge / 2 * floats.Dot(x[:firstSpread], x[:firstSpread])
	return total - float64(len(p.objects))*math.Log(prior.chance(&p.everyone)) - penalty
}

// slope returns the gradient, and as information the sum of each object's score times itself.
func (p *population) slope(ctx context.Context, x []float64) ([]float64, *mat.SymDense) {
	prior := p.newPrior(x)
	expected := prior.posterior(&p.everyone).score
	scores := mat.NewDense(len(p.objects), parameterCount, nil)
	p.inChunks(ctx, func(from, to int) float64 {
		for i := from; i < to; i++ {
			observed := prior.posterior(&p.objects[i]).score
			floats.SubTo(scores.RawRowView(i), observed[:], expected[:])
		}
		return 0
	})
	gradient, information := make([]float64, parameterCount), mat.NewSymDense(parameterCount, nil)
	for i := range p.objects {
		floats.Add(gradient, scores.RawRowView(i))
	}
	information.SymOuterK(1, scores.T())
	for i := range firstSpread {
		gradient[i] -= ridge * x[i]
		information.SetSym(i, i, information.At(i, i)+ridge)
	}
	return gradient, information
}

// omitted returns the terms that value leaves out because no parameter changes
// them. They are needed to compare two courses of the site's traffic.
func (p *population) omitted() (total float64) {
	for i, object := range p.log.Objects {
		total += p.objects[i].logScale
		for _, time := range object.Times {
			total += math.Log(p.log.traffic[p.log.stretchAt(time)].level)
		}
	}
	return total
}
