package ingest

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strconv"

	"github.com/wlab/wlab/ingest/internal/keys"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// mostNames leaves room for one more chunk below the limit of an int32.
const mostNames = math.MaxInt32 - 1<<22

const manyNames = 1 << 21

// nameColumn numbers the names of one column.
type nameColumn struct{ keys.Table }

// number returns nil if no row has a name.
func (n *nameColumn) number(list *keys.List, rows int) []int32 {
	if list.Empty() {
		return nil
	}
	return n.Intern(list, rows)
}

// collector takes rows in input order, numbers their names, shapes them and
// hands them to the trace builder.
type collector struct {
	ctx     context.Context
	builder *traces.Builder
	objects nameColumn
	// In these, id 0 is the empty name, which stands for unknown.
	clients, sites, methods, caches nameColumn
	verdicts                        []verdict.Kind // by id in caches
	ttls                            []int64        // by object, of its last write

	joiner    subrequestJoiner
	sizes     sizer
	shaper    shaper
	anonymize bool
	// merging is set when there may be several inputs.
	merging    bool
	seen, kept int64
	scratch    rows
}

func newCollector(ctx context.Context, o *Options) *collector {
	c := &collector{ctx: ctx, builder: traces.NewBuilder(traces.Object), shaper: newShaper(o), anonymize: o.Anonymize}
	c.objects.Admit = c.shaper.admit()
	c.caches.Admit = func(name []byte) bool {
		c.verdicts = append(c.verdicts, verdict.Classify(string(name)))
		return true
	}
	for _, column := range c.columns()[1:] {
		column.ID(nil)
	}
	return c
}

func (c *collector) columns() []*nameColumn {
	return []*nameColumn{&c.objects, &c.clients, &c.sites, &c.methods, &c.caches}
}

func (c *collector) close() {
	c.builder.Discard()
	for _, column := range c.columns() {
		column.Close()
	}
}

// lookUp does, on any goroutine, the part of add that takes longest.
func (c *collector) lookUp(r *rows) {
	for i, list := range r.lists() {
		c.columns()[i].LookUp(list)
	}
}

func (c *collector) add(r *rows) error {
	n := r.count
	if n == 0 {
		return nil
	}
	batch := numbered{loggedSizes: full(&r.loggedSize, n), repeats: full(&r.repeats, n), allSized: r.allSized}
	batch.Batch = traces.Batch{
		Time: full(&r.time, n), Size: full(&r.size, n), Bytes: full(&r.bytes, n), Duration: full(&r.duration, n),
		Status: full(&r.status, n), Layers: full(&r.layers, n), Offset: r.offsets(), Lifetime: full(&r.lifetime, n), Tier: full(&r.tier, n),
		Object: c.objects.number(&r.object, n), Client: c.clients.number(&r.client, n), Site: c.sites.number(&r.site, n),
		Method: c.methods.number(&r.method, n), Cache: c.caches.number(&r.cache, n),
	}
	if r.keyTTLs {
		c.spreadTTLs(&batch.Batch)
	}
	if len(r.links) == 0 && !c.joiner.holding() {
		return c.addJoined(batch)
	}
	return c.addJoined(c.joiner.hold(&batch, r.links, func(id int32) bool { return c.verdicts[id] != verdict.Unknown })...)
}

func (c *collector) releaseHeld() error {
	return c.addJoined(append(c.joiner.release(), c.joiner.release()...)...)
}

func (c *collector) addJoined(batches ...numbered) error {
	for i := range batches {
		b := &batches[i]
		if !slices.ContainsFunc(b.Cache, func(id int32) bool { return id != 0 }) {
			b.Cache = nil
		}
		c.markPasses(&b.Batch)
		add := c.addRepeated
		if b.repeats == nil {
			add = func(b *numbered) error { return c.addNumbered(&b.Batch, b.loggedSizes, b.allSized) }
		}
		if err := add(b); err != nil {
			return err
		}
	}
	return nil
}

// addRepeated adds each row as many times as it says, a batch at a time.
func (c *collector) addRepeated(b *numbered) error {
	var rows []int32
	var part numbered
	flush := func() error {
		gather(&part.Batch, &b.Batch, rows)
		gatherColumn(&part.loggedSizes, b.loggedSizes, rows)
		rows = rows[:0]
		return cmp.Or(c.ctx.Err(), c.addNumbered(&part.Batch, part.loggedSizes, b.allSized))
	}
	for row, repeat := range b.repeats {
		for range max(repeat, 1) {
			if len(rows) == traces.BatchLen {
				if err := flush(); err != nil {
					return err
				}
			}
			rows = append(rows, int32(row))
		}
	}
	return flush()
}

// addNumbered may overwrite the batch's columns.
func (c *collector) addNumbered(b *traces.Batch, loggedSizes []int64, allSized bool) error {
	if max(c.objects.Len(), c.clients.Len()) > mostNames {
		return option.Errorf("more than 2 billion distinct objects or clients; use %s", sampleOption)
	}
	c.seen += int64(b.Len())
	// Sizes are learnt before filtering, so that a time window does not change them.
	if !allSized || c.merging {
		head, found := c.methods.Find([]byte("HEAD"))
		if !found {
			head = -1
		}
		c.sizes.learn(b, loggedSizes, head, c.objects.Len())
	}
	c.shaper.apply(b)
	if !allSized {
		c.sizes.noteUnsized(b)
	}
	if c.kept += int64(b.Len()); b.Len() == 0 {
		return nil
	}
	return c.builder.Add(b)
}

func (c *collector) addBlockRuns(runs []blockRun) error {
	for i, run := range runs {
		for block := range uint64(run.count) {
			c.scratch.object.AddNumbers(run.first + block)
		}
		if c.scratch.count += int(run.count); c.scratch.count >= traces.BatchLen || i == len(runs)-1 {
			if err := errors.Join(c.flushScratch(), c.ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *collector) flushScratch() error {
	defer c.scratch.reset()
	return c.add(&c.scratch)
}

func (c *collector) finish(l *ledger) (*traces.Trace, error) {
	var tables traces.Tables
	repaired := 0
	for i, namer := range []*traces.Namer{&tables.Object, &tables.Client, &tables.Site, &tables.Method, &tables.Cache} {
		column := c.columns()[i]
		var err error
		if *namer, err = column.Namer(); err != nil {
			return nil, err
		}
		if !c.anonymize || column != &c.objects && column != &c.clients {
			repaired += column.Repaired()
		}
	}
	if c.objects.Len() > manyNames {
		runtime.GC() // The trace's tables can then take the place of the index.
	}
	if c.anonymize {
		tables.Object, tables.Client = serialNamer("", -1), serialNamer("client-", 0)
	}
	if repaired > 0 {
		l.warn(`bytes that are not UTF-8 are written as \xNN in %s`, units.Plural(int64(repaired), "name"))
	}
	if n := c.sizes.unbounded(); n > 0 {
		l.warn("the sizes of %s reach only to the furthest byte sent; log Content-Range to have the whole sizes", units.Plural(n, "ranged object"))
	}
	var guessed []int32
	tables.ObjectSize, guessed, l.MedianSize = c.sizes.finish()
	l.GuessedSizes, l.guessed = len(guessed), hashNames(guessed, tables.Object)
	if name := tables.Object; !c.anonymize {
		tables.Object = func(dst []byte, id int32) []byte {
			dst = name(dst, id)
			c.objects.Forget(id)
			return dst
		}
	}
	return c.builder.Finish(c.ctx, tables)
}

// serialNamer names ids by number from 1, and leaves the unknown one empty.
func serialNamer(prefix string, unknown int32) traces.Namer {
	return func(dst []byte, id int32) []byte {
		if id == unknown {
			return dst
		}
		return strconv.AppendInt(append(dst, prefix...), int64(id-unknown), 10)
	}
}
