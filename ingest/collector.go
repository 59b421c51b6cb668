package ingest

import (
	"context"
	"errors"
	"math"
	"strconv"

	"github.com/wlab/wlab/ingest/internal/keys"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// mostNames leaves room for one more chunk below the limit of an int32.
const mostNames = math.MaxInt32 - 1<<22

// nameColumn numbers the names of one column.
type nameColumn struct {
	keys.Table
	ids []int32
}

// number returns nil if no row has a name.
func (n *nameColumn) number(list *keys.List, rows int) []int32 {
	if list.Len() == 0 {
		return nil
	}
	n.ids = n.Intern(list, rows, n.ids)
	return n.ids
}

// collector takes rows in input order, numbers their names, shapes them and
// hands them to the trace builder.
type collector struct {
	builder *traces.Builder
	objects nameColumn
	// In these, id 0 is the empty name, which stands for unknown.
	clients, sites, methods, caches nameColumn
	verdicts                        []verdict.Kind // by id in caches

	sizes     sizer
	shaper    shaper
	anonymize bool
	// merging is set when there may be several inputs.
	merging    bool
	seen, kept int64
	scratch    rows
}

func newCollector(o *Options) *collector {
	c := &collector{builder: traces.NewBuilder(traces.Object), shaper: newShaper(o), anonymize: o.Anonymize}
	if o.samples() {
		c.objects.Admit = sampler(o.Sample)
	}
	for _, column := range []*nameColumn{&c.clients, &c.sites, &c.methods, &c.caches} {
		column.ID(nil)
	}
	return c
}

func (c *collector) add(r *rows) error {
	n := r.count
	if n == 0 {
		return nil
	}
	batch := traces.Batch{
		Time: full(&r.time, n), Size: full(&r.size, n), Bytes: full(&r.bytes, n), Duration: full(&r.duration, n),
		Status: full(&r.status, n), Layers: full(&r.layers, n), Offset: r.offsets(), Lifetime: full(&r.lifetime, n), Tier: full(&r.tier, n),
		Object: c.objects.number(&r.object, n), Client: c.clients.number(&r.client, n), Site: c.sites.number(&r.site, n),
		Method: c.methods.number(&r.method, n), Cache: c.caches.number(&r.cache, n),
	}
	c.markPasses(&batch)
	return c.addNumbered(&batch, full(&r.loggedSize, n), r.allSized)
}

// markPasses makes uncacheable what the real cache would not store.
func (c *collector) markPasses(b *traces.Batch) {
	for id := len(c.verdicts); id < c.caches.Len(); id++ {
		c.verdicts = append(c.verdicts, verdict.Classify(string(c.caches.AppendName(nil, int32(id)))))
	}
	for row, id := range b.Cache {
		if c.verdicts[id] == verdict.Pass {
			if b.Lifetime == nil {
				b.Lifetime = make([]int64, b.Len())
			}
			b.Lifetime[row] = traces.Uncacheable
		}
	}
}

// addNumbered may overwrite the batch's columns.
func (c *collector) addNumbered(b *traces.Batch, loggedSizes []int64, allSized bool) error {
	if max(c.objects.Len(), c.clients.Len()) > mostNames {
		return errors.New("more than 2 billion distinct objects or clients; use --sample")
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
	c.shaper.apply(b, &c.objects.Table)
	if !allSized {
		c.sizes.noteUnsized(b)
	}
	if c.kept += int64(b.Len()); b.Len() == 0 {
		return nil
	}
	return c.builder.Add(b)
}

func (c *collector) addBlockRuns(ctx context.Context, runs []blockRun) error {
	for i, run := range runs {
		for block := range uint64(run.count) {
			c.scratch.object.AddNumber(run.first + block)
		}
		if c.scratch.count += int(run.count); c.scratch.count >= traces.BatchLen || i == len(runs)-1 {
			if err := errors.Join(c.flushScratch(), ctx.Err()); err != nil {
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

func (c *collector) finish(ctx context.Context, l *ledger) (*traces.Trace, error) {
	tables := traces.Tables{Site: c.sites.Namer(), Method: c.methods.Namer(), Cache: c.caches.Namer()}
	if c.anonymize {
		tables.Object, tables.Client = serialNamer("", -1), serialNamer("client-", 0)
	} else {
		tables.Object, tables.Client = c.objects.Namer(), c.clients.Namer()
	}
	if n := c.objects.Repaired() + c.clients.Repaired() + c.sites.Repaired() + c.methods.Repaired() + c.caches.Repaired(); n > 0 {
		l.warn(`bytes that are not UTF-8 are written as \xNN in %s`, units.Plural(int64(n), "name"))
	}
	tables.ObjectSize, l.GuessedSizes, l.MedianSize = c.sizes.finish()
	return c.builder.Finish(ctx, tables)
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
