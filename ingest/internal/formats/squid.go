package formats

import (
	"bytes"

	"github.com/wlab/wlab/ingest/internal/timestamp"
)

var squid = Format{
	open:   func(*Sample) (Layout, error) { return Layout{Parser: squidParser{}}, nil },
	fields: "time=time; object=URL; bytes=bytes; client=remotehost; method=method; status=status; cache=code",
	traits: prefixable,
}

// squidError starts what Squid logs in place of a URL that it could not read.
const squidError = "error:"

// squidParser reads
//
//	time elapsed client verdict/status bytes method URL user hierarchy/peer type
type squidParser struct{}

func (p squidParser) Fork() Parser { return p }

func (squidParser) Parse(line []byte, r *Record) Verdict {
	w := words{rest: line}
	when, elapsed, client, result, sent := w.next(), w.next(), w.next(), w.next(), w.next()
	r.Method, r.Object = w.next(), w.next()
	verdict, status, found := bytes.Cut(result, []byte("/"))
	if !found || len(r.Object) == 0 || !allDigits(bytes.TrimPrefix(elapsed, []byte("-"))) || bytes.IndexByte(when, '.') < 0 {
		return Malformed
	}
	var times timestamp.Parser
	var err error
	if r.Time, err = times.Parse(when); err != nil {
		return Malformed
	}
	if verdict := r.readResponse(status, sent); verdict != Request {
		return verdict
	}
	if missing(r.Method) || missing(r.Object) || string(r.Method) == "NONE" || hasPrefix(r.Object, squidError) {
		return r.blame(NoRequest, "URL", r.Object)
	}
	r.Client, r.Cache = present(client), verdict
	return Request
}
