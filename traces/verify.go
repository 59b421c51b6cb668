package traces

import (
	"math"
	"sync"
)

// verify checks what a Builder guarantees. Another program may have sorted or
// filtered the file and kept its metadata.
//
// The time goes into reading memory, so each column is read once: the pass over
// objects and sizes also finds FirstSizes, which nearly every caller wants next.
func (t *Trace) verify() error {
	var checks sync.WaitGroup
	var rest bool
	checks.Go(func() { rest = t.verifyTimesAndNames() })
	objects := t.verifyObjects()
	if checks.Wait(); !objects || !rest {
		return ErrNotTrace
	}
	return nil
}

func (t *Trace) verifyObjects() bool {
	var l limits
	var seen int32
	var sizes []int64
	if t.columns.Has(Size) {
		sizes = make([]int64, t.Objects()+1)
	}
	for i := range t.batches {
		b := &t.batches[i]
		var ok bool
		if sizes == nil {
			seen, ok = followsOn(b.Object, seen)
		} else {
			seen, ok = noteFirstSizes(b, seen, sizes)
		}
		if l.check(b); !ok {
			return false
		}
	}
	if sizes != nil {
		t.firstSizes = func() []int64 { return sizes[:seen] }
	}
	return l.err() == nil && int(seen) == t.Objects()
}

func (t *Trace) verifyTimesAndNames() bool {
	latest := int64(math.MinInt64)
	for i := range t.batches {
		for _, time := range t.batches[i].Time {
			if time < latest {
				return false
			}
			latest = time
		}
	}
	for _, f := range (t.columns & named &^ Object).fields() {
		seen, ok := int32(0), true
		for i := 0; ok && i < len(t.batches); i++ {
			seen, ok = followsOn(f.ids(&t.batches[i]), seen)
		}
		if !ok || int(seen) != t.names[f.column].Len() {
			return false
		}
	}
	for _, names := range t.names {
		if !names.valid() {
			return false
		}
	}
	return true
}
