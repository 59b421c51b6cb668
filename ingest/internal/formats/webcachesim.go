package formats

import (
	"bytes"

	"github.com/wlab/wlab/ingest/internal/timestamp"
)

var webcachesim = Format{claims: looksLikeWebcachesim, open: openWebcachesim, traits: bare}

// webcachesimParser reads "time id size". LRB adds features, which are ignored.
type webcachesimParser struct{ times timestamp.Parser }

func looksLikeWebcachesim(s *Sample) bool {
	return s.share(func(line []byte) bool {
		fields := bytes.Fields(line)
		if len(fields) < 3 || !isNumber(string(fields[0])) {
			return false
		}
		for _, field := range fields[2:] {
			if !allDigits(field) && string(field) != "-1" {
				return false
			}
		}
		return len(fields) == 3 || allDigits(fields[1])
	}) > 0.5
}

func openWebcachesim(s *Sample) (Layout, error) {
	return Layout{Parser: &webcachesimParser{s.Clock}, Fields: fixedFields("time=column 1; object=column 2; size=column 3")}, nil
}

func (p *webcachesimParser) clock() *timestamp.Parser { return &p.times }

func (p *webcachesimParser) Fork() Parser { return &webcachesimParser{p.times} }

func (p *webcachesimParser) Parse(line []byte, r *Record) Verdict {
	if line[0] == '#' {
		return NoData
	}
	w := words{rest: line}
	when := w.next()
	r.Object = w.next()
	size := w.next()
	if size == nil || len(r.Object) == 0 {
		return FieldCount
	}
	var err error
	if r.Time, err = p.times.Parse(when); err != nil {
		return r.blame(timeVerdict(err), "time", when)
	}
	var ok bool
	if r.Size, ok = parseSize(size); !ok {
		return r.blame(BadNumber, "size", size)
	}
	if r.Size == 0 && size[0] != '-' {
		return r.blame(ZeroSize, "size", size)
	}
	return Request
}
