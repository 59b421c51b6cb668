package fit

import (
	"context"
	"slices"
	"sort"

	"github.com/wlab/wlab/fit/internal/life"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

const (
	microsPerSecond = 1_000_000
	microsPerHour   = 3600 * microsPerSecond
	microsPerDay    = 24 * microsPerHour
)

// A period is a stretch of time in microseconds, from one request to another.
type period struct {
	first, last int64
	requests    float64
}

func (p period) days() float64 { return (float64(p.last) - float64(p.first)) / microsPerDay }

// A timeline says when a trace has requests, and when it was not being written.
type timeline struct {
	// hours holds each hour of the clock that has a request.
	hours []period
	// covered is the trace's span less its gaps.
	covered []period
	rhythm  *model.Rhythm
	// noRhythm says why rhythm is nil.
	noRhythm string
}

func (l *timeline) span() period {
	return period{first: l.covered[0].first, last: l.covered[len(l.covered)-1].last}
}

func floorDivide(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

// newTimeline finds the rhythm twice: a first one tells quiet nights from gaps,
// and the second leaves the gaps out.
func newTimeline(ctx context.Context, t *traces.Trace) (*timeline, error) {
	l := &timeline{}
	for _, batch := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for times := batch.Time; len(times) > 0; {
			hour := floorDivide(times[0], microsPerHour)
			n := sort.Search(len(times), func(i int) bool { return floorDivide(times[i], microsPerHour) > hour })
			if len(l.hours) == 0 || floorDivide(l.hours[len(l.hours)-1].first, microsPerHour) != hour {
				l.hours = append(l.hours, period{first: times[0]})
			}
			current := &l.hours[len(l.hours)-1]
			current.last, current.requests, times = times[n-1], current.requests+float64(n), times[n:]
		}
	}
	l.covered = []period{{l.hours[0].first, l.hours[len(l.hours)-1].last, float64(t.Len())}}
	for range 2 {
		l.rhythm, l.noRhythm = fitRhythm(l)
		l.findGaps()
		l.dropStrays(float64(t.Len()))
	}
	l.rhythm, l.noRhythm = fitRhythm(l)
	return l, nil
}

// clock is the rhythm's, unless the trace is too short to tell a rhythm from a trend.
func (l *timeline) clock() *model.Clock {
	if l.span().days() < life.RhythmDays {
		return (*model.Rhythm)(nil).Clock(l.span().first)
	}
	return l.rhythm.Clock(l.span().first)
}

// ageClock is that on which objects age. It has the weekly profile only in a log of many
// weeks: a few weeks of births would bend that profile, and births are then counted by the day.
func (l *timeline) ageClock() *model.Clock {
	if days := l.span().days(); days < life.RhythmDays || days > life.MostBins || l.rhythm == nil {
		return l.clock()
	}
	return (&model.Rhythm{Hourly: l.rhythm.Hourly}).Clock(l.span().first)
}

// findGaps calls a silence a gap if it spans an hour of the clock, and the traffic on its
// quieter side would have brought many requests in that time.
func (l *timeline) findGaps() {
	const expectedInGap = 100
	clock := l.clock()
	l.covered = []period{l.hours[0]}
	for i := 1; i < len(l.hours); i++ {
		// Only whole hours count, as the rhythm does not say when in an hour traffic stops.
		silence := period{
			first: (floorDivide(l.hours[i-1].last, microsPerHour) + 1) * microsPerHour,
			last:  floorDivide(l.hours[i].first, microsPerHour) * microsPerHour,
		}
		if silence.last > silence.first {
			rate := min(l.rateFrom(i-1, -1, clock), l.rateFrom(i, 1, clock))
			if rate*(clock.Days(silence.last)-clock.Days(silence.first)) >= expectedInGap {
				l.covered = append(l.covered, l.hours[i])
				continue
			}
		}
		current := &l.covered[len(l.covered)-1]
		current.last, current.requests = l.hours[i].last, current.requests+l.hours[i].requests
	}
}

// rateFrom returns the requests a day in the hours that run from one in a direction.
func (l *timeline) rateFrom(hour, direction int, clock *model.Clock) float64 {
	const enoughRequests, enoughHours = 200, 6
	near := l.hours[hour]
	for i, hours := hour+direction, 1; i >= 0 && i < len(l.hours) && (near.requests < enoughRequests || hours < enoughHours); i, hours = i+direction, hours+1 {
		wider := period{min(near.first, l.hours[i].first), max(near.last, l.hours[i].last), near.requests + l.hours[i].requests}
		// Another long silence must not dilute the rate.
		if near.requests >= enoughRequests && wider.days() > 2*near.days()+1.0/12 {
			break
		}
		near = wider
	}
	return near.requests / max(clock.Days(near.last)-clock.Days(near.first), 1.0/86400)
}

// dropStrays leaves out a few requests that a gap parts from either end, such as
// those with a wrong clock, which would stretch the span to years.
func (l *timeline) dropStrays(requests float64) {
	stray := func(p period) bool { return len(l.covered) > 1 && p.requests < requests/1000 }
	for stray(l.covered[0]) {
		l.covered = l.covered[1:]
	}
	for stray(l.covered[len(l.covered)-1]) {
		l.covered = l.covered[:len(l.covered)-1]
	}
	span := l.span()
	l.hours = slices.DeleteFunc(l.hours, func(p period) bool { return p.last < span.first || p.first > span.last })
}
