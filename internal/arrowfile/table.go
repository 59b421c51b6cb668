package arrowfile

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/wlab/wlab/internal/spill"
	"github.com/wlab/wlab/internal/text"
)

// blockRows is the most rows in a block.
const blockRows = 8192

// Table reads an Arrow file, an Arrow stream or a Parquet file, a block of rows
// at a time. The fields of structs have dotted names, and lists are left out.
type Table struct {
	Names []string
	// Own is set if the table carries VersionKey: wlab wrote it, although
	// another program may have changed it since.
	Own bool

	// next fills the wanted columns of a block, or returns io.EOF.
	next   func(b *Block, wanted []int) error
	wanted []int
	file   io.Closer
	// working counts the goroutines that read the file ahead.
	working sync.WaitGroup
}

// Block holds consecutive rows. Columns that were not selected are left empty.
type Block struct {
	Rows    int
	Columns []Column
}

// OpenTable opens the file at path, with every column selected.
func OpenTable(path string) (*Table, error) {
	mapping, err := spill.Map(path)
	if err != nil {
		return nil, err
	}
	t := &Table{file: mapping}
	err = Guard(func() error {
		switch Sniff(mapping.Data) {
		case "parquet":
			return t.openParquet(mapping.Data)
		case "arrow":
			return t.openArrow(mapping.Data)
		}
		return fmt.Errorf("%s is neither Arrow nor Parquet", path)
	})
	if err != nil {
		return nil, errors.Join(err, mapping.Close())
	}
	return t, nil
}

// describe takes the names of the columns, and the value of VersionKey or nil.
func (t *Table) describe(names []string, version *string) error {
	if len(names) == 0 {
		return errors.New("the table has no column of numbers, times or text")
	}
	t.Names, t.Own = names, version != nil
	for column := range names {
		t.wanted = append(t.wanted, column)
	}
	if t.Own {
		return CheckVersion(*version)
	}
	return nil
}

// Select leaves all other columns unread from now on.
func (t *Table) Select(columns []int) { t.wanted = columns }

// Read fills b with the next rows, reusing its memory. It reports false, with no
// rows, at the end.
func (t *Table) Read(b *Block) (more bool, err error) {
	if b.Rows = 0; len(b.Columns) != len(t.Names) {
		b.Columns = make([]Column, len(t.Names))
	}
	err = Guard(func() error { return t.next(b, t.wanted) })
	if errors.Is(err, io.EOF) {
		return false, nil
	}
	return err == nil, err
}

// Lines returns the header and up to most rows of b as lines of CSV, for telling
// what the columns are.
func (t *Table) Lines(b *Block, most int) [][]byte {
	line := func(cell func(column int) string) []byte {
		cells := make([]string, len(t.Names))
		for column := range cells {
			cells[column] = text.CSVCell(cell(column))
		}
		return []byte(strings.Join(cells, ","))
	}
	lines := [][]byte{line(func(column int) string { return t.Names[column] })}
	for row := range min(b.Rows, most) {
		lines = append(lines, line(func(column int) string { return string(b.Columns[column].Cell(row)) }))
	}
	return lines
}

// Close frees the file.
func (t *Table) Close() error {
	if t.file == nil {
		return nil
	}
	t.working.Wait()
	return t.file.Close()
}
