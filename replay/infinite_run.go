package replay

import (
	"math"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/sampling"
)

// infiniteCache is the policy "infinite" with no rule but lifetimes. With nothing to
// evict it needs no order, and so a tenth of the memory of a real cache.
type infiniteCache struct {
	policy cache.Policy
	copies []storedCopy // by object
	now    int64

	uncacheable int64
}

// storedCopy has a size of 0 until the object is stored.
type storedCopy struct{ size, expires int64 }

func isPlainInfinite(policy cache.Policy) bool { return !policy.Cuts() && sampling.IsRoomy(policy) }

func newInfiniteCache(p *plan, policy cache.Policy) *infiniteCache {
	return &infiniteCache{policy: policy, copies: memory.Allocate[storedCopy](p.trace.Objects()), now: math.MinInt64}
}

func (e *infiniteCache) serve(r *rows, c *Counts) error {
	var hits, hitBytes int64
	timed := e.policy.Timed()
	for row, object := range r.Object {
		memory.PrefetchAhead(e.copies, r.Object, row)
		size, expires, cacheable := int64(1), int64(cache.Never), true
		if r.Size != nil {
			size = r.Size[row]
		}
		if timed {
			var logged int64
			if e.now = r.Time[row]; r.Lifetime != nil {
				logged = r.Lifetime[row]
			}
			expires, cacheable = e.policy.Expiry(e.now, logged)
		}
		switch stored := &e.copies[object]; {
		case !cacheable:
			e.uncacheable++
		case stored.size > 0 && e.now < stored.expires:
			hits, hitBytes = hits+1, hitBytes+size
		case e.now < expires:
			*stored = storedCopy{size, expires}
			c.WrittenBytes += size
		}
	}
	c.setHits(hits, hitBytes)
	return nil
}

func (e *infiniteCache) startMeasuring() { e.uncacheable = 0 }

func (e *infiniteCache) finish(r *Result) error {
	if e.policy.Logged() {
		r.Measures = append(r.Measures, Measure{uncacheableMeasure.Name, ratio(e.uncacheable, r.Requests)})
	}
	for i := 0; r.Size == "" && i < len(e.copies); i++ {
		if e.now < e.copies[i].expires {
			r.Capacity += e.copies[i].size
		}
	}
	return nil
}
