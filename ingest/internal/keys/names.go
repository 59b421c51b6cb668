package keys

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"unicode/utf8"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/spill"
)

// pageBits sets how many names a page has. Tests lower it.
var pageBits uint = 20

// names keeps the name of each id. It does so in pages, so that growing copies
// nothing and the names can be freed bit by bit.
type names struct {
	pages   []*page
	count   int
	invalid []int32 // the ids of those that are not UTF-8
	spelled []byte
}

// page holds the names of consecutive ids. The text of the long ones goes to a
// temporary file, and cannot be read until the last has come.
type page struct {
	places    []uint64 // the code, or where the text starts
	lengths   []int32  // that of the text, or a tag
	text      spill.Store
	forgotten int
}

func (n *names) add(e entry, longName []byte) {
	if e.tag != isNumber && !utf8.Valid(n.spell(e, longName)) {
		n.invalid = append(n.invalid, int32(n.count))
	}
	if n.count>>pageBits == len(n.pages) {
		room := min(n.count, 1<<pageBits) // Most tables never fill their first page.
		n.pages = append(n.pages, &page{places: memory.Allocate[uint64](room)[:0], lengths: memory.Allocate[int32](room)[:0]})
	}
	p, place, length := n.pages[len(n.pages)-1], e.code, e.tag
	if e.tag >= 0 {
		place, length = uint64(p.text.Size()), int32(len(longName))
		_, _ = p.text.Write(longName) // Seal reports a failure.
	}
	p.places, p.lengths = append(memory.Grow(p.places, 1), place), append(memory.Grow(p.lengths, 1), length)
	n.count++
}

// spell returns a name that is valid until the next call.
func (n *names) spell(e entry, longName []byte) []byte {
	if e.tag >= 0 {
		return longName
	}
	n.spelled = appendCode(n.spelled[:0], e.code, e.tag)
	return n.spelled
}

// appendCode appends a name that its code holds whole.
func appendCode(dst []byte, code uint64, tag int32) []byte {
	if tag == isNumber {
		return strconv.AppendUint(dst, code, 10)
	}
	return binary.LittleEndian.AppendUint64(dst, code)[:len(dst)+int(code>>56)]
}

func (n *names) appendName(dst []byte, id int32) []byte {
	p, i := n.pages[id>>pageBits], id&(1<<pageBits-1)
	if p.lengths[i] < 0 {
		return appendCode(dst, p.places[i], p.lengths[i])
	}
	return append(dst, spill.View[byte](&p.text, spill.Extent{Offset: int64(p.places[i]), Len: int64(p.lengths[i])})...)
}

// Namer ends the table's life as an index and returns a function that appends
// the name of an id, until Close. The names are distinct and valid UTF-8: a stray
// byte is written as \xNN, and if the log also holds that very spelling, U+FFFD is
// added to tell the two apart.
func (t *Table) Namer() (func(dst []byte, id int32) []byte, error) {
	for _, p := range t.names.pages {
		if err := p.text.Seal(); err != nil {
			return nil, err
		}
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

// Forget says, at most once for an id, that its name will not be asked for again.
// So the text of a large table is freed while it is being copied elsewhere.
func (t *Table) Forget(id int32) {
	p := t.names.pages[id>>pageBits]
	if p.forgotten++; p.forgotten == len(p.places) {
		_ = p.text.Close()
		*p = page{}
	}
}

// Close frees the names' temporary files.
func (t *Table) Close() {
	for _, p := range t.names.pages {
		_ = p.text.Close()
	}
}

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
