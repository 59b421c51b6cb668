package replay

import (
	"iter"

	"github.com/wlab/wlab/internal/media"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/traces"
)

// readAhead fetches the pieces that follow a request: the rest of its object,
// and then the next segments of its video. They arrive at once.
type readAhead struct {
	layout *chunks.Layout
	depth  int
	next   []int32 // by object, from media.NextSegments
	sizes  []int64 // by object
	// unrequested numbers the pieces of segments that follow one in the trace but
	// are not in it, by that one and their distance from it.
	unrequested map[[2]int32]int32

	unused                    map[int32]int64 // the sizes of prefetched residents not yet hit
	fetches, bytes, usedBytes int64
}

func newReadAhead(t *traces.Trace, layout *chunks.Layout, depth int) *readAhead {
	names := t.Names(traces.Object)
	return &readAhead{
		layout: layout, depth: depth, next: media.NextSegments(names.Len(), names.At), sizes: t.FirstSizes(),
		unrequested: map[[2]int32]int32{}, unused: map[int32]int64{},
	}
}

// following yields the id and size of each piece after a demand, without end
// where a segment has a successor that nobody asked for. Those are taken to be
// like the segment itself.
func (a *readAhead) following(object int32, d chunks.Demand) iter.Seq2[int32, int64] {
	return func(yield func(int32, int64) bool) {
		for i := d.Count; ; i++ {
			id, size, _ := a.layout.Piece(d, i)
			if size == 0 {
				break
			}
			if !yield(id, size) {
				return
			}
		}
		for ; a.next[object] >= 0; object = a.next[object] {
			for id, size := range a.layout.Start(a.next[object], a.sizes[a.next[object]]) {
				if !yield(id, size) {
					return
				}
			}
		}
		for distance := int32(0); a.next[object] == media.Unrequested; {
			before := distance
			for _, size := range a.layout.Start(object, a.sizes[object]) {
				if distance++; !yield(a.unrequestedID(object, distance), size) {
					return
				}
			}
			if distance == before {
				return
			}
		}
	}
}

func (a *readAhead) unrequestedID(object, distance int32) int32 {
	id, known := a.unrequested[[2]int32{object, distance}]
	if !known {
		id = int32(a.layout.Total() + len(a.unrequested))
		a.unrequested[[2]int32{object, distance}] = id
	}
	return id
}

// prefetch follows a request that has been served. A piece that the cache would
// not store is not fetched.
func (e *pieceCache) prefetch(d chunks.Demand, r *rows, row int, c *Counts) {
	a, left := e.ahead, e.ahead.depth
	for id, size := range a.following(r.Object[row], d) {
		if !e.holdsFresh(id, r.request(row).Time) {
			e.enqueue(id, size, r, row)
			if e.run(e.queue)[0]&cache.Stored != 0 {
				c.OriginBytes += size
				c.WrittenBytes += size
				a.fetches, a.bytes, a.unused[id] = a.fetches+1, a.bytes+size, size
			}
			e.clearQueue()
		}
		if left--; left == 0 {
			return
		}
	}
}

func (e *pieceCache) holdsFresh(id int32, now int64) bool {
	if proxy, ok := e.cache.(*cache.Proxy); ok {
		expires, resident := proxy.Expires(id)
		return resident && now < expires
	}
	return e.cache.Contains(id)
}

// touch records what a request found of a piece.
func (a *readAhead) touch(id int32, outcome cache.Outcome) {
	if outcome&cache.Hit != 0 {
		a.usedBytes += a.unused[id]
	}
	a.drop(id)
}

func (a *readAhead) drop(id int32) { delete(a.unused, id) }

func (a *readAhead) startMeasuring() {
	clear(a.unused)
	a.fetches, a.bytes, a.usedBytes = 0, 0, 0
}

func (a *readAhead) finish(r *Result) {
	for i, value := range []int64{a.fetches, a.bytes, a.bytes - a.usedBytes} {
		r.Measures = append(r.Measures, Measure{readAheadMeasures[i].Name, float64(value)})
	}
	if a.fetches == 0 {
		r.Warnings = append(r.Warnings, "Nothing was prefetched: prefetch needs numbered video segments, or chunk and requests for ranges.")
	}
}
