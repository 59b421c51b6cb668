package ingest

import (
	"math"
	"time"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

const year = 31_557_600_000_000 // microseconds

// checkClock looks at the finished trace for times that no log would have.
func (r *reader) checkClock(t *traces.Trace) error {
	const decade, year1973 = 10 * year, 3 * year
	first, last := t.Span()
	span := last - first
	if span < year {
		return nil
	}
	var gap timeGap
	if span >= decade {
		gap = widestGap(t)
	}
	const advice = "the unit of these numbers is a guess, and is seconds if they count from the start; give it (s, ms, us or ns) with"
	switch length := gap.to - gap.from; {
	case r.guessedUnit && span >= 10*decade && length < span/10*9:
		return option.Errorf("the times would span %d years: %s %s", span/year, advice, timeUnitOption)
	case length >= decade && length >= span/2:
		r.warnOfOutliers(gap, t.Len())
	case r.guessedUnit && first < year1973:
		r.ledger.warn("the times span %.1f years: %s --time-unit", float64(span)/year, advice)
	}
	return nil
}

// timeGap is a stretch without requests, and how many came before it.
type timeGap struct{ from, to, before int64 }

func widestGap(t *traces.Trace) timeGap {
	var widest timeGap
	previous, seen := int64(math.MaxInt64), int64(0)
	for _, b := range t.Batches() {
		for _, when := range b.Time {
			if when > previous && when-previous > widest.to-widest.from {
				widest = timeGap{previous, when, seen}
			}
			previous, seen = when, seen+1
		}
	}
	return widest
}

func (r *reader) warnOfOutliers(gap timeGap, requests int64) {
	const day = 24 * 3600 * 1_000_000
	date := func(micros int64) string { return time.UnixMicro(micros).UTC().Format(time.DateOnly) }
	count, when, side, flag := gap.before, gap.from, "before", "--from "+date(gap.to-day)
	if gap.before > requests/2 {
		count, when, side, flag = requests-gap.before, gap.to, "after", "--to "+date(gap.from+2*day)
	}
	if r.guessedUnit {
		flag += ", or check --time-unit"
	}
	r.ledger.warn("the clock of %s says %s, %d years %s the rest, which spoils every rate and span; leave that out with %s",
		units.Plural(count, "request"), date(when), (gap.to-gap.from)/year, side, flag)
}
