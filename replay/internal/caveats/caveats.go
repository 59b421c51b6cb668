// Package caveats says where the model of a cache does not fit a trace.
package caveats

import (
	"fmt"
	"net/http"
	"slices"
	"sync"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/traces"
)

// The shares of requests from which a gap in the log, or in the model, is worth a
// warning. Most logs have a few partial answers, from downloads that were resumed.
const (
	notableLifetimes = 0.01
	notableRanges    = 0.05
)

// Trace looks at a trace once, for any number of policies.
type Trace struct {
	Ranges    func() chunks.Ranges // zero where none is logged and the others cannot matter
	lifetimes func() lifetimes
	requests  int64
}

// lifetimes holds shares of the requests.
type lifetimes struct {
	unknown float64
	short   float64 // over before the trace is, or uncacheable
}

// Of takes lifetimes by object in place of the trace's column, unless they are nil.
func Of(t *traces.Trace, byObject []int64) *Trace {
	return &Trace{
		Ranges:    sync.OnceValue(func() chunks.Ranges { return surveyRanges(t) }),
		lifetimes: sync.OnceValue(func() lifetimes { return surveyLifetimes(t, byObject) }),
		requests:  t.Len(),
	}
}

// For returns the warnings, as sentences, for caches under a policy. They do not
// name it, so that a list of runs can give each once.
func (t *Trace) For(policy cache.Policy) []string {
	return slices.DeleteFunc([]string{UnloggedRanges(t.Ranges(), t.requests), t.wholeObjects(policy), t.freshness(policy)},
		func(warning string) bool { return warning == "" })
}

// UnloggedRanges is empty if they are too few to matter.
func UnloggedRanges(r chunks.Ranges, requests int64) string {
	ofRequests, ofBytes := share(r.Unlogged, requests), share(r.UnloggedBytes, r.Bytes)
	if max(ofRequests, ofBytes) < notableRanges {
		return ""
	}
	return fmt.Sprintf("Hit ratios may be far too high and sizes too small: %s of the requests (%s of the bytes) are partial answers "+
		"whose range is not logged, and each is taken to begin at the first byte. Log the Range and Content-Range headers "+
		"(in nginx, $http_range and $sent_http_content_range).", units.Percent(ofRequests), units.Percent(ofBytes))
}

func (t *Trace) wholeObjects(policy cache.Policy) string {
	ranged := share(t.Ranges().Logged, t.requests)
	if policy.Chunk() > 0 || ranged < notableRanges {
		return ""
	}
	return fmt.Sprintf("%s of the requests are for ranges, and a policy without a chunk fetches and keeps whole objects, "+
		"so its hit ratios can hide much origin traffic. "+
		"For a cache that keeps slices or blocks, give their size, as in lru:chunk=1MiB.", units.Percent(ranged))
}

func (t *Trace) freshness(policy cache.Policy) string {
	expires, cacheable := policy.Expiry(0, 0)
	effect := "live for default-ttl"
	switch l := t.lifetimes(); {
	case !policy.Logged() && expires == cache.Never && l.short >= notableLifetimes:
		return fmt.Sprintf("Without a ttl nothing expires, so hit ratios are upper bounds: by the log, %s of the responses "+
			"are uncacheable or short-lived. Use ttl=logged.", units.Percent(l.short))
	case !policy.Logged() || l.unknown < notableLifetimes:
		return ""
	case !cacheable:
		effect = "are not stored"
	case expires == cache.Never:
		effect = "never expire, so hit ratios are upper bounds"
	}
	return fmt.Sprintf("The log gives no lifetime for %s of the requests. Those responses %s. "+
		"Log the Cache-Control and Expires headers, or set ttl or default-ttl.", units.Percent(t.lifetimes().unknown), effect)
}

// surveyRanges spares the usual log, whose few 206s could not matter even if all
// were partial, the work of telling which are.
func surveyRanges(t *traces.Trace) chunks.Ranges {
	if t.Columns().Has(traces.Offset) {
		return chunks.Survey(t)
	}
	if !t.Columns().Has(traces.Status | traces.Bytes) {
		return chunks.Ranges{}
	}
	var most chunks.Ranges
	for b := range slices.Values(t.Batches()) {
		for row, sent := range b.Bytes {
			if most.Bytes += sent; b.Status[row] == http.StatusPartialContent {
				most.Unlogged, most.UnloggedBytes = most.Unlogged+1, most.UnloggedBytes+sent
			}
		}
	}
	if UnloggedRanges(most, t.Len()) == "" {
		return chunks.Ranges{}
	}
	return chunks.Survey(t)
}

func surveyLifetimes(t *traces.Trace, byObject []int64) lifetimes {
	if byObject == nil && !t.Columns().Has(traces.Lifetime) {
		return lifetimes{unknown: 1}
	}
	first, last := t.Span()
	var unknown, short int64
	count := func(lifetime, requests int64) {
		if lifetime == 0 {
			unknown += requests
		} else if lifetime < last-first {
			short += requests
		}
	}
	for object, lifetime := range byObject {
		count(lifetime, t.Counts()[object])
	}
	for b := range slices.Values(t.Batches()) {
		for row := 0; byObject == nil && row < len(b.Lifetime); row++ {
			count(b.Lifetime[row], 1)
		}
	}
	return lifetimes{share(unknown, t.Len()), share(short, t.Len())}
}

func share(part, whole int64) float64 { return float64(part) / float64(max(whole, 1)) }
