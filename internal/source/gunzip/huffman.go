package gunzip

import (
	"math/bits"
	"slices"
)

// An entry of a table says what the next bits stand for. From its lowest byte up it
// has the number of bits to take, the number of those that are the code and not added
// to the value, with the flags, and then the value.
const (
	isLiteral = 1 << (15 - iota)
	isLink    // The value is where a table for the further bits starts.
	isEnd
	// noSymbol is for a code that must not occur.
	noSymbol = 1<<16 | isEnd

	longestCode  = 15
	literalBits  = 10
	distanceBits = 8
	tableSize    = 1 << 13 // enough for any links
)

type table [tableSize]uint32

// The meanings of the symbols of RFC 1951, as entries that lack their code.
var literalSymbols, distanceSymbols, lengthSymbols = symbols()

func symbols() (literals [288]uint32, distances [32]uint32, lengths [19]uint32) {
	for symbol := range uint32(256) {
		literals[symbol] = symbol<<16 | isLiteral
	}
	for i, length := uint32(0), uint32(3); i < 28; i++ {
		extra := max(i/4, 1) - 1
		literals[257+i], length = length<<16|extra, length+1<<extra
	}
	literals[256], literals[285], literals[286], literals[287] = isEnd, 258<<16, noSymbol, noSymbol
	for i, distance := uint32(0), uint32(1); i < 30; i++ {
		extra := max(i/2, 1) - 1
		distances[i], distance = distance<<16|extra, distance+1<<extra
	}
	distances[30], distances[31] = noSymbol, noSymbol
	for symbol := range uint32(len(lengths)) {
		lengths[symbol] = symbol << 16
	}
	return literals, distances, lengths
}

// build makes the table of a canonical code, which looks at so many bits first. It
// reports false if the lengths are those of no code.
func (t *table) build(lengths []uint8, meanings []uint32, first uint) bool {
	var counts, next [longestCode + 1]int
	for _, length := range lengths {
		counts[length]++
	}
	code, longest := 0, uint(slices.Max(lengths))
	for length := uint(1); length <= longest; length++ {
		next[length] = code << 1
		code = code<<1 + counts[length]
	}
	if code != 1<<longest {
		if code > 1 || longest > 1 { // Only a code of one symbol or none may leave gaps.
			return false
		}
		for i := range 1 << first {
			t[i] = noSymbol
		}
	}
	// The long codes come last, and so have the highest first bits.
	further := max(longest, first) - first
	for prefix, start := next[min(first+1, longest)]>>1, 1<<first; further > 0 && prefix < 1<<first; prefix++ {
		t[reversed(prefix, first)], start = uint32(start)<<16|isLink|uint32(further), start+1<<further
	}
	for symbol, length := range lengths {
		if length == 0 {
			continue
		}
		entry, part := meanings[symbol]+uint32(length)<<8+uint32(length), t[:1<<first]
		at, step := reversed(next[length], uint(length)), 1<<length
		if next[length]++; uint(length) > first {
			part, at, step = t[part[at%len(part)]>>16:][:1<<further], at>>first, step>>first
		}
		for ; at < len(part); at += step {
			part[at] = entry
		}
	}
	return true
}

func reversed(code int, length uint) int { return int(bits.Reverse16(uint16(code)) >> (16 - length)) }

// follow returns the entry to which a link leads.
func (t *table) follow(link uint32, further uint64) uint32 {
	return t[(link>>16+uint32(further)&(1<<(link&31)-1))%tableSize]
}

// valueOf adds the bits that follow an entry's code to its value.
func valueOf(entry uint32, bits uint64) int {
	return int(entry>>16) + int(bits&(1<<(entry&63)-1)>>(entry>>8&15))
}
