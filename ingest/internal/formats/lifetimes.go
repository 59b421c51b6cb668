package formats

import (
	"bytes"

	"github.com/wlab/wlab/ingest/internal/timestamp"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

const (
	second = 1_000_000
	// longestLifetime is where RFC 9111 has a cache stop counting seconds.
	longestLifetime = 1 << 31 * second
)

// cacheControl is what a Cache-Control header means to a shared cache.
type cacheControl struct {
	forbids, revalidates bool
	maxAge, sharedMaxAge int64 // -1 if not given
	// known is set if any directive is known, and ofResponse if one is not
	// something that a browser sends.
	known, ofResponse bool
}

func parseCacheControl(header []byte) cacheControl {
	c := cacheControl{maxAge: -1, sharedMaxAge: -1}
	if bytes.IndexByte(header, '%') >= 0 { // as W3C and CloudFront logs encode it
		header = percentDecoded(header)
	}
	for len(header) > 0 {
		end := 0
		for end < len(header) && header[end] != ',' && header[end] != ';' && header[end] != ' ' && header[end] != '+' {
			end++
		}
		c.add(header[:end])
		header = header[min(end+1, len(header)):]
	}
	return c
}

func (c *cacheControl) add(directive []byte) {
	name, argument, qualified := bytes.Cut(directive, []byte("="))
	var lower [24]byte
	for i := range min(len(name), len(lower)) {
		lower[i] = name[i] | 0x20
	}
	switch string(lower[:min(len(name), len(lower))]) {
	case "max-age":
		c.maxAge = deltaSeconds(argument)
		c.ofResponse = c.ofResponse || c.maxAge > 0
	case "s-maxage":
		c.sharedMaxAge, c.ofResponse = deltaSeconds(argument), true
	case "private": // With an argument, this and no-cache concern only the headers named.
		c.forbids, c.ofResponse = c.forbids || !qualified, true
	case "no-store":
		c.forbids, c.ofResponse = true, true
	case "no-cache":
		c.revalidates = c.revalidates || !qualified
	case "public", "immutable", "must-revalidate", "proxy-revalidate", "stale-while-revalidate", "stale-if-error":
		c.ofResponse = true
	default:
		return
	}
	c.known = true
}

// deltaSeconds takes an invalid age for 0, as RFC 9111 advises.
func deltaSeconds(b []byte) int64 {
	b = bytes.Trim(b, `"\`)
	if n, ok := parseDigits(b); ok || !allDigits(b) {
		return min(n, longestLifetime/second) * second
	}
	return longestLifetime
}

// lifetime is 0 if the header does not say.
func (c cacheControl) lifetime() int64 {
	switch {
	case c.forbids:
		return traces.Uncacheable
	case c.revalidates:
		return traces.AlwaysStale
	case c.sharedMaxAge >= 0:
		return max(c.sharedMaxAge, traces.AlwaysStale)
	case c.maxAge >= 0:
		return max(c.maxAge, traces.AlwaysStale)
	}
	return 0
}

// readLifetime needs the time, the status and the verdict to be in r. A lifetime
// that the cache itself has logged beats one worked out from the headers.
func (v *values) readLifetime(r *Record) {
	if v[roleLifetime] != nil || v[roleTTL] != nil || v[roleCacheable] != nil {
		if r.Lifetime = v.loggedLifetime(r); r.Lifetime != 0 {
			return
		}
	}
	if v[roleEdgeControl] != nil {
		r.Lifetime = parseCacheControl(v[roleEdgeControl]).lifetime()
	}
	if v[roleCacheControl] != nil && r.Lifetime == 0 {
		r.Lifetime = parseCacheControl(v[roleCacheControl]).lifetime()
	}
	if v[roleAge] == nil && v[roleExpires] == nil {
		return
	}
	age, _ := parseSeconds(v[roleAge])
	if r.Lifetime == 0 && v[roleExpires] != nil {
		r.Lifetime = v.untilExpiry(r.Time - age)
	}
	// On a hit the age was gathered in this cache. Otherwise the response arrived
	// with that much of its life gone.
	if age > 0 && r.Lifetime > 0 && !verdict.Classify(string(r.Cache)).IsHit() {
		r.Lifetime = max(r.Lifetime-age, traces.AlwaysStale)
	}
}

func (v *values) loggedLifetime(r *Record) int64 {
	if cacheable, known := parseFlag(v[roleCacheable]); known && !cacheable || string(v[roleLifetime]) == "-1" {
		return traces.Uncacheable
	}
	if micros, ok := parseSeconds(v[roleLifetime]); ok && v[roleLifetime] != nil {
		return max(micros, traces.AlwaysStale)
	}
	// To a key-value store, a TTL of 0 is none.
	if micros, ok := parseTTL(v[roleTTL]); ok && v[roleTTL] != nil && (micros > 0 || r.Status != 0) {
		return max(micros, traces.AlwaysStale)
	}
	return 0
}

// parseTTL takes 86,400 for a day, and not for a minute and a half.
func parseTTL(b []byte) (micros int64, ok bool) {
	seconds, whole := parseDigits(b)
	if !whole {
		seconds, whole = parseGrouped(b)
	}
	if whole {
		return min(seconds, longestLifetime/second) * second, true
	}
	return parseSeconds(bytes.TrimSuffix(b, []byte("s")))
}

// untilExpiry counts from the Date header, or else from when the response was made.
func (v *values) untilExpiry(made int64) int64 {
	var times timestamp.Parser
	if date, err := times.Parse(percentDecoded(v[roleResponseDate])); err == nil {
		made = date
	}
	expires, err := times.Parse(percentDecoded(v[roleExpires]))
	switch {
	case err != nil && isNull(v[roleExpires]), made <= 0:
		return 0
	case err != nil: // An invalid date means that it has expired.
		return traces.AlwaysStale
	}
	return min(max(expires-made/second*second, traces.AlwaysStale), longestLifetime)
}

// percentDecoded undoes the two ways in which W3C logs keep blanks out of a header.
func percentDecoded(b []byte) []byte {
	if !bytes.ContainsAny(b, "%+") || bytes.IndexByte(b, ' ') >= 0 {
		return b
	}
	plus := []byte("+")
	if isDigit(b[0]) { // An ISO date has no blank, and may have a zone.
		return b
	}
	b = bytes.ReplaceAll(b, plus, []byte(" "))
	for _, code := range [...][2]string{{"%25", "%"}, {"%20", " "}, {"%2C", ","}, {"%3D", "="}, {"%22", `"`}} {
		b = bytes.ReplaceAll(b, []byte(code[0]), []byte(code[1]))
	}
	return b
}
