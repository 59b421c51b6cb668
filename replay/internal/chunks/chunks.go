// Package chunks cuts a trace's objects into the pieces that a cache holds, and
// tells which of them a request touches.
//
// A piece is a chunk, a prefix, or a whole object, and has a dense id. Where a
// request's range was not logged, it is taken to begin at the first byte.
package chunks

import (
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// Needed reports whether a replay in bytes must go by pieces and by what was sent.
func Needed(t *traces.Trace, policy cache.Policy) bool { return policy.Partial() || Ranged(t) }

// Ranged reports whether the trace says which part of an object some request wanted.
func Ranged(t *traces.Trace) bool {
	if !t.Columns().Has(traces.Offset | traces.Size) {
		return false
	}
	for b := range slices.Values(t.Batches()) {
		for row := range b.Offset {
			if isLogged(&b, row) {
				return true
			}
		}
	}
	return false
}

// isLogged reports whether a row is a partial answer that says where it began. A
// 200 that was cut short is none, for it asked for everything.
func isLogged(b *traces.Batch, row int) bool {
	if b.Offset == nil || b.Offset[row] != 0 {
		return b.Offset != nil && b.Offset[row] > 0
	}
	return b.Bytes != nil && b.Bytes[row] > 0 && b.Bytes[row] < b.Size[row] && (b.Status == nil || b.Status[row] == partialContent)
}

const partialContent = 206

// Layout numbers the pieces of every object of a trace that has sizes.
type Layout struct {
	chunk     int64
	cacheable []int64 // by object, at its largest; nil if each is one piece
	first     []int32 // by object: the id of its first piece
	prefixed  bool
	total     int64
	touches   int64

	// Where most pieces are never requested, as on a disk, only the groups of
	// neighbours that are get ids.
	groups   map[group]int32 // the id of the first piece
	groupsOf [][]int32       // the same, by object
}

type group struct {
	object int32
	index  int64
}

const groupLen = 8

// New lays out the pieces that the policy caches. It refuses chunks so small that
// a replay would not end.
func New(t *traces.Trace, policy cache.Policy) (*Layout, error) {
	l := &Layout{chunk: policy.Chunk(), total: int64(t.Objects()), touches: t.Len()}
	if l.chunk == 0 {
		l.chunk = math.MaxInt64
	}
	if !policy.Cuts() {
		return l, nil
	}
	l.cacheable, l.first, l.total = make([]int64, t.Objects()), make([]int32, t.Objects()), 0
	for _, b := range t.Batches() {
		for row, id := range b.Object {
			l.cacheable[id] = max(l.cacheable[id], b.Size[row])
		}
	}
	for id, size := range l.cacheable {
		l.first[id], l.cacheable[id] = int32(l.total), policy.Prefix(size)
		l.prefixed = l.prefixed || l.cacheable[id] < size
		l.total = min(l.total+l.count(l.cacheable[id]), math.MaxInt32+1)
	}
	if err := l.countTouches(t); err != nil {
		return nil, err
	}
	if l.total > math.MaxInt32 || l.total > max(groupLen*l.touches, fewPieces) {
		return l, l.numberGroups(t, int64(policy.Prefetch()))
	}
	return l, nil
}

// fewPieces is a number of ids whose flat arrays are no burden.
const fewPieces = 1 << 22

// count returns how many pieces hold the first n bytes, n being at least 1.
func (l *Layout) count(n int64) int64 { return (n-1)/l.chunk + 1 }

// countTouches allows a hundred lookups a request, and beyond that seconds of
// work for a chunk that no real cache has, or a quarter of an hour for any other.
func (l *Layout) countTouches(t *traces.Trace) error {
	const smallestReal = 512
	spare := 2e10
	if l.chunk < smallestReal {
		spare = 5e7
	}
	var touches float64
	for b := range slices.Values(t.Batches()) {
		for row := range b.Object {
			touches += float64(l.Demand(&b, row).Count)
		}
	}
	if requests := float64(t.Len()); touches > spare+100*requests {
		return fmt.Errorf("chunks of %s make %.3g lookups of the %s, too many to replay; choose larger ones, such as 1MiB",
			units.Bytes(l.chunk), touches, units.Plural(t.Len(), "request"))
	}
	l.touches = int64(touches)
	return nil
}

func (l *Layout) numberGroups(t *traces.Trace, ahead int64) error {
	tooMany := fmt.Errorf("chunks of %s cut what is requested into too many pieces to hold; choose larger ones", units.Bytes(l.chunk))
	// A group takes about 64 bytes here.
	most := min(math.MaxInt32/groupLen, memory.Available()/4/64)
	l.groups, l.groupsOf, l.total = map[group]int32{}, make([][]int32, t.Objects()), 0
	for b := range slices.Values(t.Batches()) {
		for row, id := range b.Object {
			d := l.Demand(&b, row)
			if d.Count/groupLen > most {
				return tooMany
			}
			for g := (group{id, d.first / groupLen}); g.index*groupLen < d.first+d.Count+ahead; g.index++ {
				if _, known := l.groups[g]; known {
					continue
				}
				if int64(len(l.groups)) == most {
					return tooMany
				}
				l.groups[g], l.groupsOf[id] = int32(l.total), append(l.groupsOf[id], int32(l.total))
				l.total += groupLen
			}
		}
	}
	return nil
}

// Total returns the number of ids.
func (l *Layout) Total() int { return int(l.total) }

// Touches returns the number of pieces that the requests touch, repeats included.
func (l *Layout) Touches() int64 { return l.touches }

// Config adapts the configuration of a cache of whole objects to their pieces.
// Its memory follows the capacity where pieces far outnumber objects.
func (l *Layout) Config(c cache.Config, policy cache.Policy) cache.Config {
	c.Sparse = c.Sparse || Outnumber(l.Total(), c.Objects)
	c.Objects, c.Smallest = l.Total(), min(policy.Prefix(c.Smallest), l.chunk)
	return c
}

// Outnumber reports whether pieces are too many for an array beside one of objects.
func Outnumber(pieces, objects int) bool { return pieces > max(4*objects, fewPieces) }
