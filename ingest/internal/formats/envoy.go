package formats

import "github.com/wlab/wlab/ingest/internal/timestamp"

var envoy = Format{
	open:   func(s *Sample) (Layout, error) { return Layout{Parser: &envoyParser{times: s.Clock}}, nil },
	fields: "time=START_TIME; host=:AUTHORITY; request=request; bytes=BYTES_SENT; client=X-FORWARDED-FOR; status=RESPONSE_CODE",
	traits: prefixable,
}

// envoyParser reads Envoy's default format and Istio's, which adds the parts in
// parentheses:
//
//	[time] "request" status flags (details...) received sent ms upstream_ms
//	"forwarded-for" "agent" "id" "authority" "upstream" (cluster local local remote ...)
type envoyParser struct {
	times timestamp.Parser
	keyMaker
}

func (p *envoyParser) Fork() Parser { return &envoyParser{times: p.times} }

func (p *envoyParser) Parse(line []byte, r *Record) Verdict {
	if line[0] != '[' {
		return Malformed
	}
	w := words{rest: line, brackets: true}
	when, request := w.next(), w.next()
	if !w.quoted {
		return Malformed
	}
	var ok bool
	if r.Status, ok = parseStatus(w.next()); !ok {
		return Malformed
	}
	w.skip(1)
	if r.Bytes, ok = envoyBytesSent(&w); !ok {
		return Malformed
	}
	w.skip(1)
	forwarded := w.next()
	w.skip(2)
	authority := w.next()
	if !w.quoted {
		return Malformed
	}
	var err error
	if r.Time, err = p.times.Parse(when); err != nil {
		return r.blame(BadTime, "START_TIME", when)
	}
	if r.Method, r.Object, ok = splitRequest(request); !ok {
		return r.blame(NoRequest, "request", request)
	}
	if r.Client = forwardedClient(forwarded); r.Client == nil {
		w.skip(4)
		r.Client = forwardedClient(w.next())
	}
	r.Object = p.key(authority, r.Object, nil)
	return Request
}

// envoyBytesSent returns the middle one of the first three numbers in a row.
func envoyBytesSent(w *words) (int64, bool) {
	var before, last []byte
	for range 12 {
		word := w.next()
		if allDigits(before) && allDigits(last) && (allDigits(word) || string(word) == "-") {
			return parseDigits(last)
		}
		before, last = last, word
	}
	return 0, false
}

var envoyJSON = vendor{
	signature: [][]string{{"response_code", "response_flags"}, {"response_code", "authority"}, {"response_code", "upstream_host"}},
	freeNames: true,
	fields: fieldNames{
		roleTime:      {"start_time", "timestamp", "time", "@timestamp"},
		roleHost:      {"authority", "host"},
		roleObject:    {"path", "x-envoy-origin-path", "request_path", "url", "uri"},
		roleMethod:    {"method", "request_method"},
		roleStatus:    {"response_code"},
		roleBytes:     {"bytes_sent"},
		roleForwarded: {"x_forwarded_for", "x-forwarded-for"},
		roleClient:    {"downstream_remote_address", "client_ip", "remote_address"},
	},
}
