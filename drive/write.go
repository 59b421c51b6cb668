package drive

import (
	"bufio"
	"fmt"
	"io"
	"net/http"

	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

const lineWidth = 100

// Write prints the warnings, and the measured figures beside the replay's.
func (r *Result) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, warning := range r.Warnings {
		fmt.Fprint(out, text.Wrap(text.Printable(warning), "", lineWidth))
	}
	fmt.Fprintf(out, "Sent %s in %s (%s a second), with %s.\n\n", units.Plural(r.Requests, "request"),
		units.Seconds(r.Seconds), units.Count(int64(float64(r.Requests)/max(r.Seconds, 1e-6))), units.Plural(r.Errors, "error"))
	t := table.New("", "measured", "replay", "difference")
	points := func(name string, measured, replayed float64) {
		t.Row(name, units.Percent(measured), units.Percent(replayed), fmt.Sprintf("%+.1f", 100*(replayed-measured)))
	}
	points("hit ratio", r.HitRatio, r.Replay.HitRatio)
	points("byte hit ratio", r.ByteHitRatio, r.Replay.ByteHitRatio)
	t.Row("from the origin", units.Bytes(r.OriginBytes), units.Bytes(r.Replay.OriginBytes))
	_ = t.Write(out) // Flush reports a failure.
	size := "a cache that never evicts"
	if r.Replay.Capacity > 0 {
		size = units.Bytes(r.Replay.Capacity)
	}
	l := r.Latency
	fmt.Fprintf(out, "\nThe replay is %s, %s.\nLatency in ms: median %s, 90%% within %s, 99%% within %s, longest %s.\n",
		r.Replay.Policy, size, units.Figures(l.P50), units.Figures(l.P90), units.Figures(l.P99), units.Figures(l.Max))
	return out.Flush()
}

// WriteLog writes the answered requests in Combined Log Format, with times to
// the microsecond. After the user agent come the verdict, Cache-Control, Range
// and Content-Range. Call it before the trace that was sent is closed.
func (r *Result) WriteLog(w io.Writer) error {
	run, out := r.run, bufio.NewWriter(w)
	run.origin.mu.Lock()
	defer run.origin.mu.Unlock()
	for position, e := range run.exchanges {
		if e.state != answered {
			continue
		}
		want := run.asAnswered(int64(position))
		word, _ := run.verdict(int64(position))
		asked, sent := "-", "-"
		if want.status == http.StatusPartialContent {
			asked = want.byteRange()
		}
		if e.status == http.StatusPartialContent {
			sent = contentRange(want.first, e.bytes, want.size)
		}
		fmt.Fprintf(out, `127.0.0.1 - - [%s] "GET %s HTTP/1.1" %d %d "-" "wlab" %s "%s" "%s" "%s"`+"\n",
			run.start.Add(e.sent).UTC().Format("02/Jan/2006:15:04:05.000000 -0700"), run.script.targets[want.object],
			e.status, e.bytes, word, want.cacheControl(), asked, sent)
	}
	return out.Flush()
}
