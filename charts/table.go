package charts

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay"
)

// A Table holds results as text, one row a run, as [replay.Table] gives them.
// The columns before "capacity", "rank" or "age_seconds" are settings: they say
// what was run. The others say what came of it.
type Table struct {
	Header []string
	Rows   [][]string
	lines  []int // of each row in its file, if there is one
}

// largestFile is far beyond any table of results, and stops an endless input.
const largestFile = 1 << 30

// ReadTable reads CSV with a header, such as a results.csv.
func ReadTable(r io.Reader) (*Table, error) {
	data, err := io.ReadAll(io.LimitReader(text.Decode(r), largestFile))
	if err != nil {
		return nil, err
	}
	if len(data) == largestFile {
		return nil, errors.New("too large for a table of results")
	}
	content := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
	if err := text.CheckUTF8(content); err != nil {
		return nil, err
	}
	content = norm.NFC.String(content)
	in := csv.NewReader(strings.NewReader(content))
	in.Comma, in.FieldsPerRecord = delimiter(content), -1
	t := &Table{}
	for {
		row, err := in.Read()
		if errors.Is(err, io.EOF) {
			return t, t.check()
		} else if err != nil {
			return nil, err
		}
		for i, cell := range row {
			row[i] = text.UnguardCell(strings.TrimSpace(cell))
		}
		switch line, _ := in.FieldPos(0); {
		case strings.Join(row, "") == "", slices.Equal(row, t.Header): // files joined with cat repeat the header
		case t.Header == nil:
			t.Header = row
		case len(row) != len(t.Header):
			return nil, fmt.Errorf("line %d has %d cells, but the header has %d", line, len(row), len(t.Header))
		default:
			t.Rows, t.lines = append(t.Rows, row), append(t.lines, line)
		}
	}
}

// delimiter allows for a file that a spreadsheet has saved again.
func delimiter(content string) rune {
	header, _, _ := strings.Cut(strings.TrimSpace(content), "\n")
	for _, candidate := range ",\t;" {
		if strings.ContainsRune(header, candidate) {
			return candidate
		}
	}
	return ','
}

func (t *Table) check() error {
	if len(t.Rows) == 0 {
		return errors.New("no rows of results; wlab replay -o DIR and wlab run write a results.csv")
	}
	seen := map[string]bool{}
	for _, name := range t.Header {
		if seen[name] && name != "" {
			return fmt.Errorf("the header names %q twice", text.Shorten(name, 40))
		}
		seen[name] = true
	}
	if !t.has("capacity") {
		return nil
	}
	for row, cell := range t.cells("version") {
		if version, _ := strconv.Atoi(cell); version > replay.ResultVersion {
			return fmt.Errorf("%s has version %d, but this wlab reads up to %d; install a newer one", t.place(row), version, replay.ResultVersion)
		}
	}
	return nil
}

func (t *Table) place(row int) string {
	if t.lines == nil {
		return fmt.Sprint("row ", row+1)
	}
	return fmt.Sprint("line ", t.lines[row])
}
