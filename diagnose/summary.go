package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// The bars that a calibration must pass before anything is predicted.
const (
	fewestChecked    = 50   // verdicts on repeated requests, in the part that was not fitted
	leastAgreement   = 0.90 // on all that part's verdicts
	leastOnHits      = 0.87 // on those where the log or the simulation has a hit
	negligibleErrors = 0.02 // as a share of all, which excuses that
	widestHitGap     = 0.02 // between logged and calibrated ratios
	widestByteGap    = 0.04
	leastWithVerdict = 0.5
)

// doubt returns why the calibration cannot be trusted, or "".
func (d *diagnosis) doubt(r *Result) string {
	late := sumOf(d.checked, trainingPeriods, periods)
	repeats := late.hits + late.misses + late.errors()
	onHits := share(late.hits, late.hits+late.errors())
	switch c := r.Calibrated; {
	case 1-share(d.byKind[verdict.Unknown], r.Requests) < leastWithVerdict:
		return fmt.Sprintf("%s of the requests have no verdict", units.Percent(share(d.byKind[verdict.Unknown], r.Requests)))
	case d.total.misses == 0:
		return "the log has no miss, so it shows neither lifetimes nor a capacity"
	case repeats < fewestChecked:
		return fmt.Sprintf("the last 30%% of the log has only %s for cacheable objects, too few to check a calibration", units.Plural(repeats, "repeated request"))
	case c.Agreement < leastAgreement:
		return fmt.Sprintf("the calibrated cache reproduces only %s of the verdicts in the last 30%% of the log", units.Percent(c.Agreement))
	case onHits < leastOnHits && 1-c.Agreement > negligibleErrors:
		return fmt.Sprintf("in the last 30%% of the log, the calibrated cache reproduces only %s of the verdicts where either has a hit", units.Percent(onHits))
	case math.Abs(c.HitRatio-r.Logged.HitRatio) > widestHitGap:
		return fmt.Sprintf("the calibrated cache hits %s of the requests where the logged one hit %s", units.Percent(c.HitRatio), units.Percent(r.Logged.HitRatio))
	case math.Abs(c.ByteHitRatio-r.Logged.ByteHitRatio) > widestByteGap:
		return fmt.Sprintf("the calibrated cache hits %s of the bytes where the logged one hit %s", units.Percent(c.ByteHitRatio), units.Percent(r.Logged.ByteHitRatio))
	}
	return ""
}

func (d *diagnosis) summarise(r *Result, doubt string) (sentences []string) {
	say := func(when bool, format string, args ...any) {
		if when {
			sentences = append(sentences, fmt.Sprintf(format, args...))
		}
	}
	say(!r.Reliable, "This log does not support a prediction, so none is made: %s.", doubt)
	if p := r.Predicted; p != nil {
		say(true, "With %s, the cache would %s%s.", p.Change, d.outcome(r, p.Ratios), p.but())
	}
	if r.Reliable {
		say(true, "The cache hit %s%s.", d.shares(r.Logged), mainCauses(r.Misses))
		say(true, "A simulation reproduces %s of the verdicts in the last 30%% of the log, which it was not fitted to: %s.",
			units.Percent(r.Calibrated.Agreement), d.describeCache(r))
	} else {
		say(true, "The cache hit %s.", d.shares(r.Logged))
		say(true, "Its classes, and any split of the misses into expired and evicted, are only the best guess.")
		say(d.unlocated*100 > r.Requests, "The log has partial answers without their ranges; log Range or Content-Range.")
		say(1-r.Calibrated.Agreement > negligibleErrors, "Common causes are several caches in one log without a site field, a key that holds more than the URL (Vary, cookies), "+
			"purges, a restart, and a sampled log.")
	}
	if len(r.Advice) > 0 {
		a := r.Advice[0]
		say(true, "The best change tried is %s: it would %s%s. %s", a.Change, d.outcome(r, a.Ratios), a.but(), a.Condition)
	}
	say(r.Reliable && r.Predicted == nil && len(r.Advice) == 0, "No change of size, lifetimes, key or policy that was tried would save much.")
	say(r.Calibrated.Warm, "The cache was warm when the log began, so some first requests may be objects that had expired or been evicted.")
	for _, s := range r.Sites {
		say(r.Reliable && s.Agreement < leastAgreement && s.Requests*50 > r.Requests, "At %s only %s of the verdicts are reproduced.", s.Name, units.Percent(s.Agreement))
	}
	say(d.byKind[verdict.Unknown] > 0, "The %s without a verdict count as uncacheable misses.", units.Plural(d.byKind[verdict.Unknown], "request"))
	say(r.Estimated, "The causes and the simulated figures are estimated from %s of the objects.", units.Percent(d.whole.share))
	return sentences
}

func (p Prediction) but() string {
	if p.Caveat == "" {
		return ""
	}
	return "; but " + p.Caveat
}

func (d *diagnosis) shares(r Ratios) string {
	if !d.Columns().Has(traces.Size) {
		return units.Percent(r.HitRatio) + " of the requests"
	}
	return fmt.Sprintf("%s of the requests and %s of the bytes", units.Percent(r.HitRatio), units.Percent(r.ByteHitRatio))
}

func (d *diagnosis) outcome(r *Result, after Ratios) string {
	return fmt.Sprintf("hit %s, and fetch %s from the origin instead of %s", d.shares(after), d.amount(after.OriginBytes), d.amount(r.Logged.OriginBytes))
}

// mainCauses names the causes of at least a twentieth of the misses each.
func mainCauses(m Misses) string {
	words := [causeCount]string{"first requests", "uncacheable", "expired", "evicted", "split keys", "unexplained"}
	_, counts := m.Counts()
	var total int64
	order := make([]int, len(counts))
	for why, n := range counts {
		order[why], total = why, total+n
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	var parts []string
	for _, why := range order {
		if counts[why]*20 >= total {
			parts = append(parts, fmt.Sprintf("%.0f%% %s", 100*share(counts[why], total), words[why]))
		}
	}
	return "; its misses are " + list(parts)
}

func (d *diagnosis) describeCache(r *Result) string {
	m, c := d.model, r.Calibrated
	var parts []string
	add := func(when bool, format string, args ...any) {
		if when {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	order := m.storage.name
	if order == nginx.name || order == varnish.name {
		order = "lru"
	}
	if c.Capacity == nil {
		add(true, "never evicts for room")
	} else {
		add(len(r.Sites) == 0, "holds %s under %s", d.amount(*c.Capacity), order)
		add(len(r.Sites) > 0, "holds %s under %s, over the sites that evict", d.amount(*c.Capacity), order)
	}
	add(d.whole.chunk > 0, "stores ranges in chunks of %s", units.Bytes(d.whole.chunk))
	add(m.inactive > 0, "removes what is not requested for %s", duration(m.inactive))
	add(m.minUses > 1, "stores an object after %d requests", m.minUses)
	add(m.stale > 0, "serves stale copies for %s", duration(m.stale))
	add(m.revalidate, "revalidates")
	add(slices.Contains(c.IgnoredParameters, "*"), "ignores query strings")
	add(c.IgnoredParameters != nil && !slices.Contains(c.IgnoredParameters, "*"), "leaves %s out of the key", strings.Join(c.IgnoredParameters, ", "))
	return "a cache that " + list(parts)
}

func (d *diagnosis) policyName() string {
	if d.whole.chunk > 0 {
		return fmt.Sprintf("%s:chunk=%d", d.model.policy, d.whole.chunk)
	}
	return d.model.policy.String()
}

// amount writes bytes, or objects where the log has no sizes.
func (s *source) amount(n int64) string {
	if s.Columns().Has(traces.Size) {
		return units.Bytes(n)
	}
	return units.Plural(n, "object")
}

func (s *source) atEachSite() string {
	if s.Names(traces.Site).Len() > 1 {
		return " at each site"
	}
	return ""
}

func list(parts []string) string {
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}
