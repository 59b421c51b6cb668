package chunks

import (
	"iter"

	"github.com/wlab/wlab/traces"
)

// Demand is what one request asks of a cache.
type Demand struct {
	Sent   int64 // bytes to the client
	Beyond int64 // those of them past the prefix, which always come from the origin
	// Count is the number of pieces touched. A request without a body touches
	// one, and only a range that begins past the prefix none.
	Count int64

	object           int32
	first            int64 // the index in the object of the first piece touched
	start, cacheable int64
}

// Demand returns what a row asks for.
func (l *Layout) Demand(b *traces.Batch, row int) Demand {
	size := b.Size[row]
	d := Demand{object: b.Object[row], cacheable: size, Count: 1}
	if b.Offset != nil {
		d.start = min(max(b.Offset[row], 0), size-1)
	}
	if d.Sent = size - d.start; b.Bytes != nil {
		d.Sent = min(max(b.Bytes[row], 0), d.Sent)
	}
	if l.first == nil {
		return d
	}
	if l.prefixed {
		d.cacheable = min(l.cacheable[d.object], size)
	}
	if d.start >= d.cacheable {
		d.Beyond, d.Count = d.Sent, 0
		return d
	}
	end := min(d.start+d.Sent, d.cacheable)
	d.Beyond, d.first = d.start+d.Sent-end, d.start/l.chunk
	d.Count = l.count(max(end, d.start+1)) - d.first
	return d
}

// Piece returns the i-th piece of a demand, and how many of its bytes are wanted.
// Beyond the demand's Count come the pieces that follow, as far as the policy
// prefetches; their size is 0 past the object's end.
func (l *Layout) Piece(d Demand, i int64) (id int32, size, wanted int64) {
	index := d.first + i
	if i >= d.Count && (d.Count == 0 || index >= l.count(d.cacheable)) {
		return 0, 0, 0
	}
	offset := index * l.chunk
	size = min(d.cacheable-offset, l.chunk)
	id, _ = l.id(d.object, index)
	return id, size, max(min(d.start+d.Sent, offset+size)-max(d.start, offset), 0)
}

func (l *Layout) id(object int32, index int64) (id int32, numbered bool) {
	switch {
	case l.first == nil:
		return object, true
	case l.groups == nil:
		return l.first[object] + int32(index), true
	}
	first, numbered := l.groups[group{object, index / groupLen}]
	return first + int32(index%groupLen), numbered
}

// Start yields the id and size of each piece of an object of that size, in
// order, for as long as they have ids.
func (l *Layout) Start(object int32, size int64) iter.Seq2[int32, int64] {
	if l.first != nil {
		size = min(size, l.cacheable[object])
	}
	return func(yield func(int32, int64) bool) {
		for index := range l.count(size) {
			if id, numbered := l.id(object, index); !numbered || !yield(id, min(size-index*l.chunk, l.chunk)) {
				return
			}
		}
	}
}

// Covering yields the ids of the pieces that hold a range of an object. A length
// of 0 stands for the whole object.
func (l *Layout) Covering(object int32, offset, length int64) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		switch {
		case l.first == nil:
			yield(object)
		case l.groups != nil && (length == 0 || length/l.chunk > groupLen*int64(len(l.groupsOf[object]))):
			for i := range groupLen * len(l.groupsOf[object]) {
				if !yield(l.groupsOf[object][i/groupLen] + int32(i%groupLen)) {
					return
				}
			}
		default:
			end := l.cacheable[object]
			if length > 0 && length < end-offset {
				end = offset + length
			}
			for index := offset / l.chunk; offset < end && index < l.count(end); index++ {
				if id, numbered := l.id(object, index); numbered && !yield(id) {
					return
				}
			}
		}
	}
}
