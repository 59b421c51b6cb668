package diagnose

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// calibrator searches for the model that reproduces most verdicts of the first
// periods. It starts from the likeliest cache, and tries others only while many
// verdicts are wrong.
type calibrator struct {
	*simulator // on a sample, if the log is large
	ctx        context.Context
	until      uint8
	evidence   []observation

	site  *site // the one on which models are compared
	best  *model
	trial trial // of best, at site
}

// calibrate takes lifetimes from the whole history, and simulates on the sample.
func calibrate(ctx context.Context, whole *history, sample *simulator, until uint8) (*model, tally) {
	c := &calibrator{simulator: sample, ctx: ctx, until: until}
	minUses := sample.findMinUses()
	c.evidence = whole.observe(until, minUses)
	c.best = (&model{}).changed(func(m *model) {
		m.lifetimes = fitLifetimes(c.evidence, len(c.sites), sinceUse)
		m.minUses, m.capacities = minUses, make([]int64, len(c.sites))
		m.revalidate = c.byKind[verdict.Revalidated] > c.byKind[verdict.Expired]
		m.stale, m.storage = loggedGrace(c.evidence, m.lifetimes), c.likeliestStorage(m)
	})
	c.chooseSite()
	c.trial = c.findCapacity(c.best, c.site, 0)
	c.tryGraceOnLogged()
	c.tryGraceOnFitted()
	c.tryStorages()
	c.tryInactivity()
	c.tryPolicies()
	var sum tally
	for _, s := range c.sites {
		found := c.trial
		if s != c.site {
			found = c.findCapacity(c.best, s, c.trial.capacity)
		}
		c.best.capacities[s.id] = found.capacity
		sum.add(found.tally)
	}
	return c.best, sum
}

func sinceUse(o *observation) uint16   { return o.sinceUse }
func sinceFetch(o *observation) uint16 { return o.sinceFetch }

// likeliestStorage goes by the words of the log and by the clock. It decides
// wherever the log shows too few evictions to.
func (c *calibrator) likeliestStorage(m *model) storage {
	switch {
	case !c.Columns().Has(traces.Size | traces.Time):
		return lazyLRU
	case c.speaks(func(word string) bool { return strings.HasPrefix(word, "TCP_") }):
		return squid
	case m.clock == throughSecond:
		return promptNginx
	case m.clock == exactClock && !m.revalidate && c.speaks(func(word string) bool { return word == "miss" }) && c.byKind[verdict.Expired] == 0:
		return varnish
	}
	return lazyLRU
}

// chooseSite takes the site with the most misses that lifetimes leave unexplained.
func (c *calibrator) chooseSite() {
	unexplained := make([]float32, len(c.sites))
	for i := range c.evidence {
		if o := &c.evidence[i]; len(c.sites) > 1 && o.kind == verdict.Miss && c.best.fresh(o) {
			unexplained[o.traits[atSite]] += o.weight
		}
	}
	c.site = slices.MaxFunc(c.sites, func(a, b *site) int {
		return cmp.Or(cmp.Compare(unexplained[a.id], unexplained[b.id]), cmp.Compare(len(a.events), len(b.events)))
	})
}

// wrongAbove reports whether more than that share of the verdicts is wrong.
func (c *calibrator) wrongAbove(share float64) bool {
	return c.trial.errors() >= fewestVerdicts && float64(c.trial.errors()) > share*float64(c.trial.requests)
}

// adopt makes m the best model if it has clearly fewer errors.
func (c *calibrator) adopt(m *model, t trial) {
	if t.beats(c.trial) {
		c.best, c.trial = m, t
	}
}

// consider fits a capacity to a variant of a model that evicts, starting from a
// trial of it, and adopts the variant if it is better.
func (c *calibrator) consider(m *model, first trial) {
	if t := c.balance(m, c.site, first, c.trial.unlimited()); t.errors() < c.trial.errors()*5/4 {
		c.adopt(m, c.descend(m, c.site, t))
	}
}

// tryStorages tries the servers' ways to count room, which mend small errors only.
func (c *calibrator) tryStorages() {
	if c.trial.capacity == 0 || c.wrongAbove(1-leastAgreement) {
		return
	}
	storages := []storage{lazyLRU, eagerLRU}
	if c.Columns().Has(traces.Size | traces.Time) {
		storages = append(storages, varnish, promptNginx)
	}
	first := c.best.storage
	for _, s := range storages {
		lazy := strings.Contains(s.shared, "lazy")
		if s != first && c.wrongAbove(0.0002) && (lazy || !c.best.revalidate) {
			m := c.best.changed(func(m *model) { m.storage = s })
			c.consider(m, c.try(m, c.site, c.trial.capacity))
		}
	}
	if c.wrongAbove(0.002) && c.Columns().Has(traces.Size|traces.Time) {
		c.tryLateManager()
	}
}

// tryLateManager lets the cache outgrow its size for ten seconds at a time, as
// nginx does. That matters only where it turns over within minutes.
func (c *calibrator) tryLateManager() {
	const interval = 10 * second
	_, end := c.Span()
	growth := float64(c.trial.logged.originBytes) / c.share * interval / max(float64(end-c.start)*float64(c.until)/periods, interval)
	if growth < float64(c.trial.capacity)/50 {
		return
	}
	capacity := max(c.trial.capacity-int64(growth/2), c.trial.capacity/4, 1)
	var best *model
	var fewest trial
	tryPhase := func(phase int64) {
		m := c.best.changed(func(m *model) { m.storage, m.phase = nginx, (phase+interval)%interval })
		if t := c.try(m, c.site, capacity); best == nil || t.errors() < fewest.errors() {
			best, fewest = m, t
		}
	}
	for phase := range int64(4) {
		tryPhase(phase * interval / 4)
	}
	for step := int64(interval / 8); step > second/4 && fewest.errors() < c.trial.errors()*3/2; step /= 2 {
		around := best.phase
		tryPhase(around - step)
		tryPhase(around + step)
	}
	if fewest.errors() < c.trial.errors()*3/2 {
		c.adopt(best, c.descend(best, c.site, fewest))
	}
}

// tryInactivity looks for an idle time after which fresh copies are gone. In
// steady traffic a full LRU cache looks much the same, but for a blurred edge.
func (c *calibrator) tryInactivity() {
	if !c.wrongAbove(0.0002) {
		return
	}
	var idle []observation
	for i := range c.evidence {
		if o := c.evidence[i]; o.idle > second && (o.kind == verdict.Hit || o.kind == verdict.Miss) && c.best.fresh(&o) {
			o.age, o.gain = o.idle, o.weight
			if o.kind == verdict.Hit {
				o.gain *= -4
			}
			idle = append(idle, o)
		}
	}
	var edge cut
	idle = sortByAge(idle)
	for i := range idle {
		edge.add(idle[i].age, &idle[i])
	}
	if edge.best < significant {
		return
	}
	inactive, usual := roundest(edge.freshAge, edge.expiredAge), false
	for _, minutes := range []int64{1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 240, 360, 720, 1440, 2880, 4320, 10080} {
		if setting := minutes * 60 * second; edge.freshAge-2*second <= setting && setting <= edge.expiredAge+2*second {
			inactive, usual = setting, true
		}
	}
	// A sample blurs a capacity but not an idle time, so it cannot choose between them.
	if !usual && c.share < 1 {
		return
	}
	m := c.best.changed(func(m *model) { m.inactive = inactive })
	if t := c.findCapacity(m, c.site, c.trial.capacity); usual || t.errors() < c.trial.errors()/2 {
		c.adopt(m, t)
	}
}

// tryPolicies tries other orders of eviction. Under FIFO, eviction passes for a
// lifetime, so the lifetimes are fitted anew.
func (c *calibrator) tryPolicies() {
	if !c.wrongAbove(0.005) {
		return
	}
	lru, bare := c.best, c.best.storage
	if bare.name == nginx.name {
		bare = lazyLRU
	}
	fifo := lru.changed(func(m *model) {
		m.lifetimes, m.storage, m.inactive = fitLifetimes(c.evidence, len(c.sites), sinceFetch), bare.with("fifo"), 0
	})
	c.adopt(fifo, c.findCapacity(fifo, c.site, c.trial.capacity))
	for _, name := range []string{"clock", "sieve", "s3fifo", "slru", "lfuda", "gdsf"} {
		if c.trial.capacity == 0 || !c.wrongAbove(0.015) {
			return
		}
		m := lru.changed(func(m *model) { m.storage, m.inactive = bare.with(name), 0 })
		// Errors of both signs at once are those that no other capacity will remove.
		if first := c.try(m, c.site, c.trial.capacity); 2*min(first.falseHits, first.falseMisses) < c.trial.errors()*2/3 {
			c.consider(m, first)
		}
	}
}
