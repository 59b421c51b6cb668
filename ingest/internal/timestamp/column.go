package timestamp

import (
	"slices"
	"time"
)

// FromTicks is Parse for a column of a table's own type of time, in a unit from seconds
// to nanoseconds. It reports false if any lies before 1970 or near the year 10000.
func (p *Parser) FromTicks(times, ticks []int64, unit time.Duration, local bool) bool {
	const safe = latest - 2*secondsADay*second // in any zone
	micros := unit.Microseconds()
	if unit == 0 || slices.Min(ticks) < 0 || micros > 0 && slices.Max(ticks) > safe/micros {
		return false
	}
	for row, t := range ticks {
		if times[row] = t * micros; micros == 0 {
			times[row] = t / 1000
		}
	}
	if local && p.Zone != nil {
		for row, t := range times {
			times[row] = p.fromLocal(t/second)*second + t%second
		}
	}
	return true
}

// FromNumbers is Parse for a column of integers. It reports false unless their unit is
// settled and all are times.
func (p *Parser) FromNumbers(times, numbers []int64) bool {
	return (p.Unit == time.Second || p.Unit == time.Millisecond || p.Unit == time.Microsecond || p.Unit == time.Nanosecond) &&
		p.FromTicks(times, numbers, p.Unit, false)
}
