// Package formats holds one parser for each log and trace format, and tells
// which of them fits a sample of a file.
//
// A parser sees one line at a time and gives a verdict on every one of them.
// To add a format, write a file with its Format value and add a row to Table.
package formats

import (
	"bytes"

	"github.com/wlab/wlab/internal/arrowfile"
)

// Record is one request. A zero or empty field is unknown. The slices are valid
// until the next call to the parser.
type Record struct {
	Time     int64 // microseconds since 1970
	Duration int64 // microseconds
	Bytes    int64
	// Size holds for this request, as in a research trace. LoggedSize is what an
	// HTTP log says of the object, and holds for all its requests.
	Size, LoggedSize int64
	// Offset counts only if Ranged is set. It is as in a trace, or from FromEnd.
	Offset   int64
	Lifetime int64 // as in a trace

	Object, Client, Site, Method, Cache []byte

	Status int16
	Layers int8
	Tier   int8
	Ranged bool
	// Blocks, if not 0, makes this that many requests, for consecutive numbers
	// starting at Object.
	Blocks int32
	// Repeat, if above 1, makes this so many equal requests.
	Repeat int32
	// KeyTTL is set if a Lifetime that comes with a write holds for the key's reads.
	KeyTTL bool
	// Link, if not 0, is the same for a viewer's request that has no verdict and
	// for the subrequests made for it.
	Link uint64
	// Fault may say why the line is to be skipped.
	Fault *Fault

	// Event, if not 0, makes this half a request; Session names both halves.
	Event   Event
	Session []byte
}

// Fault is a value that could not be read.
type Fault struct {
	Column string
	Value  []byte
}

func (r *Record) blame(verdict Verdict, column string, value []byte) Verdict {
	r.Fault = &Fault{column, value}
	return verdict
}

// readResponse reads a status and a number of bytes.
func (r *Record) readResponse(status, sent []byte) Verdict {
	var ok bool
	if r.Status, ok = parseStatus(status); !ok {
		return r.blame(BadNumber, "status", status)
	}
	if r.Bytes, ok = parseSize(sent); !ok {
		return r.blame(BadNumber, "bytes", sent)
	}
	return Request
}

// Event is a step in the life of a stream.
type Event uint8

// For these events Bytes and Duration are running totals.
const (
	Play    Event = iota + 1
	Stop          // the viewer stopped
	Destroy       // the server closed the stream, maybe after a Stop
)

// Verdict says what a line is. All but the first two are reasons to skip it.
type Verdict uint8

// The verdicts.
const (
	Request Verdict = iota
	NoData          // blank, a header or a comment
	Malformed
	TooLong
	FieldCount
	OpenQuote
	BadTime
	BadNumber
	NoFields
	CutOff
	SeveralRecords
	AmbiguousDate
	OtherUnit
	NoRequest
	ZeroSize
	OtherEvent
	JoinedStop
	LoneStop
	Verdicts // their number
)

var explanations = [Verdicts]string{
	Request:        "a request",
	NoData:         "no data",
	Malformed:      "not in the file's format",
	TooLong:        "longer than 1 MiB",
	FieldCount:     "wrong number of fields",
	OpenQuote:      "a quote is never closed",
	BadTime:        "unreadable time",
	BadNumber:      "unreadable size, status or duration",
	NoFields:       "no usable #Fields line above it",
	CutOff:         "record cut off at the end of the file",
	AmbiguousDate:  "ambiguous day and month",
	SeveralRecords: "several records in a list",
	OtherUnit:      "time too large for the unit of its column; see --time-unit",
	NoRequest:      "names no object",
	ZeroSize:       "size zero",
	OtherEvent:     "event other than play or stop",
	JoinedStop:     "stop event, joined to its play event",
	LoneStop:       "stop event without a play event",
}

func (v Verdict) String() string { return explanations[v] }

// IsLoss reports whether a line skipped for this reason may have been a request.
func (v Verdict) IsLoss() bool { return v > NoData && v != OtherEvent && v != JoinedStop }

// fits reports whether the line had the shape that the parser expects.
func (v Verdict) fits() bool { return v == Request || v >= AmbiguousDate }

// Parser reads the lines of one file. It is for one goroutine.
type Parser interface {
	// Parse fills r, which must be zero, from a line that Clean has returned.
	Parse(line []byte, r *Record) Verdict
	// Fork returns a parser in the same state, for another goroutine.
	Fork() Parser
}

// CellParser is a Parser of a table whose cells need no cutting.
type CellParser interface {
	Parser
	// Columns returns the columns that it reads, in order.
	Columns() []int
	// ParseCells is Parse for cells without quotes or guards.
	ParseCells(cells [][]byte, r *Record) Verdict
	// ParseColumns gives what ParseCells would for every row, several times as fast. It
	// reports false, with out half filled, if a row is no request or a field a rare one.
	ParseColumns(block *arrowfile.Block, out Requests) bool
}

// Skimmer is a Parser whose state changes with the lines it has seen.
type Skimmer interface {
	// Skim brings it to the state it would have after parsing these lines.
	Skim(lines []byte)
}

// Clean removes what editors and log rotation leave around a line: carriage
// returns, a byte-order mark, NUL padding. A blank line becomes empty.
func Clean(line []byte) []byte {
	for len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	if len(line) == 0 || line[0] > ' ' && line[0] < 0xc2 {
		return line
	}
	line = bytes.TrimPrefix(bytes.TrimLeft(line, "\x00"), []byte("\xef\xbb\xbf"))
	if len(bytes.TrimLeft(line, " \t\r\f\x1a\u00a0")) == 0 {
		return nil
	}
	return line
}
