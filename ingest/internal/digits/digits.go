// Package digits reads decimal numbers eight digits at a time. A loop over the
// digits mispredicts its end whenever numbers differ in length.
package digits

import (
	"encoding/binary"
	"math/bits"
)

// Most is how many digits always fit a uint64.
const Most = 19

const ones = 0x0101010101010101

var powers = [8]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}

// Word returns the first eight bytes of b, the first lowest, padded with zeros. It
// may read b's spare capacity.
func Word(b []byte) (word uint64) {
	if cap(b) >= 8 {
		return binary.LittleEndian.Uint64(b[:8]) & (1<<(8*uint(len(b))) - 1)
	}
	for i, c := range b {
		word |= uint64(c) << (8 * i & 63)
	}
	return word
}

// Leading reads the digits that b starts with. The value has wrapped around if
// there are more than Most.
func Leading(b []byte) (value uint64, count int) {
	for {
		word := Word(b[count:])
		if n := Count(word); n < 8 {
			return value*powers[n&7] + Value(word, n), count + n
		}
		value, count = value*1e8+Value(word, 8), count+8
	}
}

// Count returns how many digits a Word starts with.
func Count(word uint64) int {
	word ^= '0' * ones
	// Adding 0x76 sets the top bit of a byte above 9.
	return bits.TrailingZeros64((word+0x76*ones|word)&(0x80*ones)) >> 3
}

// Value returns the number in the first n bytes of a Word, which must be digits. It
// joins them in pairs, then in fours, then all.
func Value(word uint64, n int) uint64 {
	word = word & (0x0f * ones) << uint(64-8*n)
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return (word*10000 + word>>32) & 0xffffffff
}
