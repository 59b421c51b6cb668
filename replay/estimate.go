package replay

import (
	"context"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/replay/internal/sampling"
	"github.com/wlab/wlab/traces"
)

// sampleMeasure marks an estimate.
var sampleMeasure = catalog.Measure{Name: "sample", Title: "Scale of the sample that was replayed", Unit: catalog.Share}

// leastEstimated is the length up to which a trace is replayed in full. Tests lower it.
var leastEstimated int64 = 3_000_000

const (
	// The shares are powers of two, as the sizes of a policy's tables are.
	largestSample, sampleGrowth = 1.0 / 8, 4
	// A sample that would have fewer requests is not taken.
	fewestSampled = 150_000
	// fewestResidents is how many objects a scaled cache must hold for
	// its result to be taken. With fewer, one more or less changes what a policy does.
	fewestResidents = 500

	// controlTolerance is how far off a sample may be on the run that is known exactly,
	// and settledTolerance how far apart the estimates from two samples. From
	// hopelessApart no later sample will do. All hold for hits and for bytes.
	controlTolerance, settledTolerance, hopelessApart = 0.01, 0.0035, 0.025
)

// Estimate is [Run], but faster on a trace of over three million requests.
//
// The first setup of each Size, its control, is replayed in full. The others are
// replayed beside it on a sample of the objects, and corrected by how far off the
// control is there. The sample grows until two estimates in a row are within 0.35
// point; a setup for which they never are is replayed in full. An estimate holds
// Counts for the whole trace, and the one Measure "sample": the share of the capacity.
//
// A policy that is not known to behave on a sample as on the whole is always replayed
// in full. So is a setup with a warm-up or a window, and so are all with the options
// Policies, Log, Lifetimes or Outcomes. Any failure is an error for all, and
// Options.Finished is not called.
func Estimate(ctx context.Context, t *traces.Trace, setups []Setup, o Options) ([]Result, error) {
	o.Finished = nil
	if t.Len() <= leastEstimated || o.Policies != nil || o.Log != nil || o.Lifetimes != nil || o.Outcomes != nil {
		return Run(ctx, t, setups, o)
	}
	e := &estimator{machine: newMachine(o), trace: t, progress: o.Progress, setups: setups, controlOf: findControls(setups), results: make([]Result, len(setups))}
	var byMethod [sampling.Methods][]int
	for i := range setups {
		method := e.methodFor(i)
		byMethod[method] = append(byMethod[method], i)
	}
	if err := e.runInFull(ctx, byMethod[sampling.Unchecked]); err != nil {
		return nil, err
	}
	// Taking a sample keeps one core busy, so the methods go side by side.
	group, ctx := errgroup.WithContext(ctx)
	for method := sampling.Even; method < sampling.Methods; method++ {
		group.Go(func() error {
			unsettled, err := e.estimate(ctx, method, byMethod[method])
			if err != nil {
				return err
			}
			e.advance(len(byMethod[method]) - len(unsettled))
			// The policies that come later in a grid are mostly the slower ones.
			slices.Sort(unsettled)
			slices.Reverse(unsettled)
			return e.runInFull(ctx, unsettled)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return e.results, nil
}

// Estimated reports whether r comes from a sample.
func (r Result) Estimated() bool {
	_, sampled := r.Measure(sampleMeasure.Name)
	return sampled
}

// findControls returns the control of each setup. One that must run in full is its own.
func findControls(setups []Setup) []int {
	plain := func(s Setup) bool { return s.Size != "" && s.Warmup == "" && s.Window == "" }
	controls := make([]int, len(setups))
	for i, s := range setups {
		if controls[i] = i; plain(s) {
			controls[i] = slices.IndexFunc(setups, func(c Setup) bool { return plain(c) && c.Size == s.Size && c.Unit == s.Unit })
		}
	}
	return controls
}

// estimator is the state of one call of Estimate. It knows setups by their indexes.
type estimator struct {
	*machine
	trace     *traces.Trace
	setups    []Setup
	controlOf []int
	results   []Result

	mu       sync.Mutex
	progress func(done, total int64)
	done     int64
}

func (e *estimator) advance(setups int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.done += int64(setups); e.progress != nil {
		e.progress(e.done*e.trace.Len(), int64(len(e.setups))*e.trace.Len())
	}
}

func (e *estimator) runInFull(ctx context.Context, indexes []int) error {
	setups := make([]Setup, len(indexes))
	for j, i := range indexes {
		setups[j] = e.setups[i]
	}
	_, err := e.run(ctx, e.trace, setups, Options{Finished: func(j int, r Result) {
		e.results[indexes[j]] = r
		e.advance(1)
	}})
	return err
}

func (e *estimator) take(ctx context.Context, method sampling.Method, share float64) (*sampling.Sample, error) {
	release, err := e.acquire(ctx, 0)
	if err != nil {
		return nil, err
	}
	defer release()
	return method.Take(ctx, e.trace, share, e.setups[0].Seed)
}

// estimate fills the results of the open setups, and returns those that no sample settles.
func (e *estimator) estimate(ctx context.Context, method sampling.Method, open []int) (unsettled []int, err error) {
	share := largestSample / sampleGrowth
	// What LargestBySize distorts fades too slowly for two small samples to show it.
	for method != sampling.LargestBySize && share/sampleGrowth*float64(e.trace.Len()) >= fewestSampled {
		share /= sampleGrowth
	}
	grain, meanSize := method.Grain(e.trace), sampling.BySize.Grain(e.trace)
	holdsEnough := func(i int, share float64) bool {
		exact := e.results[e.controlOf[i]]
		switch {
		case exact.Unit == Objects:
		case e.setups[i].policy() == e.setups[e.controlOf[i]].policy():
			share /= meanSize // The control shows what large objects do to this policy.
		default:
			share /= grain
		}
		return float64(exact.Capacity)*share >= fewestResidents
	}
	open, unsettled = split(open, func(i int) bool { return holdsEnough(i, largestSample) })
	for ; share <= largestSample; share *= sampleGrowth {
		tried, waiting := split(open, func(i int) bool { return holdsEnough(i, share*sampleGrowth) })
		if len(tried) == 0 {
			continue
		}
		sample, err := e.take(ctx, method, share)
		if err != nil {
			return nil, err
		}
		gaps, err := e.refine(ctx, sample, tried)
		if _ = sample.Close(); err != nil {
			return nil, err
		}
		open = waiting
		for j, i := range tried {
			switch {
			case gaps[j] > hopelessApart && share*sampleGrowth == largestSample:
				unsettled = append(unsettled, i)
			case !(gaps[j] <= settledTolerance):
				open = append(open, i)
			}
		}
	}
	return append(unsettled, open...), nil
}

func split(indexes []int, test func(int) bool) (passed, failed []int) {
	for _, i := range indexes {
		if test(i) {
			passed = append(passed, i)
		} else {
			failed = append(failed, i)
		}
	}
	return passed, failed
}

// refine estimates some setups anew. It returns how far each has moved, or NaN if that
// says nothing. Each is judged on its own: a scaled cache misleads a policy that weighs
// sizes, or has small segments, long before it misleads LRU.
func (e *estimator) refine(ctx context.Context, sample *sampling.Sample, tried []int) (gaps []float64, err error) {
	var controls []int
	for _, i := range tried {
		if !slices.Contains(controls, e.controlOf[i]) {
			controls = append(controls, e.controlOf[i])
		}
	}
	runs, err := e.runSample(ctx, sample, e.scaledSetups(slices.Concat(tried, controls), sample.Share))
	if err != nil {
		return nil, err
	}
	agreeing, err := e.checkControls(ctx, sample, controls, runs[len(tried):])
	if err != nil {
		return nil, err
	}
	for j, i := range tried {
		before, at := e.results[i], slices.Index(controls, e.controlOf[i])
		e.results[i] = scaleUp(runs[j], runs[len(tried)+at], e.results[controls[at]], sample.Share)
		gap := apart(before, e.results[i])
		if before.Requests == 0 || gap <= settledTolerance && !agreeing[at] {
			gap = math.NaN()
		}
		gaps = append(gaps, gap)
	}
	return gaps, nil
}

func apart(a, b Result) float64 {
	return max(math.Abs(a.HitRatio()-b.HitRatio()), math.Abs(a.ByteHitRatio()-b.ByteHitRatio()))
}
