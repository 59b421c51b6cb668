package formats

import (
	"bytes"
	"math"

	"github.com/wlab/wlab/ingest/internal/keys"
)

var arc = Format{
	claims: looksLikeARC,
	open:   func(*Sample) (Layout, error) { return Layout{Parser: arcParser{}}, nil },
	fields: "object=column 1, and as many blocks as column 2 counts",
	traits: bare,
}

// mostBlocks keeps one bad line from becoming billions of requests.
const mostBlocks = 1 << 16

// arcParser reads the traces of Megiddo and Modha, a run of blocks a line:
//
//	first_block count ignored request_number
type arcParser struct{}

// looksLikeARC tells it from "time id size feature", in which the size is never
// 0 and the last column does not count the lines while the first jumps about.
func looksLikeARC(s *Sample) bool {
	var lastFirst, lastNumber int64
	var zeros, backwards bool
	counting := s.share(func(line []byte) bool {
		fields := bytes.Fields(line)
		if len(fields) != 4 {
			return false
		}
		first, _ := parseDigits(fields[0])
		number, _ := parseDigits(fields[3])
		follows := number == lastNumber+1 || number == 0 && string(fields[2]) == "0"
		zeros, backwards = zeros || string(fields[2]) == "0", backwards || first < lastFirst
		lastFirst, lastNumber = first, number
		return follows
	})
	return counting >= 0.5 && (zeros || backwards)
}

func (p arcParser) Fork() Parser { return p }

func (arcParser) Parse(line []byte, r *Record) Verdict {
	if line[0] == '#' {
		return NoData
	}
	w := words{rest: line}
	r.Object = w.next()
	first, numbered := keys.Number(r.Object)
	count, counted := parseDigits(w.next())
	switch {
	case !numbered || !counted:
		return Malformed
	case count == 0:
		return ZeroSize
	case count > mostBlocks || first > math.MaxUint64-mostBlocks:
		return BadNumber
	}
	r.Blocks = int32(count)
	return Request
}
