package formats

import (
	"math"
	"slices"

	"github.com/wlab/wlab/ingest/internal/keys"
	"github.com/wlab/wlab/internal/arrowfile"
)

// Requests says where ParseColumns puts each field of a Record. All start empty, and
// one that is unknown in every row stays so.
type Requests struct {
	Time, Size, LoggedSize, Bytes, Duration *[]int64
	Status                                  *[]int16
	Object, Client, Site, Method, Cache     *keys.List
	// Rewrite changes each key. It leaves numbers as they are.
	Rewrite func(key []byte) []byte
}

// columnRoles are those that can be read a column at a time.
var columnRoles = []role{
	roleTime, roleObject, roleHost, roleQuery, roleSize, roleBytes, roleLoggedSize, roleContentLength,
	roleStatus, roleDuration, roleClient, roleSite, roleMethod, roleCache,
}

type tableColumns [roles]*arrowfile.Column

func (p *delimitedParser) ParseColumns(block *arrowfile.Block, out Requests) bool {
	var columns tableColumns
	for _, b := range p.mapping {
		switch first := columns[b.role]; {
		case !slices.Contains(columnRoles, b.role), first != nil && lacksValues(first):
			return false
		case first == nil:
			columns[b.role] = &block.Columns[b.column]
		}
	}
	if block.Rows == 0 || p.adjust != nil || columns[roleObject] == nil || lacksValues(columns[roleObject]) ||
		!p.readTimeColumn(columns[roleTime], block.Rows, out.Time) || !p.readNumberColumns(&columns, block.Rows, out) {
		return false
	}
	p.readKeyColumns(&columns, block.Rows, out)
	readNames(columns[roleClient], block.Rows, out.Client, func(cell []byte) []byte { return clientOf(present(cell)) })
	readNames(columns[roleSite], block.Rows, out.Site, present)
	readNames(columns[roleMethod], block.Rows, out.Method, func(cell []byte) []byte { return operation(trimBlanks(present(cell)), &p.method) })
	readNames(columns[roleCache], block.Rows, out.Cache, func(cell []byte) []byte { return trimBlanks(present(cell)) })
	return true
}

func lacksValues(c *arrowfile.Column) bool {
	for i := range c.Texts() {
		if missing(c.Text(i)) {
			return true
		}
	}
	return c.HasNulls()
}

// readNames fills a list from a column, which may be nil. A value of a dictionary is
// cleaned and hashed only once.
func readNames(c *arrowfile.Column, rows int, list *keys.List, clean func([]byte) []byte) {
	switch {
	case c == nil:
	case c.Kind == arrowfile.Text:
		for i := range c.Texts() {
			list.Set(i, clean(c.Text(i)))
		}
		list.Spread(c.Places)
	default:
		for row := range rows {
			list.Set(row, clean(c.Cell(row)))
		}
	}
}

func (a *assembler) readKeyColumns(columns *tableColumns, rows int, out Requests) {
	cell := func(r role, row int) []byte {
		if columns[r] == nil {
			return nil
		}
		return columns[r].Cell(row)
	}
	switch object := columns[roleObject]; {
	case columns[roleHost] != nil || columns[roleQuery] != nil:
		for row := range rows {
			out.Object.Set(row, out.Rewrite(a.key(cell(roleHost, row), object.Cell(row), cell(roleQuery, row))))
		}
	case object.Kind == arrowfile.Unsigned, object.Kind == arrowfile.Integer && slices.Min(object.Ints) >= 0:
		for _, number := range object.Ints {
			out.Object.AddNumbers(uint64(number))
		}
	default:
		readNames(object, rows, out.Object, out.Rewrite)
	}
}

func (a *assembler) readTimeColumn(c *arrowfile.Column, rows int, times *[]int64) bool {
	if c == nil {
		return true
	}
	values := slices.Grow(*times, rows)[:rows]
	var typed bool
	switch {
	case c.HasNulls():
		return false
	case c.Kind == arrowfile.Time, c.Kind == arrowfile.LocalTime:
		typed = a.times.FromTicks(values, c.Ints, c.Unit, c.Kind == arrowfile.LocalTime)
	case c.Kind == arrowfile.Integer, c.Kind == arrowfile.Unsigned:
		typed = a.times.FromNumbers(values, c.Ints)
	}
	for row := 0; !typed && row < rows; row++ {
		var err error
		if values[row], err = a.times.Parse(present(c.Cell(row))); err != nil {
			return false
		}
	}
	*times = unlessUnknown(values)
	return true
}

func (a *assembler) readNumberColumns(columns *tableColumns, rows int, out Requests) bool {
	size := func(cell []byte) (int64, bool) {
		n, ok := a.parseCount(cell)
		return n, ok && (n > 0 || a.sizeMayLack || cell == nil)
	}
	if !readNumberColumn(columns[roleSize], rows, out.Size, largestSize, size) ||
		!readNumberColumn(columns[roleBytes], rows, out.Bytes, largestSize, a.parseCount) ||
		!readNumberColumn(columns[roleStatus], rows, out.Status, largestStatus, a.parseStatus) ||
		!readDurationColumn(columns[roleDuration], rows, out.Duration) {
		return false
	}
	if columns[roleLoggedSize] != nil || columns[roleContentLength] != nil {
		readLoggedSizes(columns, rows, out)
	}
	return true
}

func readLoggedSizes(columns *tableColumns, rows int, out Requests) {
	sizes, logged, length := slices.Grow(*out.LoggedSize, rows)[:rows], columns[roleLoggedSize], columns[roleContentLength]
	for row := range sizes {
		var status int16
		if len(*out.Status) > 0 {
			status = (*out.Status)[row]
		}
		var source *arrowfile.Column
		switch sizeSource(status, logged != nil && (wholeAt(logged, row) > 0 || !missing(logged.Cell(row)))) {
		case roleLoggedSize:
			source = logged
		case roleContentLength:
			source = length
		}
		if sizes[row] = 0; source == nil {
			continue
		}
		if sizes[row] = wholeAt(source, row); sizes[row] < 1 || sizes[row] > largestSize {
			sizes[row], _ = parseWhole(source.Cell(row))
		}
	}
	*out.LoggedSize = unlessUnknown(sizes)
}

// readNumberColumn takes a whole number from 1 to most as it is, and leaves any other
// value to parse.
func readNumberColumn[T int16 | int64](c *arrowfile.Column, rows int, numbers *[]T, most int64, parse func([]byte) (T, bool)) bool {
	if c == nil {
		return true
	}
	values := slices.Grow(*numbers, rows)[:rows]
	for row := range values {
		n := wholeAt(c, row)
		if values[row] = T(n); n < 1 || n > most {
			var ok bool
			if values[row], ok = parse(present(c.Cell(row))); !ok {
				return false
			}
		}
	}
	*numbers = unlessUnknown(values)
	return true
}

func readDurationColumn(c *arrowfile.Column, rows int, durations *[]int64) bool {
	if c == nil {
		return true
	}
	values := slices.Grow(*durations, rows)[:rows]
	for row := range values {
		seconds := float64(wholeAt(c, row))
		if c.Kind == arrowfile.Float {
			seconds = c.Floats[row]
		}
		if values[row] = int64(math.Round(seconds * second)); !(seconds >= 1.0/second && seconds <= longestSeconds) {
			var ok bool
			if values[row], ok = parseSeconds(c.Cell(row)); !ok {
				return false
			}
		}
	}
	*durations = unlessUnknown(values)
	return true
}

// wholeAt returns 0 unless the row holds a whole number.
func wholeAt(c *arrowfile.Column, row int) int64 {
	switch c.Kind {
	case arrowfile.Integer, arrowfile.Unsigned:
		return c.Ints[row]
	case arrowfile.Float:
		if x := c.Floats[row]; x == math.Trunc(x) && math.Abs(x) <= largestSize {
			return int64(x)
		}
	}
	return 0
}

func unlessUnknown[T int16 | int64](values []T) []T {
	if slices.ContainsFunc(values, func(value T) bool { return value != 0 }) {
		return values
	}
	return values[:0]
}
