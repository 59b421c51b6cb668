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
	"math/rand/v2"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/wlab/wlab/ingest/internal/digits"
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
	word := digits.Word(name)
	leading := digits.Count(word)
	if len(name) <= longestShort {
		if leading == len(name) && (leading == 1 || leading > 1 && byte(word) != '0') {
			return entry{code: digits.Value(word, leading), tag: isNumber}
		}
		return entry{code: uint64(len(name))<<56 | word, tag: isShort}
	}
	if leading == 8 {
		if number, ok := Number(name); ok {
			return entry{code: number, tag: isNumber}
		}
	}
	hash := xxh3.Hash128Seed(name, seed)
	return entry{code: hash.Lo, tag: int32(hash.Hi >> 33)}
}

// List holds one name for each row of a chunk. The zero value is empty.
type List struct {
	entries []entry
	text    []byte
	spread  []int32 // by row, its entry; empty if each row has its own

	ids     []int32 // by entry, once it has been looked up
	pending []int32 // the entries that were not found
}

// Reset empties the list and keeps its memory.
func (l *List) Reset() {
	l.entries, l.text, l.spread, l.ids, l.pending = l.entries[:0], l.text[:0], l.spread[:0], l.ids[:0], l.pending[:0]
}

// Empty reports whether no row has a name.
func (l *List) Empty() bool { return len(l.entries) == 0 }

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
		l.text = binary.LittleEndian.AppendUint32(l.text, uint32(len(name)))
		l.text = append(l.text, name...)
	}
	l.entries = append(l.entries, e)
}

// Spread makes the names that were set a dictionary: row i has the name that was set
// as places[i]. They must have been set in the order of their first rows.
func (l *List) Spread(places []int32) { l.spread = append(l.spread, places...) }

// longName returns nil for a name that its code holds.
func (l *List) longName(e entry) []byte {
	if e.tag < 0 {
		return nil
	}
	return l.text[e.start+4:][:binary.LittleEndian.Uint32(l.text[e.start:])]
}

// AddNumbers names the next rows by numbers, as Set would by their digits.
func (l *List) AddNumbers(numbers ...uint64) {
	start := len(l.entries)
	l.entries = slices.Grow(l.entries, len(numbers))[:start+len(numbers)]
	entries := l.entries[start:][:len(numbers)]
	for i, number := range numbers {
		entries[i] = entry{code: number, tag: isNumber}
	}
}

// Number reads a name that is the one decimal spelling of a uint64.
func Number(name []byte) (uint64, bool) {
	number, count := digits.Leading(name)
	if count != len(name) || count == 0 || name[0] == '0' && count > 1 {
		return 0, false
	}
	const largest = "18446744073709551615"
	return number, count <= digits.Most || count == len(largest) && string(name) <= largest
}
