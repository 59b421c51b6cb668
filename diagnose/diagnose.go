package diagnose

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// ErrNoVerdicts is the error for a log in which no viewer's GET has a verdict.
var ErrNoVerdicts = errors.New("the log does not say which requests hit; add the cache's verdict to it: " +
	"$upstream_cache_status in nginx, %{Varnish:handling}x in varnishncsa, or a CDN's cache status field")

// The most requests that are simulated: many times while calibrating, and a few
// times for the results.
const (
	searchRequests = 100_000
	resultRequests = 2_500_000
)

// diagnosis is the state of one call of Run.
type diagnosis struct {
	*source
	options Options
	whole   *simulator // for results
	sample  *simulator // for searches; the same for a small log
	model   *model
	runs    []*run      // of model on whole, by site
	checked []*run      // of the model that was calibrated on the training periods alone
	idle    query.Names // the parameters on which content does not seem to depend
	groups  *grouping
}

// Run calibrates a cache to the verdicts of t, which should hold all the log's
// requests, with their keys as they were logged.
func Run(ctx context.Context, t *traces.Trace, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	if !t.Columns().Has(traces.Cache) {
		return nil, ErrNoVerdicts
	}
	d := &diagnosis{source: newSource(t), options: o}
	if d.byKind[verdict.Unknown] == d.total.requests {
		return nil, ErrNoVerdicts
	}
	change, err := d.requestedChange()
	if err != nil {
		return nil, err
	}
	d.calibrate(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	r := d.result()
	doubt := d.doubt(r)
	switch r.Reliable = doubt == ""; {
	case !r.Reliable:
	case o.changes():
		r.Predicted = &d.predict(ctx, d.whole, d.runs, []*proposal{change})[0]
	default:
		r.Advice = d.advise(ctx, r)
	}
	r.Summary = d.summarise(r, doubt)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return r, nil
}

// ChunkSize returns the size of the chunks in which the logged cache stores ranges.
// It is 0 if the cache stores whole objects, or t lacks verdicts or ranges.
func ChunkSize(t *traces.Trace) int64 {
	if !t.Columns().Has(traces.Cache | traces.Offset) {
		return 0
	}
	s := newSource(t)
	return s.findChunks(s.shareFor(searchRequests)).chunk
}

func (d *diagnosis) calibrate(ctx context.Context) {
	searchShare, resultShare := d.shareFor(searchRequests), d.shareFor(cmp.Or(d.options.resultRequests, resultRequests))
	if d.options.Exact {
		resultShare = 1
	}
	var ignorable []query.Names
	d.idle, ignorable = d.surveyParameters()
	l := d.findChunks(searchShare)
	var trained tally
	for i, ignoring := range append([]query.Names{nil}, ignorable...) {
		l.ignoring = ignoring
		whole := newSimulator(d.history(l, resultShare))
		sample := whole
		if searchShare < resultShare {
			sample = newSimulator(d.history(l, searchShare))
		}
		// Under too fine a key, hits on first requests pass for the initial contents.
		if m, t := calibrate(ctx, whole.history, sample, trainingPeriods); i == 0 || t.errors()+t.assumed < (trained.errors()+trained.assumed)*3/4 {
			d.whole, d.sample, d.model, trained = whole, sample, m, t
		}
	}
	d.runs = d.refine(ctx, d.model, trainingPeriods)
	d.checked = d.runs
	// The last part may show what the first could not, such as the first evictions.
	early, late := sumOf(d.runs, 0, trainingPeriods), sumOf(d.runs, trainingPeriods, periods)
	if late.errors() >= fewestVerdicts && late.agreement() >= leastAgreement && 1-late.agreement() > 2*(1-early.agreement())+0.001 {
		m, _ := calibrate(ctx, d.whole.history, d.sample, periods)
		if runs := d.refine(ctx, m, periods); sumOf(runs, 0, periods).errors() < early.errors()+late.errors() {
			d.model, d.runs = m, runs
		}
	}
}

// refine runs m on the whole history, and corrects capacities that a sample got wrong.
func (d *diagnosis) refine(ctx context.Context, m *model, until uint8) []*run {
	runs := d.whole.runs(m, true)
	if d.sample == d.whole {
		return runs
	}
	const mostSteps, span = 3, 1.1
	c := &calibrator{simulator: d.sample, ctx: ctx, until: until}
	for id, s := range d.sample.sites {
		for range mostSteps {
			now := trial{tally: runs[id].sum(0, int(until)), capacity: m.capacities[id]}
			if now.capacity == 0 || math.Abs(now.surplus()) < max(float64(now.requests)/500, float64(now.errors())/4) {
				break
			}
			// The sample still tells how steeply hits rise with the capacity.
			rise := (c.try(m, s, scaled(now.capacity, span)).surplus() - c.try(m, s, scaled(now.capacity, 1/span)).surplus()) * d.whole.share / d.sample.share
			if rise <= 0 {
				break
			}
			m.capacities[id] = scaled(now.capacity, math.Pow(span, min(max(-2*now.surplus()/rise, -7), 7)))
			simulation := d.whole.simulation(m, d.whole.sites[id])
			simulation.record = true
			runs[id] = simulation.run()
		}
	}
	return runs
}

func (d *diagnosis) result() *Result {
	all := sumOf(d.runs, 0, periods)
	r := &Result{
		Estimated: d.whole.share < 1, Requests: d.total.requests, Advice: []Advice{},
		Logged: d.ratios(losses{}, 1), source: d.source, model: d.model,
		Calibrated: Calibrated{
			Ratios: d.ratios(all.simulated.minus(all.logged), d.whole.share), Agreement: sumOf(d.checked, trainingPeriods, periods).agreement(),
			Policy: d.policyName(), Chunk: d.whole.chunk, Warm: d.warm(), IgnoredParameters: d.whole.ignoring,
		},
	}
	var capacity int64
	for id, run := range d.runs {
		capacity += d.model.capacities[id]
		if t := run.sum(0, periods); len(d.runs) > 1 && t.requests > 0 {
			r.Sites = append(r.Sites, Site{
				Name: d.Names(traces.Site).At(int32(id)), Requests: int64(float64(t.requests)/float64(all.requests)*float64(d.total.requests) + 0.5),
				HitRatio: 1 - share(t.logged.misses, t.requests), Agreement: d.checked[id].sum(trainingPeriods, periods).agreement(),
				Capacity: positive(d.model.capacities[id]),
			})
		}
	}
	r.Calibrated.Capacity = positive(capacity)
	for p := range periods {
		if t := sumOf(d.checked, p, p+1); t.requests > 0 {
			r.Periods = append(r.Periods, Period{1 - share(t.logged.misses, t.requests), 1 - share(t.simulated.misses, t.requests), p >= trainingPeriods})
		}
	}
	r.Classes, r.Misses = d.explain()
	return r
}

// ratios returns those of the logged cache after a change in its losses, which was
// measured on that share of the objects.
func (d *diagnosis) ratios(change losses, share float64) Ratios {
	logged := sumOf(d.runs, 0, periods).logged
	origin := float64(d.total.missedBytes) + float64(logged.originBytes-logged.missedBytes)/d.whole.share + float64(change.originBytes)/share
	ratio := func(lost, more, all int64) float64 {
		return min(max((float64(all-lost)-float64(more)/share)/float64(max(all, 1)), 0), 1)
	}
	return Ratios{
		HitRatio:     ratio(d.total.misses, change.misses, d.total.requests),
		ByteHitRatio: ratio(d.total.missedBytes, change.missedBytes, d.total.bytes),
		OriginBytes:  int64(min(max(origin, 0), math.MaxInt64/2)),
	}
}

// warm reports whether many of the log's first objects hit at their first request.
// A few always may, through traffic that was not logged.
func (s *source) warm() bool {
	const objects, leastShare = 200, 0.12
	first := s.firstHit[:min(objects, len(s.firstHit))]
	var hits int64
	for _, hit := range first {
		hits += count(hit)
	}
	return share(hits, int64(len(first))) >= leastShare
}

func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }

func positive(n int64) *int64 {
	if n <= 0 {
		return nil
	}
	return &n
}
