package drive

import (
	"context"
	"time"

	"github.com/wlab/wlab/internal/subsecond"
)

const (
	// lateAfter is the delay from which a request counts as late.
	lateAfter = 100 * time.Millisecond
	// timerSlack is how much of an overlong sleep the rate limit makes up for.
	timerSlack = 2 * time.Millisecond
)

// Pace says how well sending kept to the trace's clock.
type Pace struct {
	// Kept is false if over 1% of the requests were Late.
	Kept bool `json:"kept"`
	// Late counts the requests that left over 100 ms after their time.
	Late     int64   `json:"late"`
	MaxLagMs float64 `json:"max_lag_ms"`
}

// dispatch hands over each request's position when it is due and a client is free.
func (r *run) dispatch(ctx context.Context, due chan<- int64) {
	t, sendable := r.script.trace, r.script.sendable()
	first, _ := t.Span()
	clock := r.script.clock()
	var allowed, reported time.Duration
	for position := range t.Len() {
		var planned time.Duration
		if r.Speed != FlatOut {
			planned = time.Duration(min(float64(clock()-first)*1e3/r.Speed, 1<<62))
		}
		if !sendable(r.script.row(position)) {
			r.skipped++
			continue
		}
		if !sleep(ctx, max(planned, allowed)-time.Since(r.start)) || r.failures.Load() >= mostFailures {
			return
		}
		due <- position
		now := time.Since(r.start)
		if r.Rate > 0 {
			allowed = max(allowed, now-timerSlack) + time.Duration(float64(time.Second)/r.Rate)
		}
		if r.Speed != FlatOut {
			r.noteLag(now - planned)
		}
		if r.Progress != nil && now-reported > 50*time.Millisecond {
			r.Progress(position, t.Len())
			reported = now
		}
	}
	if r.Progress != nil {
		r.Progress(t.Len(), t.Len())
	}
}

func (r *run) noteLag(lag time.Duration) {
	if lag > lateAfter {
		r.pace.Late++
	}
	if lag > time.Second && r.pace.MaxLagMs <= 1000 && r.FellBehind != nil {
		r.FellBehind()
	}
	r.pace.MaxLagMs = max(r.pace.MaxLagMs, milliseconds(lag))
}

// sleep reports false if ctx has ended.
func sleep(ctx context.Context, d time.Duration) bool {
	if d > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(d):
		}
	}
	return ctx.Err() == nil
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// clock returns a function that gives the time of each request in turn.
func (s *script) clock() func() int64 {
	var columns [][]int64
	for _, b := range s.trace.Batches() {
		columns = append(columns, b.Time)
	}
	return subsecond.Spread(columns)
}
