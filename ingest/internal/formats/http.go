package formats

import (
	"bytes"
	"math/bits"
	"net/netip"

	"github.com/wlab/wlab/ingest/internal/digits"
)

// splitRequest reads "GET /a b HTTP/1.1". The protocol may be missing, as in
// HTTP/0.9, and the target may hold blanks. It fails on what scanners,
// timeouts and TLS on a plain port leave there.
func splitRequest(request []byte) (method, target []byte, ok bool) {
	end, capitals := 3, true
	if !hasPrefix(request, "GET ") {
		for end = 0; end < len(request) && request[end] != ' '; end++ {
			c := request[end]
			if letter := c|0x20-'a' < 26; !letter && (end == 0 || c != '-' && c != '_') {
				return nil, nil, false
			}
			capitals = capitals && c < 'a'
		}
		if end < 3 || end > 24 || end == len(request) {
			return nil, nil, false
		}
	}
	method, target = request[:end], request[end:]
	if n := len(target) - len(" HTTP/1.1"); n > 1 && string(target[n:n+8]) == " HTTP/1." && target[1] != ' ' && target[n-1] != ' ' {
		return method, target[1:n], true
	}
	target = bytes.TrimRight(target, " ")
	if last := bytes.LastIndexByte(target, ' '); last >= 0 && isProtocol(target[last+1:]) {
		target = bytes.Trim(target[:last], " ")
		return method, target, len(target) > 0
	}
	target = bytes.TrimLeft(target, " ")
	return method, target, capitals && (hasPrefix(target, "/") || isURL(target))
}

// isProtocol wants a version number. Any other last word is part of the target.
func isProtocol(word []byte) bool {
	for _, name := range []string{"HTTP/", "http/", "RTSP/", "ICE/", "ICY/", "SPDY/"} {
		if hasPrefix(word, name) {
			return len(word) > len(name) && isDigit(word[len(name)])
		}
	}
	return string(word) == "HTTP" || string(word) == "-" || string(word) == "ICY"
}

// isURL reports whether a target starts with a scheme, and so with its host.
func isURL(target []byte) bool {
	for i, c := range target {
		if c|0x20-'a' >= 26 && (i == 0 || !isDigit(c)) {
			return i > 0 && hasPrefix(target[i:], "://")
		}
	}
	return false
}

// keyMaker joins the parts of a cache key.
type keyMaker struct{ buffer []byte }

func (k *keyMaker) key(host, target, query []byte) []byte {
	if missing(host) || isURL(target) {
		host = nil
	}
	if missing(query) || string(query) == "?" || bytes.IndexByte(target, '?') >= 0 {
		query = nil
	}
	if host == nil && query == nil {
		return target
	}
	key := append(k.buffer[:0], host...)
	if host != nil && !hasPrefix(target, "/") {
		key = append(key, '/')
	}
	key = append(key, target...)
	if query != nil && query[0] != '?' {
		key = append(key, '?')
	}
	k.buffer = append(key, query...)
	return k.buffer
}

// endOfAddress returns the place of the first colon, comma, blank or other byte below
// a dash, or len(b). It looks at eight bytes at a time.
func endOfAddress(b []byte) int {
	const ones = 0x0101010101010101
	for end := 0; ; end += 8 {
		word := digits.Word(b[end:])
		colons := word ^ ':'*ones
		// Subtracting from a smaller byte sets its top bit.
		if found := ((word-'-'*ones)&^word | (colons-ones)&^colons) & (0x80 * ones); found != 0 {
			return end + bits.TrailingZeros64(found)>>3
		}
	}
}

// firstOfList returns the first entry of a forwarded-for list.
func firstOfList(list []byte) []byte {
	if comma := bytes.IndexByte(list, ','); comma >= 0 {
		list = list[:comma]
	}
	return present(bytes.Trim(list, ` "+`))
}

// withoutPort strips the port of 192.0.2.7:80 and [::1]:80.
func withoutPort(address []byte) []byte {
	colon := bytes.IndexByte(address, ':')
	switch {
	case colon < 0:
	case address[0] == '[':
		if end := bytes.IndexByte(address, ']'); end > 0 {
			return address[1:end]
		}
	case allDigits(address[colon+1:]):
		return address[:colon]
	}
	return address
}

// beforePort strips a port that is known to be there, also from ::1:80.
func beforePort(address []byte) []byte {
	if colon := bytes.LastIndexByte(address, ':'); colon >= 0 {
		address = address[:colon]
	}
	return present(bytes.Trim(address, "[]"))
}

func isAddress(b []byte) bool {
	dots, digits := 0, 0
	for _, c := range b {
		switch {
		case isDigit(c) && digits < 3:
			digits++
		case c == '.' && digits > 0:
			dots, digits = dots+1, 0
		default:
			if len(b) > 64 || bytes.Count(b, []byte(":")) < 2 {
				return false
			}
			_, err := netip.ParseAddr(string(b))
			return err == nil
		}
	}
	return dots == 3 && digits > 0
}

// forwardedClient returns the first of a list if that is an IP address.
func forwardedClient(list []byte) []byte {
	if missing(list) {
		return nil
	}
	if first := withoutPort(firstOfList(list)); isAddress(first) {
		return first
	}
	return nil
}
