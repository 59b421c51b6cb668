// Package keys turns the names in a log into small dense ids.
//
// Any goroutine can fill a List, which hashes and copies the names, and look up
// those that a Table knows. One goroutine at a time then gives ids to the others,
// in input order, so the ids do not depend on how many goroutines there were.
//
// A long name is known by 95 bits of a hash with a random seed, and its text is
// never compared. So a look-up costs one read of memory, and the text can wait on
// disk. Among a billion names, the chance that any two are confused is about 1e-11.
package keys

import (
	"encoding/binary"
	"math"
	"math/rand/v2"

	"github.com/zeebo/xxh3"
)

var seed = rand.Uint64()

// Tags below zero mark the names that their code holds whole.
const (
	isNumber = -1 - iota
	isShort
)

// longestShort leaves a byte of the code for the length. Methods, verdicts and
// sites are this short, and so need no hashing or copying.
const longestShort = 7

// entry is a name: a number, a short text, or the hash of a long one.
type entry struct {
	code uint64
	tag  int32
	// start is where in a List's text a long name's length stands, before the name.
	start uint32
}

func entryOf(name []byte) entry {
	if len(name) > 0 && name[0]-'0' <= 9 {
		if number, ok := Number(name); ok {
			return entry{code: number, tag: isNumber}
		}
	}
	if len(name) > longestShort {
		hash := xxh3.Hash128Seed(name, seed)
		return entry{code: hash.Lo, tag: int32(hash.Hi >> 33)}
	}
	code := uint64(len(name)) << 56
	for i, c := range name {
		code |= uint64(c) << (8 * i & 63)
	}
	return entry{code: code, tag: isShort}
}

// List holds one name for each row of a chunk. The zero value is empty.
type List struct {
	entries []entry
	text    []byte

	ids     []int32 // by row, once it has been looked up
	pending []int32 // the rows whose names were not found
}

// Reset empties the list and keeps its memory.
func (l *List) Reset() {
	l.entries, l.text, l.ids, l.pending = l.entries[:0], l.text[:0], l.ids[:0], l.pending[:0]
}

// Len returns the number of rows up to the last one that has a name.
func (l *List) Len() int { return len(l.entries) }

// Set names a row. Rows must come in order; those passed over get the empty name.
func (l *List) Set(row int, name []byte) {
	if len(name) > 0 {
		l.set(row, name)
	}
}

func (l *List) set(row int, name []byte) {
	for len(l.entries) < row {
		l.entries = append(l.entries, entry{tag: isShort})
	}
	e := entryOf(name)
	if e.tag >= 0 {
		e.start = uint32(len(l.text))
		l.text = append(binary.LittleEndian.AppendUint32(l.text, uint32(len(name))), name...)
	}
	l.entries = append(l.entries, e)
}

// longName returns nil for a name that its code holds.
func (l *List) longName(e entry) []byte {
	if e.tag < 0 {
		return nil
	}
	return l.text[e.start+4:][:binary.LittleEndian.Uint32(l.text[e.start:])]
}

// AddNumber names the next row by a number, as Set would by its digits.
func (l *List) AddNumber(number uint64) {
	l.entries = append(l.entries, entry{code: number, tag: isNumber})
}

// Number reads a name that is the one decimal spelling of a uint64.
func Number(name []byte) (uint64, bool) {
	if len(name) == 0 || len(name) > 20 || name[0] == '0' && len(name) > 1 {
		return 0, false
	}
	var number uint64
	for _, c := range name {
		digit := uint64(c - '0')
		if digit > 9 || number >= math.MaxUint64/10 && (number > math.MaxUint64/10 || digit > math.MaxUint64%10) {
			return 0, false
		}
		number = number*10 + digit
	}
	return number, true
}
