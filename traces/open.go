package traces

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/internal/spill"
)

// ErrNotTrace is wrapped by the error from Open for a file that is not laid out
// as Save writes an ".arrow" file. Package ingest reads those, more slowly.
var ErrNotTrace = errors.New("not a trace file as wlab writes them")

// Open maps an ".arrow" file written by Save, checking every row once.
func Open(path string) (*Trace, error) {
	mapping, err := spill.Map(path)
	if err != nil {
		return nil, err
	}
	var t *Trace
	err = arrowfile.Guard(func() (err error) {
		t, err = view(mapping)
		return err
	})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), mapping.Close())
	}
	return t, nil
}

func view(mapping *spill.Mapping) (*Trace, error) {
	if arrowfile.Sniff(mapping.Data) != "arrow" || mapping.Data[0] != 'A' {
		return nil, ErrNotTrace
	}
	file, err := arrowfile.Open(mapping.Data)
	if err != nil {
		return nil, err
	}
	schema := file.Schema()
	if schema == nil {
		return nil, ErrNotTrace
	}
	columns, err := columnsOf(schema)
	if err != nil {
		return nil, err
	}
	batches, err := viewBatches(file, columns)
	if err != nil {
		return nil, err
	}
	names, err := viewNames(file, schema, columns)
	if err != nil {
		return nil, err
	}
	t := newTrace(columns, batches, names, mapping)
	return t, t.verify()
}

func columnsOf(schema *arrow.Schema) (Columns, error) {
	version, ours := schema.Metadata().GetValue(arrowfile.VersionKey)
	if !ours {
		return 0, ErrNotTrace
	}
	if err := arrowfile.CheckVersion(version); err != nil {
		return 0, err
	}
	columns := Object
	for _, f := range allFields {
		if schema.HasField(f.name) {
			columns |= f.column
		}
	}
	same := func(got arrow.Field, want field) bool {
		return got.Name == want.name && (arrow.TypeEqual(got.Type, want.kind) || named.Has(want.column) && arrow.TypeEqual(got.Type, wideNameType))
	}
	if !slices.EqualFunc(schema.Fields(), columns.fields(), same) || !schema.IsNativeEndian() {
		return 0, ErrNotTrace
	}
	return columns, nil
}

func viewBatches(file *arrowfile.File, columns Columns) ([]Batch, error) {
	fields := columns.fields()
	batches := make([]Batch, file.Batches())
	for i := range batches {
		rows, buffers, plain := file.Batch(i)
		if !plain || rows < 1 || rows > BatchLen {
			return nil, ErrNotTrace
		}
		for j, f := range fields {
			// Each column has a validity buffer, then its values.
			data := buffers[2*j+1][:int(rows)*f.kind.BitWidth()/8]
			if !aligned(data) {
				return nil, ErrNotTrace
			}
			f.values.setBytes(&batches[i], data)
		}
	}
	return batches, nil
}

func aligned(data []byte) bool { return uintptr(unsafe.Pointer(&data[0]))%8 == 0 }

func viewNames(file *arrowfile.File, schema *arrow.Schema, columns Columns) (map[Columns]Names, error) {
	names := map[Columns]Names{}
	for i, f := range columns.fields() {
		if !named.Has(f.column) || file.Batches() == 0 {
			continue
		}
		// A dictionary has a validity buffer, then offsets, then text.
		count, buffers, plain := file.Dictionary(i)
		if !plain || count < 1 || !aligned(buffers[1]) {
			return nil, ErrNotTrace
		}
		var n Names
		if arrow.TypeEqual(schema.Field(i).Type, wideNameType) {
			n.wideOffsets = spill.Cast[int64](buffers[1])[:count+1]
			n.data = buffers[2][:n.wideOffsets[count]]
		} else {
			n.offsets = spill.Cast[int32](buffers[1])[:count+1]
			n.data = buffers[2][:n.offsets[count]]
		}
		names[f.column] = n
	}
	return names, nil
}
