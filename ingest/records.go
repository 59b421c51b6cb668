package ingest

import (
	"slices"

	"github.com/wlab/wlab/ingest/internal/formats"
)

// parseRecords reads a chunk of a binary trace.
func (c *chunk) parseRecords(format *formats.Binary) {
	c.reset()
	r, n := &c.rows, len(c.data)/format.Width
	c.numbers = slices.Grow(c.numbers[:0], n)[:n]
	if format.Timed {
		r.time = slices.Grow(r.time, n)[:n]
	}
	if format.Sized {
		r.size = slices.Grow(r.size, n)[:n]
	}
	format.Decode(c.data, format.Width, formats.Records{IDs: c.numbers, Times: r.time, Sizes: r.size})
	if format.Operation != nil || slices.ContainsFunc(r.size, func(size int64) bool { return size <= 0 }) {
		c.siftRecords(format)
	}
	if !slices.ContainsFunc(r.time, func(time int64) bool { return time != 0 }) {
		r.time = r.time[:0]
	}
	r.object.AddNumbers(c.numbers...)
	c.lines, r.count, r.allSized = int64(n), len(c.numbers), format.Sized
	if len(c.data)%format.Width != 0 {
		c.skips[formats.CutOff].add(c.lines+1, nil, nil)
	}
}

// siftRecords drops the records without a size, and reads the operations of the others.
// A format that has sizes has times.
func (c *chunk) siftRecords(format *formats.Binary) {
	r, kept := &c.rows, 0
	for i, size := range r.size {
		if size <= 0 {
			c.skips[formats.ZeroSize].add(int64(i+1), nil, nil)
			continue
		}
		if format.Operation != nil {
			method, ttl := format.Operation(c.data[i*format.Width:])
			r.method.Set(kept, method)
			set(&r.lifetime, kept, ttl)
			r.keyTTLs = true
		}
		c.numbers[kept], r.time[kept], r.size[kept] = c.numbers[i], r.time[i], size
		kept++
	}
	c.numbers, r.time, r.size = c.numbers[:kept], r.time[:kept], r.size[:kept]
}
