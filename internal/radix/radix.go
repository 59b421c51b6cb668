// Package radix sorts long lists of integers.
package radix

import (
	"math/bits"
	"slices"
)

// Sorted sorts values that are not negative, several times as fast as slices.Sort.
// It overwrites both lists, and returns the start of either.
func Sorted(values, spare []int64) []int64 {
	const digitBits, digits = 11, 1 << 11
	if len(values) < digits/4 {
		slices.Sort(values)
		return values
	}
	var differing int64
	for _, value := range values {
		differing |= value ^ values[0]
	}
	spare = spare[:len(values)]
	for shift := uint(0); shift < uint(bits.Len64(uint64(differing))); shift += digitBits {
		var next [digits]int32
		for _, value := range values {
			next[value>>(shift%64)&(digits-1)]++
		}
		var passed int32
		for digit, count := range &next {
			next[digit], passed = passed, passed+count
		}
		for _, value := range values {
			at := &next[value>>(shift%64)&(digits-1)]
			spare[*at] = value
			*at++
		}
		values, spare = spare, values
	}
	return values
}
