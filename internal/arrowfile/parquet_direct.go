package arrowfile

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"
	"time"
)

// directColumn decodes a chunk of numbers or text from pages that are plain or use a
// dictionary, as nearly all are. The library, which reads the others, copies each
// page three times and hides the dictionary. Damaged data makes this panic, for Guard.
type directColumn struct {
	pages   pageQueue
	kind    Kind
	unit    time.Duration
	width   int    // of a number in bytes; 0 for text
	mask    uint64 // the bits that an integer keeps
	defined int32  // the level of a row that has a value

	dictionary Column
	picker     picker

	page            unpackedPage // values and data are what is left of it
	levels, indexes runs
	numbers         []int32
}

func (d *directColumn) decode(c *Column, rows int) error {
	c.reset(d.kind, d.unit)
	d.picker.start(len(d.dictionary.spans))
	for done := 0; done < rows; {
		for d.page.values == 0 {
			if err := d.turnPage(); err != nil {
				return err
			}
		}
		n := min(rows-done, d.page.values)
		present, err := d.readLevels(c, done, n)
		if err == nil {
			err = d.readValues(c, present)
		}
		if err != nil {
			return err
		}
		d.page.values, done = d.page.values-n, done+n
	}
	if len(d.pages.pages) == 0 && d.page.values == 0 {
		d.dropPage()
	}
	if d.kind == Float {
		d.castToFloats(c)
	}
	c.finish(rows)
	return nil
}

// castToFloats reads the bits that have been gathered as integers.
func (d *directColumn) castToFloats(c *Column) {
	floats := extend(&c.Floats, len(c.Ints))
	for row, word := range c.Ints {
		if floats[row] = math.Float64frombits(uint64(word)); d.width == 4 {
			floats[row] = float64(math.Float32frombits(uint32(word)))
		}
	}
	c.Ints = c.Ints[:0]
}

func (d *directColumn) dropPage() {
	if d.page.buffer != nil {
		d.pages.buffers.Put(d.page.buffer)
	}
	d.page = unpackedPage{}
}

func (d *directColumn) turnPage() error {
	d.dropPage()
	d.page = d.pages.next()
	p := &d.page
	switch {
	case p.err != nil || p.values == 0:
		return p.err
	case p.kind == dictionaryPage:
		err := d.readPlain(&d.dictionary, p.values)
		d.picker.start(len(d.dictionary.spans))
		p.values = 0
		return err
	case p.kind == dataPageV1 && d.defined > 0:
		length := binary.LittleEndian.Uint32(p.data)
		p.levels, p.data = p.data[4:][:length], p.data[4:][length:]
	}
	d.levels, d.indexes = runs{data: p.levels, width: uint(bits.Len32(uint32(d.defined)))}, runs{}
	if p.indexed && len(p.data) > 0 {
		d.indexes = runs{data: p.data[1:], width: uint(p.data[0])}
	}
	return nil
}

// readLevels notes the nulls among n rows, and returns how many have a value.
func (d *directColumn) readLevels(c *Column, first, n int) (present int, err error) {
	if d.defined == 0 || d.levels.skip(n, d.defined) {
		return n, nil
	}
	d.numbers = slices.Grow(d.numbers[:0], n)[:n]
	if err := d.levels.read(d.numbers); err != nil {
		return 0, err
	}
	for row, level := range d.numbers {
		if level == d.defined {
			present++
		} else {
			c.setNull(first + row)
		}
	}
	return present, nil
}

func (d *directColumn) readValues(c *Column, n int) error {
	if !d.page.indexed {
		return d.readPlain(c, n)
	}
	d.numbers = slices.Grow(d.numbers[:0], n)[:n]
	if err := d.indexes.read(d.numbers); err != nil {
		return err
	}
	if d.kind == Text {
		d.picker.pick(c, d.numbers, func(index int) { addText(c, d.dictionary.Text(index)) })
		return nil
	}
	values, dictionary := extend(&c.Ints, n), d.dictionary.Ints
	for i, index := range d.numbers {
		values[i] = dictionary[index]
	}
	return nil
}

var errShortPage = errors.New("a value runs past the end of its page")

func (d *directColumn) readPlain(c *Column, n int) error {
	data := d.page.data
	if n > len(data)/max(d.width, 4) {
		return errShortPage
	}
	switch d.width {
	case 8:
		for i, values := 0, extend(&c.Ints, n); i < len(values); i++ {
			values[i] = int64(binary.LittleEndian.Uint64(data[8*i:]))
		}
	case 4:
		for i, values := 0, extend(&c.Ints, n); i < len(values); i++ {
			values[i] = int64(uint64(int32(binary.LittleEndian.Uint32(data[4*i:]))) & d.mask)
		}
	default:
		// The texts are copied in one piece, with the lengths between them.
		end, base, spans := 0, len(c.storage), extend(&c.spans, n)
		for i := range spans {
			start := end + 4
			if end = start + int(binary.LittleEndian.Uint32(data[end:])); end > len(data) {
				return errShortPage
			}
			spans[i] = span{base + start, base + end}
		}
		c.storage, d.page.data = append(c.storage, data[:end]...), data[end:]
		return nil
	}
	d.page.data = data[n*d.width:]
	return nil
}

// extend adds n elements for the caller to set, and returns them.
func extend[T any](values *[]T, n int) []T {
	*values = slices.Grow(*values, n)[:len(*values)+n]
	return (*values)[len(*values)-n:]
}
