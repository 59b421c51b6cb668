package replay

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// notable is the share of requests or bytes from which a gap in the log can move
// a ratio by a point.
const notable = 0.01

// Warning says what unlogged ranges do to a replay of that many requests, and what
// to log. It is empty if they are too few to matter.
func (r Ranges) Warning(requests int64) string {
	ofRequests, ofBytes := ratio(r.Unlogged, requests), ratio(r.UnloggedBytes, r.Bytes)
	if max(ofRequests, ofBytes) < 5*notable {
		return ""
	}
	return fmt.Sprintf("Hit ratios may be far too high and sizes too small: %s of the requests (%s of the bytes) are partial answers "+
		"whose range is not logged, and each is taken to begin at the first byte. Log the Range and Content-Range headers "+
		"(in nginx, $http_range and $sent_http_content_range).", units.Percent(ofRequests), units.Percent(ofBytes))
}

// warnings says where the run's model does not fit the trace.
func (g *runner) warnings(p *plan) []string {
	var warnings []string
	if unlogged := g.ranges().Warning(g.trace.Len()); unlogged != "" {
		warnings = append(warnings, unlogged)
	}
	if g.ranges().Logged > 0 && p.unit == Bytes && !p.design.ranges {
		warnings = append(warnings, fmt.Sprintf("%s counts each request for a range at the size of the whole object.", cmp.Or(p.design.routing, p.design.policy)))
	}
	rules := p.design.rules
	if rules.Logged() {
		if unknown := g.unknownLifetimes(); unknown >= notable {
			warnings = append(warnings, lifetimeWarning(rules, unknown))
		}
	}
	if rules.Invalidates() && len(p.writes) == 0 {
		warnings = append(warnings, "Nothing was invalidated: no write or purge in the log follows a request for its object.")
	}
	return warnings
}

func lifetimeWarning(policy cache.Policy, unknown float64) string {
	effect := "never expire, so hit ratios are upper bounds"
	if expires, cacheable := policy.Expiry(0, 0); !cacheable {
		effect = "are not stored"
	} else if expires != cache.Never {
		effect = "live for default-ttl"
	}
	return fmt.Sprintf("The log gives no lifetime for %s of the requests. Those responses %s. "+
		"Log the Cache-Control and Expires headers, or set ttl or default-ttl.", units.Percent(unknown), effect)
}

// findUnknownLifetimes returns the share of requests without a lifetime.
func (g *runner) findUnknownLifetimes() float64 {
	var known int64
	var buffer []int64
	for b := range slices.Values(g.trace.Batches()) {
		for _, lifetime := range lifetimesOf(&b, g.Lifetimes, &buffer) {
			if lifetime != 0 {
				known++
			}
		}
	}
	return 1 - ratio(known, g.trace.Len())
}

// lifetimesOf returns a batch's column, or makes one in buffer from lifetimes by object.
func lifetimesOf(b *traces.Batch, byObject []int64, buffer *[]int64) []int64 {
	if byObject == nil {
		return b.Lifetime
	}
	*buffer = (*buffer)[:0]
	for _, object := range b.Object {
		*buffer = append(*buffer, byObject[object])
	}
	return *buffer
}
