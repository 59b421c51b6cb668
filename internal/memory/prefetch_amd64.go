//go:build !purego

package memory

import "unsafe"

// Prefetch starts to load some elements into the processor's cache, and does not
// wait for them. An index out of range does no harm.
func Prefetch[T any](array []T, indexes []int32) {
	prefetchElements(unsafe.Pointer(unsafe.SliceData(array)), unsafe.Sizeof(array[0]), indexes)
}

// PrefetchEach is Prefetch for values that lie in several arrays. None may be nil.
func PrefetchEach[T any](values []*T) {
	prefetchPointers(unsafe.Pointer(unsafe.SliceData(values)), len(values))
}

//go:noescape
func prefetchElements(array unsafe.Pointer, elementSize uintptr, indexes []int32)

//go:noescape
func prefetchPointers(pointers unsafe.Pointer, count int)
