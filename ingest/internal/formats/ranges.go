package formats

import (
	"bytes"
	"net/http"

	"github.com/wlab/wlab/traces"
)

// FromEnd returns the Offset of a range that is the last n bytes of an object
// whose size is not known yet.
func FromEnd(n int64) int64 { return traces.UnknownOffset - n }

// byteRange is what a log says of the part of an object that was sent. A number
// that it does not give is -1. With last alone, the range is the last so many bytes.
type byteRange struct{ first, last, whole int64 }

var noRange = byteRange{-1, -1, -1}

// parseRange reads a Range or a Content-Range header, with or without its unit:
// bytes=0-99, bytes=100-, bytes=-50, bytes 0-99/1000, bytes */1000. Several
// ranges in one request give noRange, as they have no one place.
func parseRange(b []byte) (byteRange, bool) {
	if len(b) > 6 && bytes.EqualFold(b[:5], []byte("bytes")) {
		if b = b[5:]; b[0] == '%' && len(b) > 3 { // W3C logs encode the blank.
			b = b[2:]
		}
		b = trimBlanks(b[1:])
	}
	r := noRange
	b, whole, sized := bytes.Cut(b, []byte("/"))
	if n, ok := parseDigits(whole); ok {
		r.whole = n
	}
	if sized && string(b) == "*" {
		return r, r.whole >= 0
	}
	b, _, several := bytes.Cut(b, []byte(","))
	first, last, dashed := bytes.Cut(b, []byte("-"))
	from, hasFirst := parseDigits(first)
	to, hasLast := parseDigits(last)
	if !dashed || !hasFirst && !hasLast || !hasFirst && len(first) > 0 || !hasLast && len(last) > 0 || hasLast && to < from {
		return noRange, false
	}
	if hasFirst && !several {
		r.first = from
	}
	if hasLast && !several {
		r.last = to
	}
	return r, true
}

// loggedRange prefers what was answered to what was asked.
func (v *values) loggedRange() (byteRange, bool) {
	for _, role := range [...]role{roleContentRange, roleRange} {
		if v[role] != nil {
			if r, ok := parseRange(v[role]); ok {
				return r, true
			}
		}
	}
	r := noRange
	if v[roleOffset] == nil && v[roleRangeStart] == nil && v[roleRangeEnd] == nil {
		return r, false
	}
	for _, role := range [...]role{roleOffset, roleRangeStart} {
		if first, ok := parseWhole(v[role]); ok {
			r.first = first
		}
	}
	if last, ok := parseWhole(v[roleRangeEnd]); ok && last >= r.first {
		r.last = last
	}
	return r, r != noRange || string(v[roleOffset]) == "-1"
}

// readRange needs the status, the bytes and the sizes to be in r.
func (v *values) readRange(r *Record) {
	sent, logged := v.loggedRange()
	if !logged {
		// A 206 that carries all of the object is no partial answer.
		size := max(r.Size, r.LoggedSize)
		r.Ranged = r.Status == http.StatusPartialContent && size > 0 && r.Bytes >= size
		return
	}
	if sent.whole > 0 {
		r.LoggedSize = sent.whole
	}
	// With any other status the server has ignored or refused the range. Only an
	// offset column speaks of what was sent whatever the status.
	if r.Ranged = true; r.Status != http.StatusPartialContent && r.Status != 0 && v[roleOffset] == nil {
		return
	}
	length := sent.last - sent.first + 1
	switch size := max(r.Size, r.LoggedSize); {
	case sent.first >= 0:
		r.Offset = sent.first
	case sent.last <= 0:
		r.Offset = traces.UnknownOffset
	case size > 0:
		r.Offset, length = max(0, size-sent.last), min(size, sent.last)
	default:
		r.Offset, length = FromEnd(sent.last), sent.last
	}
	// Many logs count the headers, which would reach into the next range.
	if body, ok := parseDigits(v[roleContentLength]); ok && r.Status == http.StatusPartialContent && (sent.last < 0 || body < length) {
		length = body
	} else if sent.last < 0 {
		return
	}
	if r.Bytes > length || r.Bytes == 0 && r.Status == 0 && v[roleBytes] == nil {
		r.Bytes = length
	}
}
