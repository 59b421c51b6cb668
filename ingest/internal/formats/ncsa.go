package formats

import (
	"bytes"
	"fmt"

	"github.com/wlab/wlab/ingest/internal/digits"
	"github.com/wlab/wlab/ingest/internal/timestamp"
)

var (
	combined = Format{claims: hasNCSATail, open: openNCSA, traits: prefixable, fields: ncsaFields}
	common   = Format{open: openNCSA, traits: prefixable, fields: ncsaFields}
)

const ncsaFields = "time=time; request=request line; bytes=bytes; client=remote host; status=status"

// ncsaParser reads
//
//	[host] client ident user [time] "request" status bytes ["referer" "agent"] [more]
type ncsaParser struct {
	times timestamp.Parser
	keyMaker
	// tail is nil unless the sample has more than a referrer and an agent after the
	// bytes. Half of a line lies there, so it pays not to look.
	tail     *extras
	combined bool
	fields   []extra
	values   values
	filled   uint64 // a bit for each role in values
	// early, if not 0, counts from 1 to a verdict that stands among the standard fields.
	early int
	line  []byte // without that verdict
}

func openNCSA(s *Sample) (Layout, error) {
	p := &ncsaParser{times: s.Clock}
	p.early = p.findEarlyVerdict(s)
	// Most logs have a referrer and an agent first, whose text is the client's choice.
	tail, _ := p.judgeTail(s)
	p.combined = len(tail.places) == 0 || tail.places[0].role == roles
	layout := Layout{Parser: p}
	if p.early > 0 {
		layout.Fields = []Field{{Role: "cache", Column: fmt.Sprint("field ", p.early)}}
	}
	if tail, found := p.judgeTail(s); found {
		p.tail, layout.Fields = &tail, append(layout.Fields, tail.fields()...)
	}
	return layout, nil
}

func (p *ncsaParser) judgeTail(s *Sample) (tail extras, found bool) {
	var lines [][]sampledExtra
	for _, line := range s.Lines {
		var r Record
		if tail, verdict := p.parseHead(p.cutEarlyVerdict(line, &r), &r); verdict == Request {
			var fields []sampledExtra
			for _, e := range p.splitTail(tail) {
				fields, found = append(fields, sampledExtra{e, r.Time}), true
			}
			lines = append(lines, fields)
		}
	}
	return judgeExtras(lines), found
}

func hasNCSATail(s *Sample) bool {
	var p ncsaParser
	return s.share(func(line []byte) bool {
		tail, _ := p.parseHead(line, new(Record))
		return bytes.IndexByte(tail, '"') >= 0
	}) > 0
}

func (p *ncsaParser) Fork() Parser {
	return &ncsaParser{times: p.times, tail: p.tail, combined: p.combined, early: p.early}
}

func (p *ncsaParser) Parse(line []byte, r *Record) Verdict {
	if p.early > 0 {
		line = p.cutEarlyVerdict(line, r)
	}
	tail, verdict := p.parseHead(line, r)
	if p.tail != nil && verdict == Request {
		p.readTail(tail, r)
	}
	return verdict
}

// parseHead reads a line as far as the bytes sent, and returns the rest.
func (p *ncsaParser) parseHead(line []byte, r *Record) ([]byte, Verdict) {
	const stamp = len(" - - [")
	const request = stamp + timestamp.CommonLength + len(`] "`)
	end := endOfAddress(line)
	if rest := line[end:]; len(rest) > request && string(rest[:stamp]) == " - - [" && string(rest[request-3:request]) == `] "` {
		if t, ok := p.times.Common(rest[stamp : request-3]); ok {
			r.Time, r.Client = t, present(line[:end])
			return p.parseRequest(nil, rest[request:], r)
		}
	}
	return p.parseUnusualHead(line, r)
}

func (p *ncsaParser) parseUnusualHead(line []byte, r *Record) ([]byte, Verdict) {
	lead, rest, verdict := p.cutAtTime(line, r)
	if verdict != Request {
		return nil, verdict
	}
	var host, early []byte
	w := words{rest: rest}
	if len(lead) == 0 { // Apache's ssl_request_log: [time] client protocol cipher "request" bytes
		r.Client = present(w.next())
		w.skip(2)
	} else {
		host, r.Client = splitNCSALead(lead)
	}
	// Some configurations put the host, quoted or not, before the request.
	for range 2 {
		after := w
		word := after.next()
		if after.quoted && (len(word) < 2 || bytes.IndexByte(word, ' ') >= 0 || !hasPrefix(after.rest, ` "`)) || hasPrefix(word, `"`) {
			break
		}
		if w = after; host == nil && isHostName(word) {
			host = word
		} else if len(word) == 3 && allDigits(word) {
			early = word
		}
	}
	if w.done() || w.rest[0] != '"' {
		return nil, Malformed
	}
	if len(lead) > 0 && (early == nil || hasStatusAfterRequest(w)) {
		return p.parseRequest(host, w.rest[1:], r)
	}
	request := w.next()
	sent := w.next()
	var ok bool
	if r.Bytes, ok = parseSize(sent); !ok || sent == nil || early == nil && !w.done() {
		return nil, Malformed
	}
	r.Status, _ = parseStatus(early)
	return w.rest, p.setRequest(host, request, r)
}

// hasStatusAfterRequest tells a port before the request from a status there.
func hasStatusAfterRequest(w words) bool {
	w.skip(1)
	status, sent := w.next(), w.next()
	return len(status) == 3 && !w.quoted && (allDigits(sent) || string(sent) == "-")
}

// cutAtTime returns what stands before and after the bracketed time.
func (p *ncsaParser) cutAtTime(line []byte, r *Record) (lead, rest []byte, verdict Verdict) {
	const shortest, longest, tries = len("2006-01-02T15:04:05"), 48, 8
	verdict = Malformed
	for from, try := 0, 0; try < tries; try++ {
		open := bytes.IndexByte(line[from:], '[')
		if open < 0 {
			break
		}
		from += open + 1
		length := bytes.IndexByte(line[from:min(len(line), from+longest)], ']')
		if length < shortest {
			continue
		}
		var err error
		if r.Time, err = p.times.Parse(line[from : from+length]); err == nil {
			return bytes.Trim(line[:from-1], " \t"), line[from+length+1:], Request
		}
		if hasPrefix(line[from+length:], `] "`) {
			verdict = r.blame(BadTime, "time", line[from:from+length])
		}
	}
	return nil, nil, verdict
}

// parseRequest reads from just after the request's opening quote. Old servers
// did not escape quotes, so the closing one is the one that a status follows.
func (p *ncsaParser) parseRequest(host, s []byte, r *Record) ([]byte, Verdict) {
	for end := 0; ; {
		quote := bytes.IndexByte(s[end:], '"')
		if quote < 0 {
			return nil, Malformed
		}
		end += quote + 1
		if tail, ok := readStatusAndBytes(s[end:], r); ok && (end == 1 || !escaped(s, end-1) || !hasUnescapedQuote(s[end:])) {
			return tail, p.setRequest(host, s[:end-1], r)
		}
	}
}

// hasUnescapedQuote tells a server that escapes from one that logged a request
// ending in a backslash.
func hasUnescapedQuote(s []byte) bool { return closingQuote(s, 0) >= 0 }

func (p *ncsaParser) setRequest(host, request []byte, r *Record) Verdict {
	var ok bool
	if r.Method, r.Object, ok = splitRequest(request); !ok || hasPrefix(r.Object, squidError) {
		return r.blame(NoRequest, "request line", request)
	}
	if host != nil {
		r.Object = p.key(host, r.Object, nil)
	}
	return Request
}

// readStatusAndBytes reads ` 200 1234`, where either may be a dash.
func readStatusAndBytes(s []byte, r *Record) (tail []byte, ok bool) {
	if len(s) > 5 && s[0] == ' ' && s[4] == ' ' && isDigit(s[1]) && isDigit(s[2]) && isDigit(s[3]) && s[1] != '0' {
		r.Status = int16(s[1]-'0')*100 + int16(s[2]-'0')*10 + int16(s[3]-'0')
		sent, length := digits.Leading(s[5:min(len(s), 20)])
		end := 5 + length
		if end == 5 && s[5] == '-' {
			end++
		}
		if end > 5 && (end == len(s) || s[end] == ' ') {
			r.Bytes = int64(sent)
			return s[end:], true
		}
	}
	if len(s) == 0 || s[0] > ' ' {
		return nil, false
	}
	w := words{rest: s[:min(len(s), 64)]}
	status, sent := w.next(), w.next()
	if r.Status, ok = parseStatus(status); !ok || sent == nil {
		return nil, false
	}
	r.Bytes, ok = parseDigits(sent)
	return s[min(len(s), 64)-len(w.rest):], ok || missing(sent)
}
