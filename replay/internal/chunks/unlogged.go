package chunks

import (
	"slices"

	"github.com/wlab/wlab/traces"
)

// Unlogged finds the partial answers whose range was not logged.
//
// Such a log seldom has whole sizes either, so an object's size is that of its
// longest answer, and a player that always asks for 512 KiB looks like one that
// fetches whole files of 512 KiB. The lengths tell them apart: files seldom have
// a round size, or the same size as many others that also come in shorter answers.
type Unlogged struct{ objects []answers }

// answers describes one object's 206s that have no offset.
type answers struct {
	size          int64
	full, shorter int64 // how many were as long as size, and how many were not
	sizeKnown     bool  // from another answer, or a logged size
	sliced        bool  // even the longest are partial
}

// FindUnlogged returns nil if the trace has no 206 without an offset.
func FindUnlogged(t *traces.Trace) *Unlogged {
	batches := t.Batches()
	if !t.Columns().Has(traces.Size|traces.Bytes|traces.Status) || !slices.ContainsFunc(batches, anyLacksOffset) {
		return nil
	}
	u := &Unlogged{make([]answers, t.Objects())}
	for b := range slices.Values(batches) {
		for row, id := range b.Object {
			a := &u.objects[id]
			switch a.size = b.Size[row]; {
			case !lacksOffset(&b, row):
				a.sizeKnown = a.sizeKnown || b.Bytes[row] > 0
			case b.Bytes[row] < a.size:
				a.shorter++
			default:
				a.full++
			}
		}
	}
	sharing := map[int64]int{}
	for i := range u.objects {
		a := &u.objects[i]
		if a.sizeKnown = a.sizeKnown || a.full == 0; !a.sizeKnown && a.shorter > 0 {
			sharing[a.size]++
		}
	}
	const several = 3
	for i := range u.objects {
		a := &u.objects[i]
		varied := a.shorter > several*a.full
		a.sliced = !a.sizeKnown && (varied || a.size >= shortestSlice && (isRound(a.size) || sharing[a.size] >= several))
	}
	return u
}

// shortestSlice keeps manifests and icons out: no player asks for so little at a time.
const shortestSlice = 32 << 10

func isRound(size int64) bool { return size%shortestSlice == 0 || size%50_000 == 0 }

func anyLacksOffset(b traces.Batch) bool {
	for row := range b.Status {
		if lacksOffset(&b, row) {
			return true
		}
	}
	return false
}

func lacksOffset(b *traces.Batch, row int) bool {
	return b.Status[row] == partialContent && b.Bytes[row] > 0 && (b.Offset == nil || b.Offset[row] < 0)
}

// Has reports whether a row is a partial answer without a range. u may be nil.
func (u *Unlogged) Has(b *traces.Batch, row int) bool {
	return u != nil && lacksOffset(b, row) && (b.Bytes[row] < b.Size[row] || u.objects[b.Object[row]].sliced)
}

// SizeKnown reports whether the trace has the object's whole size.
func (u *Unlogged) SizeKnown(object int32) bool { return !u.objects[object].sliced }

// IsTail reports whether a row is a short answer among many of one length, which
// is how an object ends.
func (u *Unlogged) IsTail(b *traces.Batch, row int) bool {
	a := &u.objects[b.Object[row]]
	return a.sliced && a.full > a.shorter && b.Bytes[row] < b.Size[row]
}

// Ranges counts partial answers and their bytes, and the bytes of all requests.
type Ranges struct{ Logged, Unlogged, LoggedBytes, UnloggedBytes, Bytes int64 }

// Survey leaves Bytes 0 where the trace can have no partial answer.
func Survey(t *traces.Trace) Ranges {
	var r Ranges
	if !t.Columns().Has(traces.Size | traces.Bytes) {
		return r
	}
	unlogged := FindUnlogged(t)
	if unlogged == nil && !t.Columns().Has(traces.Offset) {
		return r
	}
	for b := range slices.Values(t.Batches()) {
		for row, sent := range b.Bytes {
			if r.Bytes += sent; isLogged(&b, row) {
				r.Logged, r.LoggedBytes = r.Logged+1, r.LoggedBytes+sent
			} else if unlogged.Has(&b, row) {
				r.Unlogged, r.UnloggedBytes = r.Unlogged+1, r.UnloggedBytes+sent
			}
		}
	}
	return r
}
