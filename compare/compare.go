// Package compare holds two traces side by side, to say whether a synthetic one can
// stand in for a real one: their distributions, and the hit ratios of single caches
// or of a network of them.
package compare

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

// Options says what to replay, in the words of a [replay.Grid]. The zero value is
// ready for use.
type Options struct {
	// Policies are by default lru, fifo, sieve and s3fifo, and on a network lru alone.
	Policies []string
	// Sizes are by default 1, 2, 5, 10, 20 and 50%, unless the topology gives its own.
	// A share is of each trace's own footprint.
	Sizes []string
	// Schemes and Topology, when either is set, replay a network of caches.
	Schemes  []string
	Topology string
	// Unit is by default bytes if both traces have sizes, and otherwise objects.
	Unit replay.Unit
	// Shuffled adds the real trace in random order: what popularity and sizes
	// achieve without locality.
	Shuffled bool
	// Estimate lets large traces be replayed as by [replay.Estimate].
	Estimate bool
	// Known are results on the original that need not be found again.
	Known    []replay.Result
	Seed     uint64
	Jobs     int // 0 means all cores
	Progress func(done, total int64)
}

// Result is the whole comparison.
type Result struct {
	fit.Comparison
	Unit   replay.Unit `json:"unit"`
	Curves []Curve     `json:"hit_ratios"`
	// Estimated is set if some hit ratios come from a sample.
	Estimated bool `json:"estimated,omitempty"`
	// Warnings tell of runs that were left out, and of where a replay does not fit a trace.
	Warnings []string `json:"warnings,omitempty"`
}

// Curve is one policy, or on a network one scheme and policy, on both traces.
type Curve struct {
	Policy   string `json:"policy"`
	Topology string `json:"topology,omitempty"`
	Routing  string `json:"routing,omitempty"`
	Errors
	Shuffled *Errors `json:"shuffled,omitempty"`
	Points   []Point `json:"points"`
}

// Name tells the curve from the others: "lru", or "edge with lru".
func (c Curve) Name() string { return replay.Setup{Policy: c.Policy, Routing: c.Routing}.String() }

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
	_, _, err := o.setups()
	return err
}

func (o Options) setups() (setups []replay.Setup, leftOut []error, err error) {
	if o.Jobs < 0 {
		return nil, nil, option.Errorf("%s must not be negative", option.Name{Field: "Options.Jobs", Flag: "--jobs"})
	}
	grid := replay.Grid{
		Schemes: o.Schemes, Policies: o.Policies, Sizes: o.Sizes, DefaultSizes: []string{"1%", "2%", "5%", "10%", "20%", "50%"},
		Base: replay.Setup{Policy: "lru", Topology: o.Topology, Unit: o.Unit, Seed: o.Seed},
	}
	if len(o.Policies) == 0 && len(o.Schemes) == 0 && o.Topology == "" {
		grid.Policies = []string{"lru", "fifo", "sieve", "s3fifo"}
	}
	return grid.Setups()
}

// Run compares a synthetic trace with the real one.
func Run(ctx context.Context, original, synthetic *traces.Trace, o Options) (*Result, error) {
	if o.Unit == "" && !(original.Columns() & synthetic.Columns()).Has(traces.Size) {
		o.Unit = replay.Objects
	}
	o.Unit = cmp.Or(o.Unit, replay.Bytes)
	setups, leftOut, err := o.setups()
	if err != nil {
		return nil, err
	}
	comparison, err := fit.Compare(ctx, original, synthetic)
	if err != nil {
		return nil, err
	}
	all := []*traces.Trace{original, synthetic}
	if o.Shuffled {
		shuffled, err := shuffle(ctx, original, o.Seed)
		if err != nil {
			return nil, err
		}
		defer shuffled.Close()
		all = append(all, shuffled)
	}
	results := make([][]replay.Result, len(all))
	for i, t := range all {
		if results[i], err = o.replay(ctx, t, setups, i, len(all)); err != nil {
			return nil, err
		}
	}
	r := &Result{Comparison: *comparison, Unit: o.Unit, Curves: curves(setups, results), Warnings: replay.Warnings(slices.Concat(results...))}
	r.Estimated = slices.ContainsFunc(slices.Concat(results...), replay.Result.Estimated)
	if !slices.ContainsFunc(results[0], func(r replay.Result) bool { return r.Hits > 0 }) {
		r.Warnings = append(r.Warnings, "The real trace has no hit in any of these caches, so the errors say little. Try larger sizes.")
	}
	for _, reason := range leftOut {
		r.Warnings = append(r.Warnings, reason.Error())
	}
	return r, nil
}

// replay runs the setups on one of several traces.
func (o Options) replay(ctx context.Context, t *traces.Trace, setups []replay.Setup, index, of int) ([]replay.Result, error) {
	options := replay.Options{Jobs: o.Jobs}
	if o.Progress != nil {
		const steps = 1000
		options.Progress = func(done, total int64) { o.Progress(int64(index)*steps+done*steps/total, int64(of)*steps) }
	}
	setups = slices.Clone(setups)
	for i, setup := range setups {
		// A small share of a tiny trace must not round down to no cache.
		if strings.HasSuffix(string(setup.Size), "%") {
			capacity, _ := setup.Size.Capacity(t, o.Unit) // the grid has checked it
			setups[i].Size = replay.Size(strconv.FormatInt(max(capacity, 1), 10))
		}
	}
	if known := o.known(t, setups); index == 0 && known != nil {
		return known, nil
	}
	if o.Estimate {
		return replay.Estimate(ctx, t, setups, options)
	}
	return replay.Run(ctx, t, setups, options)
}

// known returns nil unless it has the result of every setup.
func (o Options) known(t *traces.Trace, setups []replay.Setup) (results []replay.Result) {
	for _, s := range setups {
		capacity, err := s.Size.Capacity(t, s.Unit)
		at := slices.IndexFunc(o.Known, func(r replay.Result) bool {
			return r.Policy == s.Policy && r.Topology == s.Topology && r.Routing == s.Routing && r.Unit == s.Unit &&
				r.Capacity == capacity && r.Seed == s.Seed && r.Requests == t.Len() && (o.Estimate || !r.Estimated())
		})
		if err != nil || at < 0 {
			return nil
		}
		results = append(results, o.Known[at])
	}
	return results
}

// curves arranges the results of the real, the synthetic and perhaps the shuffled
// trace. A grid gives the sizes of one curve in a row.
func curves(setups []replay.Setup, results [][]replay.Result) (curves []Curve) {
	ratios := func(trace, run int) Ratios {
		r := results[trace][run]
		return Ratios{r.Capacity, r.HitRatio(), r.ByteHitRatio()}
	}
	for run, s := range setups {
		if run == 0 || s.Policy != setups[run-1].Policy || s.Routing != setups[run-1].Routing {
			curves = append(curves, Curve{Policy: s.Policy, Topology: results[0][run].Topology, Routing: results[0][run].Routing})
		}
		c, point := &curves[len(curves)-1], Point{Size: s.Size, Real: ratios(0, run), Synthetic: ratios(1, run)}
		if len(results) > 2 {
			point.Shuffled, c.Shuffled = new(ratios(2, run)), new(Errors)
		}
		c.Points = append(c.Points, point)
	}
	for i := range curves {
		c := &curves[i]
		for _, point := range c.Points {
			if c.add(point.Real, point.Synthetic, len(c.Points)); c.Shuffled != nil {
				c.Shuffled.add(point.Real, *point.Shuffled, len(c.Points))
			}
		}
	}
	return curves
}

func (e *Errors) add(want, got Ratios, sizes int) {
	hits, bytes := math.Abs(got.HitRatio-want.HitRatio), math.Abs(got.ByteHitRatio-want.ByteHitRatio)
	e.Mean, e.Max = e.Mean+hits/float64(sizes), max(e.Max, hits)
	e.ByteMean, e.ByteMax = e.ByteMean+bytes/float64(sizes), max(e.ByteMax, bytes)
}
