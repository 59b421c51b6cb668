package keys

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/wlab/wlab/internal/spill"
)

// names keeps the name of each id. The text of the long ones goes to a temporary
// file, and cannot be read until the last has come.
type names struct {
	places  []uint64 // by id: the code, or where the text starts
	lengths []int32  // by id: that of the text, or a tag
	text    spill.Store
	invalid []int32 // the ids of those that are not UTF-8
	spelled []byte
}

func (n *names) add(e entry, longName []byte) {
	if e.tag != isNumber && !utf8.Valid(n.spell(e, longName)) {
		n.invalid = append(n.invalid, int32(len(n.places)))
	}
	place, length := e.code, e.tag
	if e.tag >= 0 {
		place, length = uint64(n.text.Size()), int32(len(longName))
		_, _ = n.text.Write(longName) // Seal reports a failure.
	}
	n.places, n.lengths = append(n.places, place), append(n.lengths, length)
}

// spell returns a name that is valid until the next call.
func (n *names) spell(e entry, longName []byte) []byte {
	if e.tag >= 0 {
		return longName
	}
	n.spelled = n.appendStored(n.spelled[:0], e.code, e.tag)
	return n.spelled
}

func (n *names) appendStored(dst []byte, place uint64, length int32) []byte {
	switch length {
	case isNumber:
		return strconv.AppendUint(dst, place, 10)
	case isShort:
		return binary.LittleEndian.AppendUint64(dst, place)[:len(dst)+int(place>>56)]
	}
	return append(dst, spill.View[byte](&n.text, spill.Extent{Offset: int64(place), Len: int64(length)})...)
}

func (n *names) appendName(dst []byte, id int32) []byte {
	return n.appendStored(dst, n.places[id], n.lengths[id])
}

// Namer ends the table's life as an index and returns a function that appends
// the name of an id, until Close. The names are distinct and valid UTF-8: a stray
// byte is written as \xNN, and if the log also holds that very spelling, U+FFFD is
// added to tell the two apart.
func (t *Table) Namer() (func(dst []byte, id int32) []byte, error) {
	if err := t.names.text.Seal(); err != nil {
		return nil, err
	}
	repaired, taken := map[int32]string{}, map[string]bool{}
	for _, id := range t.names.invalid {
		name := escapeStrayBytes(t.names.appendName(nil, id))
		for t.has(name) || taken[string(name)] {
			name = utf8.AppendRune(name, utf8.RuneError)
		}
		repaired[id], taken[string(name)] = string(name), true
	}
	t.index.Store(nil)
	if len(repaired) == 0 {
		return t.names.appendName, nil
	}
	return func(dst []byte, id int32) []byte {
		if name, ok := repaired[id]; ok {
			return append(dst, name...)
		}
		return t.names.appendName(dst, id)
	}, nil
}

// Repaired returns how many names Namer has to change.
func (t *Table) Repaired() int { return len(t.names.invalid) }

// Close frees the names' temporary file.
func (t *Table) Close() { _ = t.names.text.Close() }

func (t *Table) has(name []byte) bool {
	_, found := t.Find(name)
	return found
}

func escapeStrayBytes(name []byte) []byte {
	var escaped []byte
	for len(name) > 0 {
		r, width := utf8.DecodeRune(name)
		if r == utf8.RuneError && width == 1 {
			escaped = fmt.Appendf(escaped, `\x%02x`, name[0])
		} else {
			escaped = append(escaped, name[:width]...)
		}
		name = name[width:]
	}
	return escaped
}
