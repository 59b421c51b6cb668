package formats

import (
	"bytes"
	"math/bits"

	"github.com/wlab/wlab/internal/verdict"
)

// splitNCSALead reads what comes before the time: a virtual host or not, then
// addresses or lists of them, then the ident and user, which may hold blanks.
func splitNCSALead(lead []byte) (host, client []byte) {
	var groups [3][]byte // the first entry of each list
	count, firstIsList, continued := 0, false, false
	for w := (words{rest: withoutUser(lead)}); !w.done() && count < len(groups); {
		word := w.next()
		if !continued {
			firstIsList = firstIsList || count == 0 && bytes.IndexByte(word, ',') >= 0
			groups[count] = firstOfList(word)
			count++
		}
		continued = bytes.HasSuffix(word, []byte(","))
	}
	first, second := groups[0], withoutPort(groups[1])
	switch {
	case count == 1 || firstIsList:
		return nil, present(withoutPort(first))
	case isAddress(first) && (second == nil || count == 2 && isAddress(second)):
		return nil, first // forwarded for one address
	case second == nil:
		return first, withoutPort(groups[2])
	case !isAddress(second) && !isHostName(second) && isAddress(withoutPort(groups[2])):
		// A host and its port or scheme, or the names of a pod and its container.
		if !allDigits(second) && !isHostName(first) {
			first = nil
		}
		return first, withoutPort(groups[2])
	}
	return first, second
}

func withoutUser(lead []byte) []byte {
	if addresses, ok := bytes.CutSuffix(lead, []byte(" - -")); ok {
		return addresses
	}
	if ident := bytes.Index(lead, []byte(" - ")); ident >= 0 {
		return lead[:ident]
	}
	for range 2 {
		if blank := bytes.LastIndexAny(lead, " \t"); blank > 0 && !isAddress(lead[blank+1:]) {
			lead = bytes.TrimRight(lead[:blank], " \t")
		}
	}
	return lead
}

func isHostName(word []byte) bool {
	return len(word) > 3 && bytes.IndexByte(word, '.') > 0 && !bytes.ContainsAny(word, "/= ") &&
		bytes.ContainsFunc(word, func(r rune) bool { return r >= 'a' && r <= 'z' })
}

// nthField returns a field, counted from 1, and what stands before and after it.
func nthField(line []byte, n int) (before []byte, field extra, after []byte) {
	w := words{rest: line, brackets: true}
	for range n - 1 {
		w.nextExtra(&field)
	}
	w.done()
	before = line[:len(line)-len(w.rest)]
	w.nextExtra(&field)
	w.done()
	return before, field, w.rest
}

// findEarlyVerdict looks for a field of verdicts before the bytes sent.
func (p *ncsaParser) findEarlyVerdict(s *Sample) int {
	const mostFields, mostLines = 10, 100
	lines := s.Lines[:min(len(s.Lines), mostLines)]
	for n := 1; n <= mostFields; n++ {
		var filled, verdicts, all int
		for _, line := range lines {
			if !bytes.Contains(line, []byte("] ")) { // a server's other message
				continue
			}
			_, field, after := nthField(line, n)
			if all++; missing(field.value) {
				continue
			}
			if filled++; verdict.Is(field.value) {
				if tail, parsed := p.parseHead(line, new(Record)); parsed != Request || len(after) > len(tail) {
					verdicts++
				}
			}
		}
		if verdicts*2 > filled && (verdicts > 1 || all <= 3) {
			return n
		}
	}
	return 0
}

// cutEarlyVerdict moves that field from the line to r.
func (p *ncsaParser) cutEarlyVerdict(line []byte, r *Record) []byte {
	if p.early == 0 {
		return line
	}
	before, field, after := nthField(line, p.early)
	if !missing(field.value) && !verdict.IsNone(field.value) && !verdict.Is(field.value) {
		return line
	}
	r.Cache, p.line = present(field.value), append(append(p.line[:0], before...), after...)
	return p.line
}

func (p *ncsaParser) splitTail(tail []byte) []extra {
	w := words{rest: tail}
	for i := 0; i < 2 && p.combined; i++ {
		if hasPrefix(w.rest, ` "-" `) {
			w.rest = w.rest[len(` "-"`):]
		} else if !w.done() && (w.rest[0] == '"' || hasPrefix(w.rest, `- "`)) {
			w.next()
		}
	}
	count := 0
	for ; !w.done(); count++ {
		if count == len(p.fields) {
			p.fields = append(p.fields, extra{})
		}
		w.nextExtra(&p.fields[count])
	}
	return p.fields[:count]
}

// readTail takes the forwarded-for list that nginx's stock format puts after the
// user agent, and the verdict, range and lifetime wherever they stand.
func (p *ncsaParser) readTail(tail []byte, r *Record) {
	fields, v := p.splitTail(tail), &p.values
	if len(fields) > 0 && p.combined && fields[0].quoted && fields[0].label == nil {
		if client := forwardedClient(fields[0].value); client != nil && !isUpstream(fields[0].value) {
			r.Client = client
		}
	}
	for ; p.filled != 0; p.filled &= p.filled - 1 {
		v[bits.TrailingZeros64(p.filled)] = nil
	}
	v[roleCache] = r.Cache
	p.filled = p.tail.read(fields, v) &^ (1 << roleCache)
	if r.Cache = v[roleCache]; hasPrefix(r.Cache, "TCP_") { // TCP_HIT:HIER_NONE
		r.Cache, _, _ = bytes.Cut(r.Cache, []byte(":"))
	}
	if p.filled == 0 {
		return
	}
	if v[roleRange] != nil || v[roleContentRange] != nil {
		v.readRange(r)
	}
	v.readLifetime(r)
	if v[roleTier] != nil || v[roleViewer] != nil {
		v.readTier(r)
	}
}

// isUpstream tells $upstream_addr, with the port of a service, from a
// forwarded-for list, which has no port or one that the client's system chose.
func isUpstream(list []byte) bool {
	const firstClientPort = 10_000
	first, _, _ := bytes.Cut(firstOfList(list), []byte(" "))
	if len(withoutPort(first)) == len(first) {
		return false
	}
	port, ok := parseDigits(first[bytes.LastIndexByte(first, ':')+1:])
	return ok && port < firstClientPort
}
