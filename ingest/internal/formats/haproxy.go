package formats

import (
	"bytes"

	"github.com/wlab/wlab/ingest/internal/timestamp"
)

var haproxy = Format{
	open: func(s *Sample) (Layout, error) {
		return Layout{Parser: &haproxyParser{times: s.Clock, caches: s.share(isFromHAProxyCache) > 0}}, nil
	},
	fields: "time=request_date; request=http_request; bytes=bytes_read; client=client_ip; status=status_code; cache=server_name, if it is ever <CACHE>",
	traits: prefixable,
}

// haproxyParser reads the lines of "option httplog" and "option httpslog":
//
//	client:port [time] frontend backend/server t/t/t/t/t status bytes ... {captures} "request"
type haproxyParser struct {
	times timestamp.Parser
	// caches is set once the cache has answered. From then on, a request that a
	// server answers is a miss.
	caches bool
}

func isFromHAProxyCache(line []byte) bool { return bytes.Contains(line, []byte("/<CACHE> ")) }

func (p *haproxyParser) Fork() Parser { return &haproxyParser{p.times, p.caches} }

func (p *haproxyParser) Skim(lines []byte) { p.caches = p.caches || isFromHAProxyCache(lines) }

func (p *haproxyParser) Parse(line []byte, r *Record) Verdict {
	hit := isFromHAProxyCache(line)
	p.caches = p.caches || hit
	lead, rest, found := bytes.Cut(line, []byte(" ["))
	when, rest, _ := bytes.Cut(rest, []byte("] "))
	client := lead[bytes.LastIndexByte(lead, ' ')+1:]
	if !found || len(when) < len("02/Jan/2006:15:04:05") || bytes.IndexByte(client, ':') < 0 {
		return Malformed
	}
	var err error
	if r.Time, err = p.times.Parse(when); err != nil {
		return Malformed
	}
	w := words{rest: rest}
	if !skipHAProxyTimers(&w) {
		return Malformed
	}
	status, sent := w.next(), w.next()
	var statusOK, bytesOK bool
	r.Status, statusOK = parseStatus(status)
	r.Bytes, bytesOK = parseDigits(bytes.TrimPrefix(sent, []byte("+"))) // "+" comes with option logasap
	// Quotes in captures are encoded, so the first one starts the request. A
	// line over the syslog limit loses the closing one.
	_, request, found := bytes.Cut(w.rest, []byte(`"`))
	if !statusOK || !bytesOK || !found {
		return Malformed
	}
	request, _, _ = bytes.Cut(request, []byte(`"`))
	if r.Method, r.Object, found = splitRequest(request); !found {
		return r.blame(NoRequest, "http_request", request)
	}
	if hit {
		r.Cache = verdictHit
	} else if p.caches {
		r.Cache = verdictMiss
	}
	r.Client = beforePort(client)
	return Request
}

// skipHAProxyTimers moves past the five timers, which a TCP log does not have.
func skipHAProxyTimers(w *words) bool {
	for range 5 {
		if bytes.Count(w.next(), []byte("/")) == 4 {
			return true
		}
	}
	return false
}
