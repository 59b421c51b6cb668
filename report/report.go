// Package report runs the whole pipeline on one input, and puts what it finds
// into plain sentences, charts and one self-contained page.
//
// Every sentence is computed from the data. The simulated caches follow the
// input: by chunk where it has ranges, and with lifetimes where it shows them. An
// answer that the input does not support says so first, or is withheld.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/stats"
	"github.com/wlab/wlab/traces"
)

// Options adjusts a report. The zero value is ready for use.
type Options struct {
	// Dir is the folder for the page, its charts and its data files. If it is
	// empty nothing is written.
	Dir string
	// Input is what ingest said of the log. With it the report accounts for every line.
	Input ingest.Summary
	// Paths name the log on the page. With Flags they make its commands that draw
	// each chart again.
	Paths, Flags []string
	// Synthetic marks the built-in sample.
	Synthetic bool

	// All analyses every request, not only the cacheable ones.
	All bool
	// Policies and Sizes are compared; by default nine practical policies, at 0.1%
	// to 30% of the footprint. LRU and the bound pfoo-l are always among them.
	Policies, Sizes []string
	Unit            replay.Unit
	// Exact replays every request, also in a trace so large that a sample would do.
	Exact bool
	Seed  uint64

	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Progress, if set, returns the callback for each stage of the work.
	Progress func(stage string) func(done, total int64)
}

// Check reports a fault of the options that shows without a trace.
func (o Options) Check() error {
	o = o.withDefaults()
	return replay.Grid{Policies: o.Policies, Sizes: o.Sizes, Base: o.base()}.Check()
}

func (o Options) withDefaults() Options {
	if len(o.Policies) == 0 {
		o.Policies = []string{"fifo", "clock", "sieve", "lfu", "s3fifo", "arc", "wtinylfu", "gdsf"}
	}
	if len(o.Sizes) == 0 {
		o.Sizes = []string{"0.1%", "0.3%", "1%", "3%", "10%", "30%"}
	}
	o.Jobs = cmp.Or(o.Jobs, runtime.GOMAXPROCS(0))
	if o.Progress == nil {
		o.Progress = func(string) func(done, total int64) { return nil }
	}
	return o
}

func (o Options) base() replay.Setup { return replay.Setup{Unit: o.Unit, Seed: o.Seed} }

// Result is what a report found.
type Result struct {
	Synthetic bool     `json:"synthetic"`
	Stats     Overview `json:"stats"`
	// Answers come in the order of the page; find one by its Topic.
	Answers []Answer `json:"answers"`
	// Files are the paths written, the page first.
	Files []string `json:"files"`
	// Replays are the rows of results.csv.
	Replays []replay.Result `json:"-"`

	name     string
	policies *table.Captioned // nil if withheld
}

// Run reports on t, which holds all the requests of a log.
func Run(ctx context.Context, t *traces.Trace, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, errors.New("the trace has no requests to report on")
	}
	var traffic stats.Traffic
	var timeline []charts.Figure
	var counting sync.WaitGroup
	counting.Go(func() { traffic, timeline = stats.DescribeTraffic(t), charts.Traffic(t) })
	a, err := newAnalysis(ctx, t, o.withDefaults())
	if counting.Wait(); err != nil {
		return nil, err
	}
	defer a.close()
	a.overview.Traffic, a.timeline = traffic, timeline
	if err := a.runStages(ctx); err != nil {
		return nil, err
	}
	r := &Result{Synthetic: o.Synthetic, Stats: a.overview, Answers: a.answers(), Replays: a.results, name: a.name(), policies: a.policyTable()}
	if o.Dir != "" {
		r.Files, err = a.save(ctx, r.Answers)
	}
	return r, err
}

// A stage is one step of the work.
type stage struct {
	name string
	run  func(ctx context.Context, progress func(done, total int64)) error
}

// runStages makes the twin and finds the viewings beside the caches, since each has steps that keep only one
// core busy. The comparison waits for both, as it shares replays with the policies.
func (a *analysis) runStages(ctx context.Context) error {
	caches := []stage{{"calibrating to the real cache", a.findLifetimes}, {"replaying policies", a.replayPolicies}}
	twin := []stage{{"fitting models", a.fitModel}, {"generating a twin", a.generateTwin}, {"finding viewings", a.describeStreaming}}
	if err := a.runBeside(ctx, caches, twin); err != nil {
		return err
	}
	return a.runBeside(ctx, []stage{{"comparing the twin", a.compareTwin}}, []stage{{"finding cache sizes", a.findSizes}})
}

func (a *analysis) runBeside(ctx context.Context, first, second []stage) error {
	const heapPerObject = 250 // of both together, at the most
	if a.Jobs == 1 || heapPerObject*int64(a.analysed.Objects()) > memory.Budget() {
		// The twin needs the most, so it goes before the diagnosis takes its part.
		return a.runInTurn(ctx, slices.Concat(second, first), func() bool { return true })
	}
	group, groupCtx := errgroup.WithContext(ctx)
	var firstDone atomic.Bool // There is one progress bar.
	group.Go(func() error {
		defer firstDone.Store(true)
		return a.runInTurn(groupCtx, first, func() bool { return true })
	})
	group.Go(func() error { return a.runInTurn(groupCtx, second, firstDone.Load) })
	return group.Wait()
}

func (a *analysis) runInTurn(ctx context.Context, stages []stage, shown func() bool) error {
	for s := range slices.Values(stages) {
		runtime.GC() // or a stage's arrays would be made beside those of the one before
		progress := a.Progress(s.name)
		err := s.run(ctx, func(done, total int64) {
			if progress != nil && shown() {
				progress(done, total)
			}
		})
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

// lineWidth is where running text is broken.
const lineWidth = 100

// WriteText prints the answers and the policies' hit ratios for a terminal.
func (r *Result) WriteText(w io.Writer) error {
	out := fmt.Sprintf("Report on %s: %s for %s\n\n", r.name, units.Plural(r.Stats.Requests, "request"), units.Plural(int64(r.Stats.Objects), "object"))
	for _, answer := range r.Answers {
		out += answer.Question + "\n" + text.Wrap(text.Printable(answer.Text), "  ", lineWidth)
	}
	if r.policies == nil {
		_, err := io.WriteString(w, out)
		return err
	}
	_, err := io.WriteString(w, out+"\n"+text.Wrap(r.policies.Caption, "", lineWidth))
	return errors.Join(err, r.policies.Write(w))
}
