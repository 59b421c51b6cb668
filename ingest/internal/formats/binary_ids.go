package formats

import (
	"encoding/binary"
	"fmt"
)

func binaryIDs(width int, order binary.ByteOrder) Format {
	return Format{Binary: &Binary{Width: width, Decode: func(data []byte, width int, out Records) {
		for i := range out.IDs {
			if width == 4 {
				out.IDs[i] = uint64(order.Uint32(data[i*width:]))
			} else {
				out.IDs[i] = order.Uint64(data[i*width:])
			}
		}
	}}}
}

// LikeliestIDs says which kind of ids some bytes would be, and names that format.
func LikeliestIDs(head []byte) (description, format string) {
	// variety counts the values of the byte at each place in eight.
	var variety [8]int
	var seen [8][256]bool
	for i, c := range head {
		if !seen[i%8][c] {
			seen[i%8][c] = true
			variety[i%8]++
		}
	}
	width := 4
	if hasTwoKindsOfWord(head, variety) {
		width = 8
	}
	// Small numbers vary least in their high bytes. For hashes the order is all one.
	var early, late int
	for i := range width / 2 {
		early, late = early+variety[i], late+variety[width-1-i]
	}
	order, ending := "big", "be"
	if early*4 > late*5 {
		order, ending = "little", "le"
	}
	return fmt.Sprintf("%s-endian %d-bit ids", order, width*8), fmt.Sprint("i", width*8, ending)
}

// hasTwoKindsOfWord reports whether the even and the odd 32-bit words differ in kind,
// as the halves of 64-bit ids do: in their variety, or in repeating only their own.
func hasTwoKindsOfWord(head []byte, variety [8]int) bool {
	for i := range 4 {
		if few, many := min(variety[i], variety[i+4]), max(variety[i], variety[i+4]); many >= 8 && few*4 <= many {
			return true
		}
	}
	var own, other int
	seen := [2]map[[4]byte]bool{{}, {}}
	for i := range len(head) / 4 {
		word := [4]byte(head[4*i:])
		if seen[i%2][word] {
			own++
		}
		if seen[1-i%2][word] {
			other++
		}
		seen[i%2][word] = true
	}
	return own > 4*other
}
