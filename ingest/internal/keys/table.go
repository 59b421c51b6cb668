package keys

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/wlab/wlab/internal/memory"
)

// Refused is the id of a name that Table.Admit turned away.
const Refused = -1

const (
	// Numbers below directLimit index an array, which beats any hash table.
	directLimit = 1 << 24
	firstSlots  = 64
	// lookAhead is how many slots are fetched from memory side by side.
	lookAhead = 32
	// cachedSlots stay in the processor's cache, and need no fetching.
	cachedSlots = 1 << 12
)

// slot is written once, its id last, so that it can be read without a lock.
type slot struct {
	code   uint64
	tag    int32
	idPlus int32 // the id plus one; 0 marks a free slot
}

// index is replaced, not changed, when it must grow.
type index struct {
	direct []int32 // id plus one, by number
	slots  []slot
	shift  uint
}

// Table numbers names by first appearance. The zero value is empty; Close frees it.
// LookUp may be called at any time, the other methods by one goroutine at a time.
type Table struct {
	// Admit, if set, decides whether a new name gets an id.
	Admit func(name []byte) bool

	index  atomic.Pointer[index]
	filled int // slots
	names  names
}

// Len returns the number of ids given out.
func (t *Table) Len() int { return t.names.count }

var noIndex = index{slots: make([]slot, 1), shift: 64}

func (t *Table) current() *index {
	if x := t.index.Load(); x != nil {
		return x
	}
	return &noIndex
}

// LookUp does the part of Intern that needs no turn: it finds the names that have ids.
func (t *Table) LookUp(l *List) {
	x, n := t.current(), len(l.entries)
	l.ids, l.pending = slices.Grow(l.ids[:0], n)[:n], slices.Grow(l.pending[:0], n)[:n]
	for from := 0; from < n+lookAhead; from += lookAhead {
		if to := min(from+lookAhead, n); from < to {
			x.prefetch(l.entries[from:to], l.ids[from:to])
		}
		if from > 0 {
			x.findAll(l.entries[from-lookAhead:min(from, n)], l.ids[from-lookAhead:])
		}
	}
	missing := 0
	for row, id := range l.ids {
		l.pending[missing] = int32(row)
		missing += int(uint32(id) >> 31) // A branch here could not be predicted.
	}
	l.pending = l.pending[:missing]
}

// prefetch takes the entries to be of one kind, as those of a column mostly are.
func (x *index) prefetch(entries []entry, scratch []int32) {
	if entries[0].isDirect() {
		for i := range entries {
			scratch[i] = int32(entries[i].code % directLimit)
		}
		memory.Prefetch(x.direct, scratch)
	} else if len(x.slots) > cachedSlots {
		for i := range entries {
			scratch[i] = int32(x.home(entries[i].code))
		}
		memory.Prefetch(x.slots, scratch)
		memory.Prefetch(x.slots[2:], scratch) // A search often runs into the next cache line.
	}
}

// findAll gives -1 for a name that has no id.
func (x *index) findAll(entries []entry, ids []int32) {
	ids = ids[:len(entries)]
	for i, e := range entries {
		if e.isDirect() {
			ids[i] = x.directID(e.code) - 1
		} else {
			_, idPlus := x.find(e)
			ids[i] = idPlus - 1
		}
	}
}

// Intern returns the id of each of the rows, which is 0 beyond the list's end. The
// result is the list's until its Reset.
func (t *Table) Intern(l *List, rows int) []int32 {
	if len(l.ids) == 0 {
		t.LookUp(l)
	}
	for rows := range slices.Chunk(l.pending, lookAhead) {
		var entries [lookAhead]entry
		var scratch [lookAhead]int32
		for i, row := range rows {
			entries[i] = l.entries[row]
		}
		t.current().prefetch(entries[:len(rows)], scratch[:len(rows)])
		for i, row := range rows {
			l.ids[row] = t.id(entries[i], l.longName(entries[i]))
		}
	}
	l.ids = append(l.ids, make([]int32, rows-len(l.ids))...)
	if len(l.spread) == 0 {
		return l.ids
	}
	for row, place := range l.spread {
		l.spread[row] = l.ids[place]
	}
	return l.spread
}

// ID returns the id of one name, which may be empty.
func (t *Table) ID(name []byte) int32 { return t.id(entryOf(name), name) }

// Find returns the id of a name that is no number, without adding it.
func (t *Table) Find(name []byte) (int32, bool) {
	_, idPlus := t.current().find(entryOf(name))
	return idPlus - 1, idPlus != 0
}

func (t *Table) id(e entry, longName []byte) int32 {
	var idPlus *int32
	if e.isDirect() {
		idPlus = &t.roomForNumber(e.code).direct[e.code]
	} else {
		s, found := t.roomForSlot().find(e)
		if idPlus = &s.idPlus; found == 0 {
			s.code, s.tag = e.code, e.tag
		}
	}
	if *idPlus == 0 && (t.Admit == nil || t.Admit(t.names.spell(e, longName))) {
		if t.names.add(e, longName); !e.isDirect() {
			t.filled++
		}
		atomic.StoreInt32(idPlus, int32(t.Len()))
	}
	return *idPlus - 1
}

func (e entry) isDirect() bool { return e.tag == isNumber && e.code < directLimit }

func (x *index) directID(number uint64) (idPlus int32) {
	if number < uint64(len(x.direct)) {
		return atomic.LoadInt32(&x.direct[number])
	}
	return 0
}

// multiplier is random and odd, so no set of numbers collides by design.
var multiplier = rand.Uint64() | 1

func (x *index) home(code uint64) int {
	code *= multiplier
	return int((code ^ code>>32) * 0x9e3779b97f4a7c15 >> x.shift)
}

// find returns the slot of a name, or the free one where it would go.
func (x *index) find(e entry) (s *slot, idPlus int32) {
	for i := x.home(e.code); ; i = (i + 1) & (len(x.slots) - 1) {
		s = &x.slots[i]
		if idPlus = atomic.LoadInt32(&s.idPlus); idPlus == 0 || s.code == e.code && s.tag == e.tag {
			return s, idPlus
		}
	}
}

func (t *Table) roomForNumber(number uint64) *index {
	old := t.current()
	if number < uint64(len(old.direct)) {
		return old
	}
	x := &index{direct: memory.Allocate[int32](1 << bits.Len64(number)), slots: old.slots, shift: old.shift}
	copy(x.direct, old.direct)
	t.index.Store(x)
	return x
}

// roomForSlot keeps the slots at most five eighths full.
func (t *Table) roomForSlot() *index {
	old := t.current()
	if (t.filled+1)*8 <= len(old.slots)*5 {
		return old
	}
	x := &index{direct: old.direct, slots: memory.Allocate[slot](max(2*len(old.slots), firstSlots))}
	x.shift = uint(64 - bits.TrailingZeros(uint(len(x.slots))))
	for _, s := range old.slots {
		if s.idPlus != 0 {
			free, _ := x.find(entry{code: s.code, tag: s.tag})
			*free = s
		}
	}
	t.index.Store(x)
	return x
}
