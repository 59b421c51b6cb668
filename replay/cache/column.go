package cache

import "github.com/wlab/wlab/internal/memory"

// extended returns the array with a length of at least n. New elements are zero
// unless the array was once longer.
func extended[T any](array []T, n int) []T {
	if n <= cap(array) {
		return array[:max(n, len(array))]
	}
	return memory.Grow(array, n-len(array))[:n]
}

// column is a policy's own state for each slot.
type column[T any] []T

func (c *column[T]) set(slot int32, value T) {
	if int(slot) >= len(*c) {
		*c = extended(*c, int(slot)+1)
	}
	(*c)[slot] = value
}
