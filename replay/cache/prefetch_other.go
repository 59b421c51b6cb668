//go:build !amd64 || purego

package cache

import "unsafe"

// prefetch loads some elements into the processor's cache. Unlike the request loop
// it has no branch to mispredict, so its cache misses overlap.
func prefetch[T any](array []T, indexes []int32) {
	var sum byte
	for _, i := range indexes {
		if uint(i) < uint(len(array)) {
			sum += *(*byte)(unsafe.Pointer(&array[i]))
		}
	}
	keep(sum)
}

// prefetchRecords is prefetch for records that lie in several arrays.
func prefetchRecords(records []*record) {
	var sum byte
	for _, r := range records {
		sum += r.count
	}
	keep(sum)
}

// keep stops the compiler from dropping the loads.
//
//go:noinline
func keep(byte) {}
