// Package periods cuts a trace into the periods after which a scheme reconsiders
// its copies, and counts the requests of each.
package periods

import (
	"fmt"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Length is a time, a number of requests or a share of them. The zero value
// leaves the choice to a Habit.
type Length struct {
	Time     time.Duration
	Requests int64
	Share    float64
}

// Parse reads the named parameter: "auto", "2d", "10000" or "5%".
func Parse(args *spec.Args, name string) Length {
	text := args.Text(name)
	if strings.EqualFold(text, "auto") {
		return Length{}
	}
	// Time comes first, so that 10m is minutes and 10M requests.
	if length, err := units.ParseDuration(text); err == nil {
		if length >= time.Microsecond {
			return Length{Time: length}
		}
	} else if requests, err := units.ParseCount(text); err == nil && requests > 0 {
		return Length{Requests: requests}
	} else if share, err := units.ParseShare(text); err == nil && share > 0 && strings.HasSuffix(text, "%") {
		return Length{Share: share}
	}
	args.Reject(name, "auto, a time (30m), a number of requests (10000) or a share of them (5%), above zero")
	return Length{}
}

// Habit is the period that a scheme takes when none is given: Time, lengthened
// until it holds Requests on average, and shortened until the trace holds
// fewestPeriods. A trace without times has periods of Requests, or with none
// stated, fewestPeriods of them.
type Habit struct {
	Time     time.Duration
	Requests int64
}

// fewestPeriods keeps the first period, in which nothing is known yet, to a
// small part of the trace.
const fewestPeriods = 16

const day = 24 * time.Hour

// roundLengths are those that a Habit chooses from.
var roundLengths = []time.Duration{
	time.Microsecond, 10 * time.Microsecond, 100 * time.Microsecond, time.Millisecond, 10 * time.Millisecond,
	100 * time.Millisecond, time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 30 * time.Second,
	time.Minute, 2 * time.Minute, 5 * time.Minute, 10 * time.Minute, 15 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour,
	day, 2 * day, 4 * day, 7 * day, 14 * day, 28 * day, 91 * day, 364 * day,
}

func (h Habit) length(t *traces.Trace) Length {
	span := busySpan(t)
	if span == 0 {
		requests := max(t.Len()/fewestPeriods, 1)
		if h.Requests > 0 {
			requests = min(requests, h.Requests)
		}
		return Length{Requests: requests}
	}
	wanted := max(float64(h.Time.Microseconds()), span*float64(h.Requests)/float64(t.Len()))
	chosen := roundLengths[0]
	for _, length := range roundLengths {
		if float64(chosen.Microseconds()) >= wanted || float64(length.Microseconds()) > span/fewestPeriods {
			break
		}
		chosen = length
	}
	return Length{Time: chosen}
}

// busySpan estimates the trace's length in microseconds from all but its first
// and last hundredth, so that one stray date does not stretch it.
func busySpan(t *traces.Trace) float64 {
	if !t.Columns().Has(traces.Time) || t.Len() == 0 {
		return 0
	}
	trim := t.Len() / 100
	inner := float64(timeAt(t, t.Len()-1-trim) - timeAt(t, trim))
	return inner * float64(t.Len()) / float64(t.Len()-2*trim)
}

// busyStart returns the time of the first request, unless a few come so long
// before the rest that a scheme would train on them alone.
func busyStart(t *traces.Trace) int64 {
	first, _ := t.Span()
	if span := busySpan(t); span > 0 {
		if later := timeAt(t, t.Len()/100); float64(later-first) > span {
			return later
		}
	}
	return first
}

func timeAt(t *traces.Trace, position int64) int64 {
	for _, b := range t.Batches() {
		if position < int64(b.Len()) {
			return b.Time[position]
		}
		position -= int64(b.Len())
	}
	return 0
}

// Clock follows a trace through its periods. Its ticks are microseconds, or requests.
type Clock struct {
	length int64
	timed  bool
	start  int64 // of the current period
	now    int64
}

// NewClock resolves the length against a trace. Name is the parameter that the
// length came from.
func NewClock(t *traces.Trace, name string, length Length, habit Habit) (Clock, error) {
	start, _ := t.Span()
	if length == (Length{}) {
		length, start = habit.length(t), busyStart(t)
	}
	switch {
	case length.Time > 0 && !t.Columns().Has(traces.Time):
		return Clock{}, fmt.Errorf("%s=%s is a time, but the trace has no times; give a number of requests, as in %s=10000",
			name, units.Duration(length.Time), name)
	case length.Time > 0:
		return Clock{length: length.Time.Microseconds(), timed: true, start: start}, nil
	case length.Share > 0:
		length.Requests = max(int64(length.Share*float64(t.Len())+0.5), 1)
	}
	return Clock{length: length.Requests, now: -1}, nil
}

// Advance moves to the next request and returns how many periods ended before it.
func (c *Clock) Advance(time int64) (ended int64) {
	c.now++
	if c.timed {
		c.now = max(time, c.start)
	}
	if c.now-c.start < c.length {
		return 0
	}
	ended = (c.now - c.start) / c.length
	c.start += ended * c.length
	return ended
}

// Elapsed returns the ticks since the period began.
func (c *Clock) Elapsed() int64 { return c.now - c.start }

// Ticks returns the length of a period.
func (c *Clock) Ticks() int64 { return c.length }

// Measures declares the two results that [Clock.Measure] chooses between.
func Measures(prefix, title string) []catalog.Measure {
	return []catalog.Measure{
		{Name: prefix + "_seconds", Title: title, Unit: catalog.Seconds},
		{Name: prefix + "_requests", Title: title + ", in requests", Unit: catalog.Count},
	}
}

// Measure returns the length of a period as a result, named after its unit.
func (c *Clock) Measure(prefix string) (name string, value float64) {
	if c.timed {
		return prefix + "_seconds", float64(c.length) / 1e6
	}
	return prefix + "_requests", float64(c.length)
}
