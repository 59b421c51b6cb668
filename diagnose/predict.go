package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// A proposal is a change to the calibrated cache.
type proposal struct {
	name, condition string

	size    int64   // of each site
	growth  float64 // of each site's capacity
	policy  string
	scale   float64 // of lifetimes
	group   *group  // whose lifetimes alone are scaled
	dropped query.Names
	adjust  func(*model)
}

func (d *diagnosis) requestedChange() (*proposal, error) {
	o := d.options
	p := &proposal{scale: o.TTLScale}
	var parts []string
	if o.Size != "" {
		unit := replay.Objects
		if d.Columns().Has(traces.Size) {
			unit = replay.Bytes
		}
		var err error
		if p.size, err = o.Size.Capacity(d.Trace, unit); err != nil {
			return nil, option.Errorf("%s: %w", sizeOption, err)
		}
		p.size = max(p.size, 1)
		parts = append(parts, "a size of "+d.amount(p.size)+d.atEachSite())
	}
	if o.TTLScale != 0 {
		if !d.Columns().Has(traces.Time) {
			return nil, option.Errorf("%s needs a log with times", scaleOption)
		}
		parts = append(parts, fmt.Sprintf("lifetimes %g times as long", o.TTLScale))
	}
	if p.dropped, _ = query.ParseNames(o.DropQuery); p.dropped != nil {
		parts = append(parts, strings.Join(p.dropped, ", ")+" out of the key")
	}
	if o.Policy != "" {
		policy, _ := cache.Parse(o.Policy + ":ttl=logged")
		if policy.Sized() && !d.Columns().Has(traces.Size) {
			return nil, option.Errorf("%s %s needs a log with sizes", policyOption, o.Policy)
		}
		p.policy = strings.Replace(policy.String(), ":ttl=logged", "", 1)
		parts = append(parts, "the policy "+p.policy)
	}
	p.name = list(parts)
	return p, nil
}

func (p *proposal) apply(m *model) {
	for id, capacity := range m.capacities {
		if p.size > 0 {
			m.capacities[id] = p.size
		} else if p.growth > 0 && capacity > 0 {
			m.capacities[id] = scaled(capacity, p.growth)
		}
	}
	if p.policy != "" && p.policy != m.storage.name {
		m.storage = m.storage.with(p.policy)
	}
	if p.adjust != nil {
		p.adjust(m)
	}
}

// predict adds to the logged losses what each proposal changes in the simulated
// ones, so that the calibration's own error cancels. base is the calibrated cache.
func (d *diagnosis) predict(ctx context.Context, s *simulator, base []*run, proposals []*proposal) []Prediction {
	var jobs errgroup.Group
	jobs.SetLimit(cmp.Or(max(d.options.Jobs, 0), runtime.GOMAXPROCS(0)))
	runs, models := make([][]*run, len(proposals)), make([]*model, len(proposals))
	for i, p := range proposals {
		runs[i], models[i] = slices.Clone(base), d.model.changed(p.apply)
		merged := d.keys.merged(p.dropped)
		for id, site := range s.sites {
			simulation := s.simulation(models[i], site)
			if simulation.scale, simulation.clearedAt = p.scale, base[id].filledBy; p.group != nil {
				groups := d.groups.of(simulation)
				simulation.scaled = func(entry int32) bool { return groups[entry] == p.group }
			}
			jobs.Go(func() error {
				if ctx.Err() == nil {
					simulation.aliases = site.aliases(merged)
					runs[i][id] = simulation.run()
				}
				return nil
			})
		}
	}
	_ = jobs.Wait() // The caller looks at ctx.
	predictions := make([]Prediction, len(proposals))
	for i, p := range proposals {
		var change losses
		for id := range s.sites {
			change.add(d.effect(base[id], runs[i][id]))
		}
		predictions[i] = Prediction{Ratios: d.ratios(change, s.share), Change: p.name, Caveat: d.caveat(p, models[i], runs[i])}
	}
	return predictions
}

// effect returns how a change alters a site's losses. In a warm cache it would
// have begun before the log did, so its effect is measured once the simulated
// caches have filled, and extended to the whole log.
func (d *diagnosis) effect(base, changed *run) losses {
	from := 0
	if d.warm() {
		from = min(max(periods/4, base.filledAt+1, changed.filledAt+1), trainingPeriods)
	}
	measured := base.sum(from, periods)
	change := changed.sum(from, periods).simulated.minus(measured.simulated)
	extend := func(n int64) int64 {
		return int64(float64(n) * share(base.sum(0, periods).requests, measured.requests))
	}
	return losses{extend(change.misses), extend(change.missedBytes), extend(change.originBytes)}
}

// caveat says why the log cannot support a prediction, if it cannot.
func (d *diagnosis) caveat(p *proposal, m *model, runs []*run) string {
	grows := false
	for id, r := range runs {
		before, after := d.model.capacities[id], m.capacities[id]
		switch grows = grows || before > 0 && after > before+before/10; {
		case after == before:
		case r.filledAt < 0 && !d.warm():
			return "the log is too short to fill a cache that large, so a longer one may show a different gain"
		case d.warm() && (r.filledAt < 0 || r.filledAt >= trainingPeriods) && before > 0:
			return "the log is too short to fill a cache that large, so the gain is a lower bound"
		case d.warm() && r.filledAt < 0:
			return "the log is too short to fill a cache that large or to show the present size, so it cannot tell which is better"
		}
	}
	first, last := d.Span()
	for _, g := range d.groups.all {
		lifetime, _ := g.lifetime()
		switch {
		case p.group != nil && p.group != g || g.requests*50 < d.total.requests:
		case grows && lifetime == cache.Never && g.misses[evicted]*200 > g.requests && (g.oldestHit < (last-first)/4 || d.mayHideRefreshes()):
			return "the log cannot show whether " + g.name + " would expire if it were kept longer, so the gain is an upper bound"
		case p.scale > 0 && p.scale < 1 && lifetime == cache.Never:
			return "nothing in " + g.name + " was seen to expire, so its lifetime is unknown and the loss is a lower bound"
		case p.scale > 1 && d.warm() && lifetime != cache.Never && float64(lifetime)*p.scale > float64(last-first)/2:
			return "the log is too short for the longer lifetime of " + g.name + " to run out twice, so the gain is a lower bound"
		}
	}
	if p.policy != "" && !m.evicts() {
		return "the log shows no eviction, so the order of eviction has no effect unless a size is given too"
	}
	return ""
}

// mayHideRefreshes reports whether old hits may be grace at work. Varnish has that
// by default, and only a lifetime that is seen to end shows that it is off.
func (d *diagnosis) mayHideRefreshes() bool {
	ends := func(g *group) bool { return g.misses[expired] > 0 }
	return d.byKind[verdict.Stale] == 0 && (d.model.stale > 0 || d.model.storage.name == varnish.name && !slices.ContainsFunc(d.groups.all, ends))
}
