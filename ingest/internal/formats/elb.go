package formats

import (
	"github.com/wlab/wlab/ingest/internal/timestamp"
	"github.com/wlab/wlab/traces"
)

var elb = Format{
	open:   func(*Sample) (Layout, error) { return Layout{Parser: elbParser{}}, nil },
	fields: "time=time; request=request; bytes=sent_bytes; client=client:port; status=elb_status_code",
}

// elbParser reads the following, where a Classic Load Balancer has no type:
//
//	type time balancer client:port target:port t t t status target_status received sent "request" ...
type elbParser struct{}

func (p elbParser) Fork() Parser { return p }

func (elbParser) Parse(line []byte, r *Record) Verdict {
	w := words{rest: line}
	when := w.next()
	if len(when) < len("2006-01-02T") {
		when = w.next()
	}
	w.skip(1)
	client := w.next()
	w.skip(4)
	status := w.next()
	w.skip(2)
	sent, request := w.next(), w.next()
	if !w.quoted || len(when) < len("2006-01-02T15:04:05Z") || when[10] != 'T' {
		return Malformed
	}
	var times timestamp.Parser
	var err error
	if r.Time, err = times.Parse(when); err != nil {
		return r.blame(BadTime, "time", when)
	}
	if verdict := r.readResponse(status, sent); verdict != Request {
		return verdict
	}
	if r.Status == 0 {
		r.Status = traces.NoResponse
	}
	var ok bool
	if r.Method, r.Object, ok = splitRequest(request); !ok {
		return r.blame(NoRequest, "request", request)
	}
	r.Client = beforePort(client)
	return Request
}
