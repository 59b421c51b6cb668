package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/stats"
	"github.com/wlab/wlab/traces"
)

// Overview is what can be said of an input by counting.
type Overview struct {
	// Its GuessedSizes counts only the objects that are analysed.
	ingest.Summary
	// GuessedByteShare is their share of the analysed bytes.
	GuessedByteShare float64 `json:"guessed_byte_share"`
	stats.Traffic
	// Workload describes the analysed requests; it is nil if there are none.
	Workload *stats.Workload `json:"workload,omitempty"`
	// Ranges is set if many answers are partial. The workload's best ratios are
	// then those of a cache of chunks.
	Ranges *Ranges `json:"ranges,omitempty"`
	// Streaming is set for a log of video or audio.
	Streaming *stats.Streaming `json:"streaming,omitempty"`
	// Notices say which requests were left out of the analysis, a sentence each.
	Notices []string `json:"-"`
}

// Describe returns the part of a report that takes only counting, as the stats
// command prints it. Of the options it reads Input and All.
func Describe(ctx context.Context, t *traces.Trace, o Options) (Overview, error) {
	traffic := stats.DescribeTraffic(t)
	if !o.All && traffic.Cacheable == 0 {
		return Overview{Summary: o.Input, Traffic: traffic}, nil
	}
	a, err := newAnalysis(ctx, t, o)
	if err != nil {
		return Overview{}, err
	}
	defer a.close()
	a.overview.Traffic = traffic
	err = a.describeStreaming(ctx, nil)
	return a.overview, err
}

// WriteText prints the overview for a terminal.
func (o Overview) WriteText(w io.Writer) error {
	err := o.trafficTable().Write(w)
	if o.Workload == nil {
		return err
	}
	fmt.Fprintf(w, "\nAs a cache sees it (%s)\n", units.Plural(o.Workload.Requests, "request"))
	err = errors.Join(err, o.workloadTable().Write(w))
	if s := o.Streaming; s != nil {
		fmt.Fprint(w, "\nStreaming\n", text.Wrap(text.Printable(sentences(append([]string{s.Summary()}, s.Caveats...)...)), "", lineWidth))
	}
	fmt.Fprint(w, "\nTop objects\n")
	return errors.Join(err, o.topTable().Write(w))
}

const (
	mostShares = 6
	nameLength = 100
)

// trafficTable lists the facts about all requests.
func (o Overview) trafficTable() *table.Table {
	t := table.New()
	t.Row("format", o.Format)
	if len(o.Fields) > 0 {
		t.Row("fields", describeFields(o.Fields))
	}
	t.Row("requests", fmt.Sprintf("%s, of which %s cacheable", units.Count(o.Requests), countAndShare(o.Cacheable, o.Requests)))
	if o.Shield > 0 {
		t.Row("from other caches", countAndShare(o.Shield, o.Requests))
	}
	t.Row("skipped lines", units.Count(o.Skipped))
	t.Row("objects", units.Count(int64(o.Objects)))
	if o.Clients > 0 {
		t.Row("clients", units.Count(int64(o.Clients)))
	}
	if o.Sites > 0 {
		t.Row("sites", units.Count(int64(o.Sites)))
	}
	if o.Bytes > 0 {
		t.Row("bytes", units.Bytes(o.Bytes))
	}
	if o.Timing != nil {
		o.addTiming(t)
	}
	if len(o.Methods) > 0 {
		t.Row("methods", listShares(o.Methods))
	}
	if len(o.Statuses) > 0 {
		t.Row("statuses", listShares(o.Statuses))
	}
	return t
}

// describeFields gives "time = ts, object = url (not referer)".
func describeFields(fields []ingest.Field) string {
	items := make([]string, len(fields))
	for i, f := range fields {
		if items[i] = f.Role + " = " + text.Shorten(f.Column, 40); len(f.Passed) > 0 {
			items[i] += " (not " + text.Shorten(strings.Join(f.Passed, " or "), 60) + ")"
		}
	}
	return strings.Join(items, ", ")
}

func (o Overview) addTiming(t *table.Table) {
	timing := o.Timing
	t.Row("span", fmt.Sprintf("%s, from %s to %s UTC", units.Seconds(timing.SpanSeconds), o.Start.Format(time.DateTime), o.End.Format(time.DateTime)))
	if timing.SpanSeconds == 0 {
		return
	}
	t.Row("gaps", describeGaps(timing))
	rate := units.Figures(timing.RequestsPerSecond) + " requests a second"
	if o.Bytes > 0 {
		rate += ", " + units.Bytes(int64(min(timing.BytesPerSecond, 1<<62))) + "/s"
	}
	t.Row("mean rate", rate)
	t.Row("busiest second", describePeak(timing.BusiestSecond))
	if timing.SpanSeconds > time.Hour.Seconds() {
		t.Row("busiest hour", describePeak(timing.BusiestHour))
	}
}

func describeGaps(timing *stats.Timing) string {
	if timing.Gaps == 0 {
		return "none"
	}
	longest := timing.LongestGaps[0]
	return fmt.Sprintf("%s, %s in all; the longest is %s from %s", units.Plural(int64(timing.Gaps), "silence"),
		units.Seconds(timing.GapSeconds), units.Seconds(longest.Seconds), longest.Start.Format(time.DateTime))
}

func describePeak(peak stats.Peak) string {
	return units.Plural(peak.Requests, "request") + " at " + peak.Start.Format(time.DateTime)
}

// workloadTable lists the facts about the analysed requests.
func (o Overview) workloadTable() *table.Table {
	w, t := o.Workload, table.New()
	t.Row("objects", units.Count(int64(w.Objects)))
	t.Row("one-hit wonders", countAndShare(int64(w.OneHitWonders), int64(w.Objects)))
	t.Row("top 1% of objects", units.Percent(w.Top1PercentShare)+" of requests")
	t.Row("top 10% of objects", units.Percent(w.Top10PercentShare)+" of requests")
	if s := w.Sizes; s != nil {
		t.Row("footprint", units.Bytes(w.Footprint))
		t.Row("object sizes", fmt.Sprintf("min %s, p10 %s, median %s, p90 %s, p99 %s, max %s", units.Bytes(s.Min),
			units.Bytes(s.P10), units.Bytes(s.Median), units.Bytes(s.P90), units.Bytes(s.P99), units.Bytes(s.Max)))
	}
	if o.GuessedSizes > 0 {
		t.Row("guessed sizes", units.Plural(int64(o.GuessedSizes), "object")+", "+units.Percent(o.GuessedByteShare)+" of bytes")
	}
	if r := o.Ranges; r != nil {
		t.Row("partial answers", r.describe())
	}
	t.Row("best possible hit ratio", o.describeBest())
	if logged := w.LoggedCache; logged != nil {
		t.Row("the real cache's hit ratio", units.Percent(logged.HitRatio)+" ("+listShares(logged.Verdicts)+")")
	}
	return t
}

func (o Overview) describeBest() string {
	hits, bytes := units.Percent(o.Workload.BestHitRatio), units.Percent(o.Workload.BestByteHitRatio)
	if o.Ranges.unplaced() {
		hits = between(o.Ranges.BestHitRatio)
	}
	if o.Ranges.bytesUnplaced() {
		bytes = between(o.Ranges.BestByteHitRatio)
	}
	if o.Workload.Sizes != nil {
		hits += " of requests, " + bytes + " of bytes"
	}
	return hits + ", if nothing expires"
}

// topTable lists the most requested objects.
func (o Overview) topTable() *table.Table {
	header := []string{"requests", "share", "size", "object"}
	if o.Workload.Sizes == nil {
		header = []string{"requests", "share", "object"}
	}
	t := table.New(header...)
	for _, top := range o.Workload.TopObjects {
		row := []string{units.Count(top.Requests), units.Percent(top.Share.Share), units.Bytes(top.Size)}
		t.Row(append(row[:len(header)-1], text.Shorten(top.Name, nameLength))...)
	}
	return t
}

func countAndShare(part, whole int64) string {
	return fmt.Sprintf("%s (%s)", units.Count(part), units.Percent(float64(part)/float64(whole)))
}

func listShares(shares []stats.Share) string {
	var items []string
	for _, s := range shares[:min(len(shares), mostShares)] {
		items = append(items, text.Shorten(s.Name, 30)+": "+units.Percent(s.Share))
	}
	if more := len(shares) - mostShares; more > 0 {
		items = append(items, fmt.Sprint(more, " more"))
	}
	return strings.Join(items, ", ")
}
