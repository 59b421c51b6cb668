package drive

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

// Ratios says how well a cache did on the requests that were answered.
type Ratios struct {
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"` // the share of the viewers' bytes that came from the cache
	OriginBytes  int64   `json:"origin_bytes"`
}

// Latency is the time from sending a request to the last byte of its answer, in
// milliseconds.
type Latency struct {
	Mean float64 `json:"mean"`
	P50  float64 `json:"p50"`
	P90  float64 `json:"p90"`
	P99  float64 `json:"p99"`
	Max  float64 `json:"max"`
}

// Replay is what a simulated cache made of the same requests.
type Replay struct {
	Ratios
	Policy   string `json:"policy"`
	Capacity int64  `json:"capacity,omitempty"` // in bytes; 0 if it never evicts
}

// Result is what a run measured.
type Result struct {
	Ratios
	Requests    int64   `json:"requests"` // sent, with the Errors among them
	Errors      int64   `json:"errors"`
	Bytes       int64   `json:"bytes"` // that the viewers received
	Seconds     float64 `json:"seconds"`
	Latency     Latency `json:"latency_ms"`
	Pace        *Pace   `json:"pace"` // nil when flat out
	Interrupted bool    `json:"interrupted"`
	Replay      Replay  `json:"replay"`
	// Warnings say what makes the figures differ from those of the whole trace at
	// its own pace, the gravest first.
	Warnings []string `json:"warnings"`

	run *run
}

// verdict says in nginx's words what the cache did, judging by what the origin saw.
func (r *run) verdict(position int64) (word string, hit bool) {
	e, f := r.exchanges[position], r.origin.fetches[position]
	switch {
	case !f.body && !f.revalidated:
		return "HIT", true
	case !f.body && e.status == http.StatusNotModified && e.source == thisRequest:
		return "MISS", false // The viewer's own condition was passed on.
	case e.source >= earlierRequest && (f.start || !f.body && e.old):
		return "STALE", true
	case !f.body:
		return "REVALIDATED", true
	}
	return "MISS", false
}

// asAnswered returns a request as it turned out. Where the trace has an error or a
// redirect, the cache may instead have answered with its copy of the object.
func (r *run) asAnswered(position int64) request {
	want, got := r.script.request(position), r.exchanges[position]
	if !isContent(want.status) && isContent(int(got.status)) {
		return request{object: want.object, size: max(got.bytes, 1), length: got.bytes, status: int(got.status)}
	}
	return want
}

// tally holds the counts that only warnings use.
type tally struct{ held, distorted int64 }

func (r *run) result(ctx context.Context, interrupted bool) (*Result, error) {
	r.origin.mu.Lock()
	defer r.origin.mu.Unlock()
	result := &Result{Seconds: r.elapsed.Seconds(), Interrupted: interrupted, run: r}
	var latencies []time.Duration
	var hits, missedBytes int64
	var counts tally
	for position := range int64(len(r.exchanges)) {
		e, f := &r.exchanges[position], r.origin.fetches[position]
		if e.state == failed {
			result.Errors++
		}
		if e.state != answered {
			continue
		}
		latencies = append(latencies, e.latency)
		result.Bytes += e.bytes
		result.OriginBytes += f.bytes
		if _, hit := r.verdict(position); hit {
			hits++
		} else {
			missedBytes += min(f.wanted, e.bytes)
		}
		if e.source == earlierRun {
			counts.held++
		}
		if r.script.distorts(position) {
			counts.distorted++
		}
	}
	if len(latencies) == 0 {
		return nil, r.unanswered(ctx, result.Errors)
	}
	result.Requests = int64(len(latencies)) + result.Errors
	result.HitRatio = float64(hits) / float64(len(latencies))
	result.ByteHitRatio = float64(result.Bytes-missedBytes) / float64(max(result.Bytes, 1))
	result.Latency = summarise(latencies)
	if r.Speed != FlatOut {
		r.pace.Kept = r.pace.Late*100 <= result.Requests
		result.Pace = &r.pace
	}
	result.Warnings = r.warnings(result, counts)
	var err error
	result.Replay, err = r.replay(context.WithoutCancel(ctx))
	return result, err
}

func summarise(latencies []time.Duration) Latency {
	slices.Sort(latencies)
	var sum float64
	for _, latency := range latencies {
		sum += milliseconds(latency)
	}
	percentile := func(p int) float64 { return milliseconds(latencies[(len(latencies)*p+99)/100-1]) }
	return Latency{sum / float64(len(latencies)), percentile(50), percentile(90), percentile(99), percentile(100)}
}

func (r *run) warnings(result *Result, counts tally) []string {
	warnings := []string{}
	warn := func(when bool, format string, args ...any) {
		if when {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	t := r.script.trace
	warn(result.Interrupted, "Interrupted after %s; the figures are of those.", units.Plural(result.Requests, "request"))
	warn(r.failures.Load() >= mostFailures, "Stopped after %s failures in a row.", units.Count(mostFailures))
	if result.Errors > 0 {
		warn(true, "%s failed, and count in no ratio. The first: %v.", units.Plural(result.Errors, "request"), *r.firstError.Load())
	}
	remedy := "Lower the speed, or add connections."
	if r.Rate > 0 {
		remedy = "Lower the speed, or raise the rate limit or the connections."
	}
	warn(result.Pace != nil && !r.pace.Kept, "Could not keep the pace: %s left late, by up to %s, so objects expired sooner in the trace than they should. %s",
		units.Plural(r.pace.Late, "request"), units.Seconds(r.pace.MaxLagMs/1e3), remedy)
	warn(r.origin.asked == 0, "The origin was never asked: the cache was warm, or has another origin.")
	warn(counts.held > 0, "The cache was not empty: %s came from an earlier run. The replay starts empty.", units.Plural(counts.held, "answer"))
	warn(counts.distorted > 0, "HTTP counts lifetimes in whole seconds, which changed those of %s by over a tenth. Lower the speed.",
		units.Plural(counts.distorted, "request"))
	warn(r.Speed == FlatOut && t.Columns().Has(traces.Lifetime), "Flat out, lifetimes keep their length, so fewer objects expire than in the trace.")
	warn(!t.Columns().Has(traces.Time), "The trace has no times, so it was sent flat out.")
	warn(!t.Columns().Has(traces.Size), "The trace has no sizes, so each body was one byte.")
	warn(t.Names(traces.Site).Len() > 1, "The requests of all %d sites went to the one target.", t.Names(traces.Site).Len())
	warn(r.skipped > 0, "Left out %s that no viewer made with GET.", units.Plural(r.skipped, "request"))
	return warnings
}

// replay simulates the answered requests at the times they were sent, so that
// the comparison holds whether or not the pace was kept.
func (r *run) replay(ctx context.Context) (Replay, error) {
	sent, err := r.sentTrace(ctx)
	if err != nil {
		return Replay{}, err
	}
	defer sent.Close()
	setup := r.setup()
	if setup.Size != "" { // A share is of the whole trace's footprint.
		capacity, _ := setup.Size.Capacity(r.script.trace, replay.Bytes)
		setup.Size = replay.Size(fmt.Sprint(capacity))
	}
	results, err := replay.Run(ctx, sent, []replay.Setup{setup}, replay.Options{})
	if err != nil {
		return Replay{}, err
	}
	got := results[0]
	simulated := Replay{Ratios: Ratios{got.HitRatio(), got.ByteHitRatio(), got.OriginBytes}, Policy: got.Policy}
	if setup.Size != "" {
		simulated.Capacity = got.Capacity
	}
	return simulated, nil
}

func (r *run) sentTrace(ctx context.Context) (*traces.Trace, error) {
	builder := traces.NewBuilder(traces.Time | traces.Size | traces.Bytes | traces.Status | traces.Lifetime)
	defer builder.Discard()
	var b traces.Batch
	for position, e := range r.exchanges {
		if e.state == answered {
			want := r.asAnswered(int64(position))
			if !isContent(want.status) {
				want.size = max(want.length, 1)
			}
			b.Time = append(b.Time, r.start.Add(e.sent).UnixMicro())
			b.Object, b.Size, b.Bytes = append(b.Object, want.object), append(b.Size, want.size), append(b.Bytes, want.length)
			b.Status, b.Offset, b.Lifetime = append(b.Status, int16(want.status)), append(b.Offset, want.first), append(b.Lifetime, want.lifetime)
		}
		if b.Len() == traces.BatchLen || position == len(r.exchanges)-1 {
			if err := builder.Add(&b); err != nil {
				return nil, err
			}
			b = traces.Batch{}
		}
	}
	return builder.Finish(ctx, traces.Tables{Object: func(dst []byte, id int32) []byte { return append(dst, r.script.targets[id]...) }})
}
