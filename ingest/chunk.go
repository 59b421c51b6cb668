package ingest

import (
	"bytes"

	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/ingest/internal/keys"
	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/internal/query"
)

// chunk is a piece of a stream and what was parsed from it. Chunks are reused.
type chunk struct {
	data     []byte
	overlong bool            // the chunk stands for one line that was too long to keep
	table    arrowfile.Block // in place of data

	keys      keyRewriter
	parser    formats.Parser
	multiline bool
	preamble  int // lines to pass over

	lines     int64
	rows      rows
	numbers   []uint64 // the ids of binary records
	blockRuns []blockRun
	events    []event
	skips     [formats.Verdicts]skips
}

// blockRun is requests for consecutive numbers.
type blockRun struct {
	first uint64
	count int32
}

func (c *chunk) reset() {
	c.rows.reset()
	c.lines, c.blockRuns, c.events, c.skips = 0, c.blockRuns[:0], c.events[:0], [formats.Verdicts]skips{}
}

func (c *chunk) parseLines() {
	c.reset()
	if c.overlong {
		c.lines++
		c.skips[formats.TooLong].add(c.lines, nil, nil)
	}
	record := new(formats.Record)
	for rest := c.data; len(rest) > 0; {
		end := lineEnd(rest, 0)
		line := formats.Clean(rest[:end])
		c.lines++
		verdict := formats.NoData
		if len(line) > longestLine {
			verdict = formats.TooLong
		} else if len(line) > 0 && c.lines > int64(c.preamble) {
			*record = formats.Record{}
			if verdict = c.parser.Parse(line, record); verdict == formats.OpenQuote && c.multiline {
				verdict, end = c.parseJoined(rest, end, record)
			}
		}
		c.book(verdict, record, line)
		rest = rest[min(end+1, len(rest)):]
	}
}

// book keeps or counts what the parser has made of the latest line.
func (c *chunk) book(verdict formats.Verdict, record *formats.Record, line []byte) {
	if verdict == formats.Request {
		record.Object = c.keys.rewrite(record.Object)
		c.keep(record)
	} else if verdict != formats.NoData {
		c.skips[verdict].add(c.lines, line, record.Fault)
	}
}

func lineEnd(data []byte, from int) int {
	if i := bytes.IndexByte(data[from:], '\n'); i >= 0 {
		return from + i
	}
	return len(data)
}

// parseJoined adds lines to one that ends within quotes, until they make a
// request. If they do not, the first line alone is at fault.
func (c *chunk) parseJoined(data []byte, firstEnd int, record *formats.Record) (formats.Verdict, int) {
	verdict, end := formats.OpenQuote, firstEnd
	for joined := int64(1); verdict == formats.OpenQuote && joined <= mostJoinedLines && end < min(len(data), longestLine); joined++ {
		end = lineEnd(data, end+1)
		*record = formats.Record{}
		if verdict = c.parser.Parse(formats.Clean(data[:end]), record); verdict == formats.Request {
			c.lines += joined
			return verdict, end
		}
	}
	return formats.OpenQuote, firstEnd
}

// keyRewriter takes out of keys what the options say. It is for one goroutine.
type keyRewriter struct {
	strip  bool
	drop   query.Names
	buffer []byte
}

// rewrite returns a key that is valid until the next call.
func (k *keyRewriter) rewrite(key []byte) []byte {
	switch {
	case k.strip:
		return withoutQuery(key)
	case k.drop != nil:
		k.buffer = k.drop.Drop(k.buffer[:0], key)
		return k.buffer
	}
	return key
}

func withoutQuery(key []byte) []byte {
	if mark := bytes.IndexByte(key, '?'); mark > 0 {
		return key[:mark]
	}
	return key
}

func (c *chunk) keep(record *formats.Record) {
	switch {
	case record.Blocks != 0:
		first, _ := keys.Number(record.Object)
		c.blockRuns = append(c.blockRuns, blockRun{first, record.Blocks})
	case record.Event != 0:
		c.events = append(c.events, newEvent(record, c.lines))
	default:
		c.rows.add(record)
	}
}
