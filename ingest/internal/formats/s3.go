package formats

import (
	"bytes"

	"github.com/wlab/wlab/ingest/internal/timestamp"
)

var s3 = Format{
	open:   func(*Sample) (Layout, error) { return Layout{Parser: new(s3Parser)}, nil },
	fields: "time=Time; host=Bucket; request=Request-URI; size=Object Size; bytes=Bytes Sent; client=Remote IP; status=HTTP status",
}

// s3Parser reads
//
//	owner bucket [time] client requester id operation key "request" status error sent object_size ...
type s3Parser struct {
	times timestamp.Parser
	keyMaker
}

func (p *s3Parser) Fork() Parser { return new(s3Parser) }

func (p *s3Parser) Parse(line []byte, r *Record) Verdict {
	w := words{rest: line, brackets: true}
	w.skip(1)
	bucket := w.next()
	var ok bool
	if r.Time, ok = p.times.Common(w.next()); !ok {
		return Malformed
	}
	r.Client = present(w.next())
	w.skip(2)
	operation := w.next()
	if w.quoted || bytes.IndexByte(operation, '.') < 0 || operation[0]-'A' >= 26 { // REST.GET.OBJECT
		return Malformed
	}
	key, request, status := w.next(), w.next(), w.next()
	w.skip(1)
	sent, size := w.next(), w.next()
	if size == nil {
		return Malformed
	}
	if verdict := r.readResponse(status, sent); verdict != Request {
		return verdict
	}
	if r.LoggedSize, ok = parseSize(size); !ok {
		return r.blame(BadNumber, "Object Size", size)
	}
	if r.Method, r.Object, ok = splitRequest(request); !ok {
		return r.blame(NoRequest, "Request-URI", request)
	}
	r.Object = p.key(bucket, withoutBucket(r.Object, bucket, key), nil)
	return Request
}

// withoutBucket turns the path style of address, /bucket/key, into the other, /key.
// A key may itself start with the bucket's name.
func withoutBucket(target, bucket, key []byte) []byte {
	leading := func(path []byte) (count int) {
		for bytes.HasPrefix(path, bucket) && hasPrefix(path[len(bucket):], "/") {
			path, count = path[len(bucket)+1:], count+1
		}
		return count
	}
	if hasPrefix(target, "/") && leading(target[1:]) > leading(key) {
		return target[1+len(bucket):]
	}
	return target
}
