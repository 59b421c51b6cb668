// Package stats describes a trace without fitting anything to it: how much
// traffic it holds, how that is spread over time and objects, and how well any
// cache could do on it. Every figure is an exact count, not an estimate.
package stats

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/wlab/wlab/traces"
)

// Traffic describes all the requests of a trace. A part that needs a column
// which the trace lacks is nil or zero.
type Traffic struct {
	Requests  int64 `json:"requests"`
	Cacheable int64 `json:"cacheable"`
	// Shield counts the requests that other caches made; they are not cacheable.
	Shield  int64 `json:"shield,omitempty"`
	Objects int   `json:"objects"`
	Clients int   `json:"clients"`
	Sites   int   `json:"sites"`
	// Bytes is what was sent; where that is not known, the sizes requested.
	Bytes    int64      `json:"bytes"`
	Start    *time.Time `json:"start"`
	End      *time.Time `json:"end"`
	Timing   *Timing    `json:"timing,omitempty"`
	Methods  []Share    `json:"methods,omitempty"`
	Statuses []Share    `json:"statuses,omitempty"`
}

// Share is the part of the requests that has one value in some column.
type Share struct {
	Name     string  `json:"name"`
	Requests int64   `json:"requests"`
	Share    float64 `json:"share"`
}

// DescribeTraffic counts the requests of t.
func DescribeTraffic(t *traces.Trace) Traffic {
	traffic := Traffic{
		Requests: t.Len(),
		Objects:  t.Objects(),
		Clients:  knownNames(t.Names(traces.Client)),
		Sites:    knownNames(t.Names(traces.Site)),
	}
	cacheable := t.IsCacheable()
	methods := make([]int64, t.Names(traces.Method).Len())
	statuses := make([]int64, 1<<15)
	for _, b := range t.Batches() {
		traffic.Bytes += sum(sent(&b))
		for row := range b.Len() {
			if cacheable(&b, row) {
				traffic.Cacheable++
			}
		}
		for _, tier := range b.Tier {
			traffic.Shield += int64(tier)
		}
		for _, id := range b.Method {
			methods[id]++
		}
		for _, status := range b.Status {
			statuses[max(status, 0)]++
		}
	}
	statuses[0] = 0
	traffic.Methods = shares(methods, t.Len(), t.Names(traces.Method).At)
	traffic.Statuses = shares(statuses, t.Len(), func(status int32) string { return strconv.Itoa(int(status)) })
	if t.Columns().Has(traces.Time) && t.Len() > 0 {
		first, last := t.Span()
		traffic.Start, traffic.End = new(utc(first)), new(utc(last))
		traffic.Timing = describeTiming(t, traffic.Bytes)
	}
	return traffic
}

// sent returns the bytes of each response, or nil if the trace cannot tell.
func sent(b *traces.Batch) []int64 {
	if b.Bytes != nil {
		return b.Bytes
	}
	return b.Size
}

func knownNames(names traces.Names) int {
	for id := range names.Len() {
		if names.At(int32(id)) == "" {
			return names.Len() - 1
		}
	}
	return names.Len()
}

// shares lists the known values that occur, the commonest first.
func shares(counts []int64, total int64, name func(int32) string) []Share {
	var list []Share
	for id, count := range counts {
		if count > 0 && name(int32(id)) != "" {
			list = append(list, Share{name(int32(id)), count, ratio(count, total)})
		}
	}
	slices.SortStableFunc(list, func(a, b Share) int { return cmp.Compare(b.Requests, a.Requests) })
	return list
}

func sum(values []int64) int64 {
	var total int64
	for _, v := range values {
		total += v
	}
	return total
}

func ratio(part, whole int64) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

func utc(micros int64) time.Time { return time.UnixMicro(micros).UTC() }
