package memory

import "unsafe"

// hugePage is the usual size of a transparent huge page.
const hugePage = 2 << 20

// Allocate is make for a large array that is read at random. On small pages most
// such reads would miss the TLB as well as the cache.
func Allocate[T any](n int) []T {
	var element T
	collectBefore(uint64(n) * uint64(unsafe.Sizeof(element)))
	array := make([]T, n)
	if n > 0 && uintptr(n)*unsafe.Sizeof(array[0]) >= hugePage {
		adviseHugePages(unsafe.Slice((*byte)(unsafe.Pointer(&array[0])), uintptr(n)*unsafe.Sizeof(array[0])))
	}
	return array
}

// Recycle clears an array that has served, and returns its memory for elements of another
// type. A second array would often not fit the hole of the first. Neither type may hold pointers.
func Recycle[To, From any](array []From) []To {
	var to To
	clear(array)
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(array))), uintptr(len(array))*unsafe.Sizeof(array[0])/unsafe.Sizeof(to))
}
