package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/stats"
)

// Overview is what can be said of an input by counting.
type Overview struct {
	ingest.Summary
	stats.Traffic
	// Workload describes the analysed requests; it is nil if there are none.
	Workload *stats.Workload `json:"workload,omitempty"`
}

const (
	mostShares = 6
	nameLength = 100
)

// TrafficTable lists the facts about all requests.
func (o Overview) TrafficTable() *table.Table {
	t := table.New()
	t.Row("format", o.Format)
	t.Row("requests", fmt.Sprintf("%s, of which %s cacheable", units.Count(o.Requests), countAndShare(o.Cacheable, o.Requests)))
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

// WorkloadTable lists the facts about the analysed requests.
func (o Overview) WorkloadTable() *table.Table {
	w, t := o.Workload, table.New()
	t.Row("objects", units.Count(int64(w.Objects)))
	t.Row("one-hit wonders", countAndShare(int64(w.OneHitWonders), int64(w.Objects)))
	t.Row("top 1% of objects", units.Percent(w.Top1PercentShare)+" of requests")
	t.Row("top 10% of objects", units.Percent(w.Top10PercentShare)+" of requests")
	best := units.Percent(w.BestHitRatio)
	if s := w.Sizes; s != nil {
		t.Row("footprint", units.Bytes(w.Footprint))
		t.Row("object sizes", fmt.Sprintf("min %s, p10 %s, median %s, p90 %s, p99 %s, max %s", units.Bytes(s.Min),
			units.Bytes(s.P10), units.Bytes(s.Median), units.Bytes(s.P90), units.Bytes(s.P99), units.Bytes(s.Max)))
		best += " of requests, " + units.Percent(w.BestByteHitRatio) + " of bytes"
	}
	t.Row("best possible hit ratio", best)
	if logged := w.LoggedCache; logged != nil {
		t.Row("the real cache's hit ratio", units.Percent(logged.HitRatio)+" ("+listShares(logged.Verdicts)+")")
	}
	return t
}

// TopTable lists the most requested objects.
func (o Overview) TopTable() *table.Table {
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
