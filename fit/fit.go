// Package fit turns a trace into a model: the law of its popularity, the life
// cycle of its objects, its daily rhythm, its sizes and its streams.
//
// Each estimate says how sure it is, and a part that the trace cannot support is
// left out with the reason, never guessed. docs/models.md states the methods.
package fit

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/popularity"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/traces"
)

// Options adjusts a fit. The zero value fits everything that applies.
type Options struct {
	// Seed chooses the samples. The same seed gives the same model for any Jobs.
	Seed uint64
	// Bootstrap is the number of synthetic data sets behind the p-value of the
	// power-law tail; 0 gives no p-value.
	Bootstrap int
	// XMin fixes the count from which the power-law tail is fitted; 0 finds the best.
	XMin int64
	// GroupOrder fixes the order of Multi-Selection Zipf's groups. By default it is
	// model.OrderRankSum, or model.OrderLexicographic where that fits a small catalogue better.
	GroupOrder string
	// Window is the length of the windows in which Multi-Selection Zipf is also
	// fitted. By default it is a day, or an hour in a trace of under three days.
	Window time.Duration
	// LifeObjects is the most objects drawn for the life cycle; 0 means 1,500.
	LifeObjects int
	// SkipTwin leaves out the summary of locality from which a twin is generated.
	SkipTwin bool
	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Progress, if not nil, is called as parts of the fit and rounds of the bootstrap finish.
	Progress func(done, total int64)
}

// Check reports the first option that is out of range.
func (o Options) Check() error {
	const mostRounds, mostObjects = 1_000_000, 20_000
	switch {
	case o.Bootstrap < 0 || o.Bootstrap > mostRounds:
		return option.Errorf("%s is %d; it must be from 0 to %d", option.Name{Field: "Options.Bootstrap", Flag: "--bootstrap"}, o.Bootstrap, mostRounds)
	case o.XMin < 0:
		return option.Errorf("%s is %d; it must be a number of requests", option.Name{Field: "Options.XMin", Flag: "--xmin"}, o.XMin)
	case o.LifeObjects != 0 && (o.LifeObjects < leastLifeObjects || o.LifeObjects > mostObjects):
		return option.Errorf("%s is %d; it must be from %d to %d",
			option.Name{Field: "Options.LifeObjects", Flag: "--life-objects"}, o.LifeObjects, leastLifeObjects, mostObjects)
	case o.Window < 0:
		return option.Errorf("%s is %v; it must be positive", option.Name{Field: "Options.Window", Flag: "--window"}, o.Window)
	case o.GroupOrder != "" && o.GroupOrder != model.OrderRankSum && o.GroupOrder != model.OrderLexicographic:
		return option.Errorf("%s is %q; it must be %s or %s",
			option.Name{Field: "Options.GroupOrder", Flag: "--group-order"}, o.GroupOrder, model.OrderRankSum, model.OrderLexicographic)
	}
	return nil
}

// The keys of Model.NotFitted.
const (
	partPopularity = "popularity"
	partTail       = "popularity.power_law_tail"
	partVisits     = "popularity.multi_selection_zipf.visits"
	partWindows    = "popularity.multi_selection_zipf.windows"
	partLifeCycle  = "life_cycle"
	partRhythm     = "rhythm"
	partSizes      = "sizes"
	partStreams    = "streams"
)

// A fitting is one run of Fit or Counts. Its parts run side by side, and each
// writes fields of its own.
type fitting struct {
	Options
	trace     *traces.Trace
	histogram histogram.Histogram
	timeline  *timeline

	model    *model.Model
	tail     *model.PowerLawTail
	visits   *model.Visits
	windows  []model.WindowFit
	warnings []string

	mutex       sync.Mutex
	done, steps int64
}

// step reports that a part, or a round of the bootstrap, is done.
func (f *fitting) step() {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.done++; f.Progress != nil {
		f.Progress(f.done, f.steps)
	}
}

// A part fits one piece of the model, or returns the reason why it does not apply.
type part struct {
	key   string
	needs traces.Columns
	fit   func(ctx context.Context) (reason string, err error)
}

// Fit returns the model of a trace. A part that does not apply is nil, and
// Model.NotFitted says why; that includes Popularity, for a handful of requests.
func Fit(ctx context.Context, t *traces.Trace, o Options) (*model.Model, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, errors.New("there are no requests to fit")
	}
	f := &fitting{Options: o, trace: t, histogram: histogram.Of(t.Counts()), model: model.New()}
	if t.Columns().Has(traces.Time) {
		var err error
		if f.timeline, err = newTimeline(ctx, t); err != nil {
			return nil, err
		}
	}
	parts := []part{
		{partLifeCycle, traces.Time, f.fitLifeCycle},
		{partPopularity, 0, f.fitPopularity},
		{partTail, 0, f.fitTail},
		{partWindows, traces.Time, f.fitWindows},
		{partVisits, traces.Time | traces.Client, f.fitVisits},
		{partRhythm, traces.Time, f.fitRhythm},
		{partSizes, traces.Size, f.fitSizes},
		{partStreams, traces.Duration, f.fitStreams},
	}
	if !o.SkipTwin {
		twin := func(ctx context.Context) (string, error) { return "", fitTwin(ctx, t, f.model) }
		parts = slices.Insert(parts, 0, part{fit: twin})
	}
	return f.run(ctx, parts, t.Columns())
}

// Counts returns the popularity of objects with the given numbers of requests.
// Zeros are ignored. Too few counts for a fit are an error.
func Counts(ctx context.Context, counts []int64, o Options) (*model.Model, error) {
	if err := errors.Join(o.Check(), checkCounts(counts)); err != nil {
		return nil, err
	}
	f := &fitting{Options: o, histogram: histogram.Of(counts), model: model.New()}
	if reason := popularity.Refusal(f.histogram); reason != "" {
		return nil, errors.New(reason)
	}
	m, err := f.run(ctx, []part{{partPopularity, 0, f.fitPopularity}, {partTail, 0, f.fitTail}}, 0)
	if err != nil {
		return nil, err
	}
	m.Workload = &model.Workload{Requests: min(f.histogram.Requests, model.MaxRequests)}
	for _, key := range []string{partLifeCycle, partRhythm, partSizes, partStreams} {
		m.NotFitted[key] = "counts say nothing of it"
	}
	return m, nil
}

func (f *fitting) run(ctx context.Context, parts []part, columns traces.Columns) (*model.Model, error) {
	if f.Jobs <= 0 {
		f.Jobs = runtime.GOMAXPROCS(0)
	}
	f.model.NotFitted = map[string]string{}
	f.steps = int64(len(parts) + f.Bootstrap)
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(f.Jobs)
	for _, p := range parts {
		group.Go(func() (err error) {
			reason := lacking(p.needs &^ columns)
			if reason == "" {
				reason, err = p.fit(groupCtx)
			}
			defer f.step()
			f.mutex.Lock()
			defer f.mutex.Unlock()
			if reason != "" {
				f.model.NotFitted[p.key] = reason
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	f.assemble()
	return f.model, nil
}

// lacking is the reason that missing columns give, or "".
func lacking(missing traces.Columns) string {
	switch {
	case missing == 0:
		return ""
	case missing.Has(traces.Time):
		return "the trace has no times"
	}
	return "the trace has no " + missing.String() + "s"
}
