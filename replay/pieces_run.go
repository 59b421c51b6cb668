package replay

import (
	"context"
	"math"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/traces"
)

// pieceCache is a single cache whose requests want only some of an object, which
// it holds whole, by chunk or by prefix. A request is a hit if the cache has all
// that it wants.
type pieceCache struct {
	*singleCache
	layout  *chunks.Layout
	ctx     context.Context // one batch of long films can take minutes
	batches []traces.Batch
	future  *chunks.Future // nil unless the policy is offline
	ahead   *readAhead     // nil unless it prefetches

	queue   cache.Batch // pieces waiting to be offered to the cache
	details []pieceDetail

	merged    []cache.Outcome // by row: the bits of all its pieces, and lacking
	startHits int64           // requests whose first piece was cached
}

type pieceDetail struct {
	wanted int64
	row    int32
	first  bool // of its request
}

// lacking marks a request for which something had to come from the origin first.
const lacking cache.Outcome = 1 << 7

// queueLength is enough for the policies' look-ahead, and stays in the processor's cache.
const queueLength = 4096

// pieceMemory estimates the heap of a pieceCache without laying out its pieces.
func pieceMemory(p *plan, policy cache.Policy) int64 {
	objects, cacheable := float64(p.trace.Objects()), float64(policy.Prefix(int64(p.meanSize())))
	piece := cacheable
	if policy.Chunk() > 0 {
		piece = min(cacheable, float64(policy.Chunk()))
	}
	config := p.config()
	config.Objects = int(min(math.Ceil(cacheable/piece)*objects, math.MaxInt32))
	config.Sparse = chunks.Outnumber(config.Objects, p.trace.Objects())
	return 16*int64(objects) + policy.Memory(config, piece)
}

func startPieceCache(ctx context.Context, p *plan, policy cache.Policy) (engine, error) {
	layout, err := chunks.New(p.trace, policy)
	if err != nil {
		return nil, err
	}
	e := &pieceCache{layout: layout, ctx: ctx, batches: p.trace.Batches()}
	if policy.Offline() {
		if e.future, err = layout.Future(ctx, p.trace); err != nil {
			return nil, err
		}
	}
	config := layout.Config(p.config(), policy)
	if policy.Prefetch() > 0 {
		e.ahead = newReadAhead(p.trace, layout, policy.Prefetch())
		config.OnEvict = e.ahead.drop
	}
	e.singleCache = newSingleCache(p, policy, config)
	return e, nil
}

func (e *pieceCache) serve(r *rows, c *Counts) error {
	b := &e.batches[r.batch]
	c.Bytes, e.merged = 0, e.merged[:0]
	for row := range r.Object {
		d := e.layout.Demand(b, r.from+row)
		c.Bytes += d.Sent
		c.OriginBytes += d.Beyond
		if e.merged = append(e.merged, 0); d.Beyond > 0 || d.Count == 0 {
			e.merged[row] = lacking
		}
		for i := range d.Count {
			id, size, wanted := e.layout.Piece(d, i)
			e.enqueue(id, size, r, row)
			if e.details = append(e.details, pieceDetail{wanted, int32(row), i == 0}); len(e.details) == queueLength {
				if e.flush(c); e.ctx.Err() != nil {
					return e.ctx.Err()
				}
			}
		}
		if e.ahead != nil {
			e.flush(c)
			e.prefetch(d, r, row, c)
		}
	}
	e.flush(c)
	e.countRequests(c)
	return nil
}

func (e *pieceCache) enqueue(piece int32, size int64, r *rows, row int) {
	q := &e.queue
	q.Object, q.Size = append(q.Object, piece), append(q.Size, size)
	if r.Time != nil {
		q.Time = append(q.Time, r.Time[row])
	}
	if r.Lifetime != nil {
		q.Lifetime = append(q.Lifetime, r.Lifetime[row])
	}
	if e.future != nil {
		q.Next = append(q.Next, e.future.Next())
	}
}

// flush offers the queued pieces to the cache and counts their bytes. A piece
// that is stored is fetched whole; of one that is not, only what was wanted.
func (e *pieceCache) flush(c *Counts) {
	q := &e.queue
	for i, outcome := range e.run(*q) {
		detail := e.details[i]
		if e.ahead != nil {
			e.ahead.touch(q.Object[i], outcome)
		}
		switch {
		case outcome&cache.Stored != 0:
			c.OriginBytes += q.Size[i]
			c.WrittenBytes += q.Size[i]
		case outcome&cache.Hit == 0:
			c.OriginBytes += detail.wanted
		}
		if e.merged[detail.row] |= outcome; outcome&cache.Hit == 0 {
			e.merged[detail.row] |= lacking
			continue
		}
		c.HitBytes += detail.wanted
		if detail.first {
			e.startHits++
		}
	}
	e.clearQueue()
}

func (e *pieceCache) clearQueue() {
	q := &e.queue
	*q = cache.Batch{Object: q.Object[:0], Size: q.Size[:0], Time: q.Time[:0], Next: q.Next[:0], Lifetime: q.Lifetime[:0]}
	e.details = e.details[:0]
}

func (e *pieceCache) countRequests(c *Counts) {
	for row, outcome := range e.merged {
		if outcome&lacking != 0 {
			outcome &^= lacking | cache.Hit | cache.Stale | cache.Revalidated
		}
		e.merged[row] = outcome
		e.byOutcome[outcome]++
		c.Hits += int64(outcome & cache.Hit)
	}
	c.Misses, c.MissedBytes = c.Requests-c.Hits, c.Bytes-c.HitBytes
	if e.observe != nil {
		e.observe(e.merged)
	}
}

func (e *pieceCache) invalidate(w write) {
	for w.object = range e.layout.Covering(w.object, w.offset, w.length) {
		e.singleCache.invalidate(w)
	}
}

func (e *pieceCache) startMeasuring() {
	e.singleCache.startMeasuring()
	if e.startHits = 0; e.ahead != nil {
		e.ahead.startMeasuring()
	}
}

func (e *pieceCache) finish(r *Result) error {
	err := e.singleCache.finish(r)
	if e.policy.Cuts() {
		r.Measures = append(r.Measures, Measure{startMeasure.Name, ratio(e.startHits, r.Requests)})
	}
	if e.ahead != nil {
		e.ahead.finish(r)
	}
	return err
}

func (e *pieceCache) close() { e.future.Close() }
