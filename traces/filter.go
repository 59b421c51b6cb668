package traces

import (
	"context"
	"strings"
)

// Filter returns a new trace of the requests that keep accepts, with ids of its
// own. It calls keep once for each request, in order.
func (t *Trace) Filter(ctx context.Context, keep func(b *Batch, row int) bool) (*Trace, error) {
	builder := NewBuilder(t.columns)
	defer builder.Discard()
	var runs []run
	for i := range t.batches {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for row, end := 0, t.batches[i].Len(); row < end; {
			runs = runs[:0]
			for room := builder.spool.room(); row < end && room > 0; row++ {
				if keep(&t.batches[i], row) {
					runs = extend(runs, run{0, int32(row), int32(row) + 1})
					room--
				}
			}
			if err := builder.spool.add(t.batches[i:i+1], runs); err != nil {
				return nil, err
			}
		}
	}
	return builder.Finish(ctx, t.Tables())
}

// Tables names the trace's ids for a Builder that is given changed copies of its batches.
func (t *Trace) Tables() Tables {
	var tables Tables
	for column, namer := range tables.namers() {
		if names, has := t.names[column]; has {
			*namer = func(dst []byte, id int32) []byte { return append(dst, names.bytes(id)...) }
		}
	}
	return tables
}

const partialContent = 206

// IsCacheable returns the test for requests that a cache could have served:
// a viewer's, with method GET, and status 200, 203, 206 or 304. An unknown field
// passes. Lifetime plays no part.
func (t *Trace) IsCacheable() func(b *Batch, row int) bool {
	methods := t.names[Method]
	gets := make([]bool, methods.Len())
	for id := range gets {
		name := methods.At(int32(id))
		gets[id] = name == "" || strings.EqualFold(name, "GET")
	}
	return func(b *Batch, row int) bool {
		if b.Method != nil && !gets[b.Method[row]] || b.Tier != nil && b.Tier[row] != ViewerTier {
			return false
		}
		if b.Status == nil {
			return true
		}
		status := b.Status[row]
		return status == 200 || status == 304 || status == partialContent || status == 203 || status == 0
	}
}

// Cacheable returns the requests that pass IsCacheable. The result may share
// memory with t, so close it first and do not use it after t is closed.
func (t *Trace) Cacheable(ctx context.Context) (*Trace, error) {
	if cacheable := t.IsCacheable(); t.columns&(Method|Status|Tier) != 0 && !t.all(cacheable) {
		return t.Filter(ctx, cacheable)
	}
	return newTrace(t.columns, t.batches, t.names), nil
}

func (t *Trace) all(pass func(b *Batch, row int) bool) bool {
	for i := range t.batches {
		for row := range t.batches[i].Object {
			if !pass(&t.batches[i], row) {
				return false
			}
		}
	}
	return true
}
