//go:build !amd64 || purego

package memory

import "unsafe"

// Prefetch loads some elements into the processor's cache. Unlike the request loop
// it has no branch to mispredict, so its cache misses overlap.
func Prefetch[T any](array []T, indexes []int32) {
	var sum byte
	for _, i := range indexes {
		if uint(i) < uint(len(array)) {
			sum += *(*byte)(unsafe.Pointer(&array[i]))
		}
	}
	keep(sum)
}

// PrefetchEach is Prefetch for values that lie in several arrays. None may be nil.
func PrefetchEach[T any](values []*T) {
	var sum byte
	for _, value := range values {
		sum += *(*byte)(unsafe.Pointer(value))
	}
	keep(sum)
}

// keep stops the compiler from dropping the loads.
//
//go:noinline
func keep(byte) {}
