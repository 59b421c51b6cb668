package ingest

import (
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// markPasses makes uncacheable what the real cache would not store.
func (c *collector) markPasses(b *traces.Batch) {
	for row, id := range b.Cache {
		if c.verdicts[id] == verdict.Pass {
			if b.Lifetime == nil {
				b.Lifetime = make([]int64, b.Len())
			}
			b.Lifetime[row] = traces.Uncacheable
		}
	}
}

// spreadTTLs gives a read the TTL of its key's last write. A key's first read, which
// misses, takes that of the write that follows it in the same batch.
func (c *collector) spreadTTLs(b *traces.Batch) {
	if b.Lifetime == nil && c.ttls == nil {
		return
	}
	c.ttls = lengthen(c.ttls, c.objects.Len())
	if b.Lifetime == nil {
		b.Lifetime = make([]int64, b.Len())
	}
	for row, id := range b.Object {
		if id >= 0 && c.ttls[id] == 0 {
			c.ttls[id] = b.Lifetime[row]
		}
	}
	for row, id := range b.Object {
		switch {
		case id < 0:
		case b.Lifetime[row] == 0:
			b.Lifetime[row] = c.ttls[id]
		default:
			c.ttls[id] = b.Lifetime[row]
		}
	}
}
