// Package compare holds two traces side by side: their distributions, from
// package fit, and their hit-ratio curves, from package replay.
package compare

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

// The policies and sizes that are replayed unless others are given.
var (
	DefaultPolicies = []string{"lru", "fifo", "sieve", "s3fifo"}
	DefaultSizes    = []string{"1%", "2%", "5%", "10%", "20%", "50%"}
)

// Options says what to replay. The zero value is ready for use.
type Options struct {
	Policies []string
	// A size in percent is of each trace's own footprint.
	Sizes []string
	Unit  replay.Unit
	// Shuffled adds the real trace in random order: what popularity and sizes
	// achieve without locality.
	Shuffled bool
	Seed     uint64
	Jobs     int
	Progress func(done, total int64)
}

// Result is the whole comparison.
type Result struct {
	fit.Comparison
	Unit   replay.Unit `json:"unit"`
	Curves []Curve     `json:"hit_ratios"`
}

// Curve is one policy on both traces.
type Curve struct {
	Policy string `json:"policy"`
	Errors
	Shuffled *Errors `json:"shuffled,omitempty"`
	Points   []Point `json:"points"`
}

// Errors are absolute differences from the real trace, over the sizes. They are
// shares: 0.01 is one point.
type Errors struct {
	Mean     float64 `json:"mean_error"`
	Max      float64 `json:"max_error"`
	ByteMean float64 `json:"byte_mean_error"`
	ByteMax  float64 `json:"byte_max_error"`
}

// Point is one size of a Curve.
type Point struct {
	Size      replay.Size `json:"size"`
	Real      Ratios      `json:"real"`
	Synthetic Ratios      `json:"synthetic"`
	Shuffled  *Ratios     `json:"shuffled,omitempty"`
}

// Ratios are the outcome of one replay.
type Ratios struct {
	Capacity     int64   `json:"capacity"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
}

// Check reports a fault of the options that shows without a trace.
func (o Options) Check() error {
	for _, setup := range o.withDefaults().Setups() {
		if err := setup.Check(); err != nil {
			return err
		}
	}
	return nil
}

func (o Options) withDefaults() Options {
	if len(o.Policies) == 0 {
		o.Policies = DefaultPolicies
	}
	if len(o.Sizes) == 0 {
		o.Sizes = DefaultSizes
	}
	return o
}

// Setups returns a run for each policy at each size, policy by policy.
func (o Options) Setups() []replay.Setup {
	var setups []replay.Setup
	for _, policy := range o.Policies {
		for _, size := range o.Sizes {
			setups = append(setups, replay.Setup{Policy: policy, Size: replay.Size(size), Unit: o.Unit, Seed: o.Seed})
		}
	}
	return setups
}

// Run compares a synthetic trace with the real one. Caches count objects unless
// both have sizes.
func Run(ctx context.Context, original, synthetic *traces.Trace, o Options) (*Result, error) {
	comparison, err := fit.Compare(ctx, original, synthetic)
	if err != nil {
		return nil, err
	}
	if o.Unit == "" && !(original.Columns() & synthetic.Columns()).Has(traces.Size) {
		o.Unit = replay.Objects
	}
	o.Unit = cmp.Or(o.Unit, replay.Bytes)
	o = o.withDefaults()
	all := []*traces.Trace{original, synthetic}
	if o.Shuffled {
		shuffled, err := shuffle(ctx, original, o.Seed)
		if err != nil {
			return nil, err
		}
		defer shuffled.Close()
		all = append(all, shuffled)
	}
	ratios := make([][]Ratios, len(all))
	for i, t := range all {
		if ratios[i], err = o.replay(ctx, t, i, len(all)); err != nil {
			return nil, err
		}
	}
	return &Result{*comparison, o.Unit, o.curves(ratios)}, nil
}

// replay runs the grid on one of several traces.
func (o Options) replay(ctx context.Context, t *traces.Trace, index, of int) ([]Ratios, error) {
	options := replay.Options{Jobs: o.Jobs}
	if o.Progress != nil {
		const steps = 1000
		options.Progress = func(done, total int64) { o.Progress(int64(index)*steps+done*steps/total, int64(of)*steps) }
	}
	setups := o.Setups()
	for i, setup := range setups {
		setups[i].Size = atLeastOne(setup.Size, t, o.Unit)
	}
	results, err := replay.Run(ctx, t, setups, options)
	if err != nil {
		return nil, err
	}
	ratios := make([]Ratios, len(results))
	for i, r := range results {
		ratios[i] = Ratios{r.Capacity, r.HitRatio(), r.ByteHitRatio()}
	}
	return ratios, nil
}

// atLeastOne keeps a small share of a tiny trace from rounding down to no cache.
func atLeastOne(size replay.Size, t *traces.Trace, unit replay.Unit) replay.Size {
	capacity, err := size.Capacity(t, unit)
	if err != nil && size[len(size)-1] != '%' {
		return size
	}
	return replay.Size(strconv.FormatInt(max(capacity, 1), 10))
}

// curves arranges the ratios of the real, synthetic and shuffled traces by policy.
func (o Options) curves(ratios [][]Ratios) []Curve {
	curves := make([]Curve, len(o.Policies))
	for i, policy := range o.Policies {
		c := Curve{Policy: policy}
		if o.Shuffled {
			c.Shuffled = new(Errors)
		}
		for j, size := range o.Sizes {
			run := i*len(o.Sizes) + j
			point := Point{Size: replay.Size(size), Real: ratios[0][run], Synthetic: ratios[1][run]}
			if c.add(point.Real, point.Synthetic, len(o.Sizes)); o.Shuffled {
				point.Shuffled = &ratios[2][run]
				c.Shuffled.add(point.Real, *point.Shuffled, len(o.Sizes))
			}
			c.Points = append(c.Points, point)
		}
		curves[i] = c
	}
	return curves
}

func (e *Errors) add(want, got Ratios, sizes int) {
	hits, bytes := math.Abs(got.HitRatio-want.HitRatio), math.Abs(got.ByteHitRatio-want.ByteHitRatio)
	e.Mean, e.Max = e.Mean+hits/float64(sizes), max(e.Max, hits)
	e.ByteMean, e.ByteMax = e.ByteMean+bytes/float64(sizes), max(e.ByteMax, bytes)
}

// shuffle gives each request a random time within the trace's span, and lets the
// builder sort them.
func shuffle(ctx context.Context, t *traces.Trace, seed uint64) (*traces.Trace, error) {
	builder := traces.NewBuilder(traces.Time | t.Columns()&traces.Size)
	defer builder.Discard()
	random, times := rand.New(rand.NewPCG(seed, 0)), make([]int64, traces.BatchLen)
	first, last := t.Span()
	for _, b := range t.Batches() {
		for row := range b.Object {
			times[row] = random.Int64N(max(last-first, t.Len()<<10))
		}
		if err := cmp.Or(ctx.Err(), builder.Add(&traces.Batch{Time: times[:b.Len()], Object: b.Object, Size: b.Size})); err != nil {
			return nil, err
		}
	}
	return builder.Finish(ctx, traces.Tables{})
}
