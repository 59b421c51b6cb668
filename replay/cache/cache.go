// Package cache holds the eviction and admission policies of one cache.
//
// Each policy is written once, on entries that sit in slots behind an index of
// object ids. The index is a flat array for a lone cache over millions of
// objects, and a small hash table for each of a network's thousands of caches.
// Both give the same results, and neither allocates once the cache is full.
//
// A cache knows only weights: with every Request.Size 1, its capacity counts
// objects. [Parse] finds a built-in policy and [Define] makes one of your own.
package cache

import "math"

// Never is the Next of an object that is not requested again.
const Never = math.MaxInt64

// Request is one reference to an object.
type Request struct {
	Object int32 // not negative
	Size   int64 // in the unit of the capacity; an object of size below 1 is never stored
	Time   int64 // in microseconds; only a Timed policy reads it
	Next   int64 // position of the object's next request, or Never; only an Offline policy reads it
}

// Config describes one cache.
type Config struct {
	// Capacity bounds the summed sizes of the residents.
	Capacity int64
	// Objects is the number of ids that are indexed by a flat array, at four
	// bytes each. Higher ids are hashed.
	Objects int
	// Sparse hashes every id, so that memory follows what the cache holds.
	Sparse bool
	// Smallest is the size of the smallest object, if it is known. S3-FIFO uses
	// it to tell that no object at all would fit its small queue.
	Smallest int64
	// Seed fixes a policy's random choices.
	Seed uint64
	// Until, if not 0, promises that no request comes later, that all objects are below
	// Objects, and that [Run] alone serves them. Plain lifetimes then cost far less, and
	// unless it is Sparse or has OnEvict, the cache is no [Proxy].
	Until int64
	// OnEvict, if set, is told of each object that is evicted or expires, but
	// not of those given to Remove. It must not call the cache.
	OnEvict func(object int32)

	scales []float64 // see Policy.Scaled
}

// Cache is one cache under one policy. It is not safe for concurrent use.
type Cache interface {
	// Get reports a hit and records it. A miss leaves no mark.
	Get(r Request) bool
	// Put offers an object after a miss, and reports whether it was stored. It
	// counts as the reference, so no Get need precede it. Offering a resident
	// changes nothing.
	Put(r Request) bool
	// Contains reports whether the object is resident, without recording it.
	Contains(object int32) bool
	// Remove drops a resident and reports whether there was one.
	Remove(object int32) bool
	// Expire drops what has outlived its time to live. Get and Put do so
	// themselves; call it before Contains or Used.
	Expire(now int64)
	// Used returns the summed sizes of the residents, as they were admitted.
	Used() int64
}

// nextUse returns Next, reading a negative one as Never.
func (r Request) nextUse() int64 {
	if r.Next < 0 {
		return Never
	}
	return r.Next
}
