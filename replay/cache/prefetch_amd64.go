//go:build !purego

package cache

import "unsafe"

// prefetch starts to load some elements into the processor's cache, and does not
// wait for them. An index out of range does no harm.
func prefetch[T any](array []T, indexes []int32) {
	prefetchElements(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), indexes)
}

//go:noescape
func prefetchElements(array unsafe.Pointer, elementSize uintptr, indexes []int32)

// prefetchRecords is prefetch for records that lie in several arrays.
//
//go:noescape
func prefetchRecords(records []*record)
