package replay

import (
	"fmt"
	"slices"
	"sort"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// maxWindows keeps a mistyped window from filling the memory.
const maxWindows = 100_000

// plan is a Setup worked out against a trace.
type plan struct {
	setup        Setup // with the default policy filled in
	design       design
	windowPeriod period

	trace    *traces.Trace
	unit     Unit  // Bytes or Objects
	capacity int64 // of one cache; 0 if setup.Size is empty
	warmup   int64 // requests
	windows  []Window

	writes    []write
	lifetimes []int64               // by object, in place of the trace's column; may be nil
	observe   func([]cache.Outcome) // is told the outcomes at a single cache; may be nil
}

func newPlan(t *traces.Trace, s Setup, own []cache.Policy) (*plan, error) {
	p, err := s.parse(own)
	if err != nil {
		return nil, err
	}
	return p, p.fit(t)
}

// fit works out what depends on the trace.
func (p *plan) fit(t *traces.Trace) error {
	s := p.setup
	p.trace, p.unit = t, s.Unit.For(t)
	err := p.checkColumns()
	if err != nil {
		return err
	}
	if s.Size != "" {
		if p.capacity, err = s.Size.Capacity(t, s.Unit); err != nil {
			return err
		}
	}
	if p.warmup, err = s.Warmup.Requests(t); err != nil {
		return err
	}
	return p.cutWindows(newTimeline(t))
}

func (p *plan) checkColumns() error {
	timed := p.trace.Columns().Has(traces.Time)
	switch {
	case p.design.sized && p.unit == Objects:
		return policyError{p.design.policy, "looks at bytes, but the trace has no sizes"}
	case !timed && p.design.timed:
		return policyError{p.design.policy, "needs the time of each request, but the trace has no times"}
	case !timed && p.windowPeriod.length > 0:
		return fmt.Errorf("window %q is a time, but the trace has no times; give a number of requests or a share", p.setup.Window)
	}
	return nil
}

// cutWindows divides the counted requests. Windows of time start at multiples
// of their length since 1970, so hours are those of the clock.
func (p *plan) cutWindows(line timeline) error {
	if p.windowPeriod.isZero() {
		return nil
	}
	total := p.trace.Len()
	// Rounding a share up leaves no sliver of a window at the end.
	requests := min(p.windowPeriod.requests.OfRoundedUp(total), total)
	length := p.windowPeriod.length.Microseconds()
	for first := p.warmup; first < total; {
		if len(p.windows) == maxWindows {
			return fmt.Errorf("window %q cuts the trace into more than %s parts; choose a longer one", p.setup.Window, units.Count(maxWindows))
		}
		window, next := Window{First: first}, first+requests
		if p.trace.Columns().Has(traces.Time) {
			start := line.time(first)
			if length > 0 {
				start -= (start%length + length) % length
				next = max(line.firstAt(start+length), first+1)
			}
			window.Start = utc(start)
		}
		p.windows = append(p.windows, window)
		first = next
	}
	return nil
}

// config returns the configuration of a lone cache for the trace.
func (p *plan) config() cache.Config {
	config := cache.Config{Capacity: p.capacity, Objects: p.trace.Objects(), Seed: p.setup.Seed}
	if p.unit == Bytes {
		config.Smallest = slices.Min(p.trace.FirstSizes())
	}
	return config
}

// meanSize returns the mean size of an object in the plan's unit.
func (p *plan) meanSize() float64 {
	if p.unit == Objects {
		return 1
	}
	return float64(p.trace.Footprint()) / float64(p.trace.Objects())
}

// memory estimates the heap of the run.
func (p *plan) memory() int64 {
	if p.design.memory == nil {
		return 64 * int64(p.trace.Objects())
	}
	return p.design.memory(p)
}

// timeline finds requests by position and by time.
type timeline struct {
	batches []traces.Batch
	ends    []int64 // the position after each batch
}

func newTimeline(t *traces.Trace) timeline {
	line := timeline{batches: t.Batches()}
	var end int64
	for i := range line.batches {
		end += int64(line.batches[i].Len())
		line.ends = append(line.ends, end)
	}
	return line
}

func (l timeline) time(position int64) int64 {
	i := sort.Search(len(l.ends), func(i int) bool { return l.ends[i] > position })
	times := l.batches[i].Time
	return times[int64(len(times))-(l.ends[i]-position)]
}

// firstAt returns the number of requests that came before the given time.
func (l timeline) firstAt(time int64) int64 {
	total := int(l.ends[len(l.ends)-1])
	return int64(sort.Search(total, func(i int) bool { return l.time(int64(i)) >= time }))
}
