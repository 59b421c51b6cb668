package arrowfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
)

// Positions of fields in the FlatBuffers tables of Arrow's File.fbs,
// Schema.fbs and Message.fbs, and the widths of the structs among them.
const (
	footerSchema, footerDictionaries, footerBatches = 1, 2, 3
	schemaFields, schemaMetadata                    = 1, 2
	fieldDictionary, fieldChildren, fieldMetadata   = 4, 5, 6
	encodingID                                      = 0
	dictionaryID, dictionaryBatch                   = 0, 1
	messageHeader                                   = 2
	batchLength, batchNodes, batchBuffers           = 0, 1, 2
	batchCompression                                = 3

	blockWidth, nodeWidth, bufferWidth, offsetWidth = 24, 16, 16, 4
)

// File is an Arrow IPC file in memory, read in place. Use it under Guard.
type File struct {
	data                  []byte
	schema                flatTable
	batches, dictionaries []byte // blocks
}

// Open finds the parts of the Arrow IPC file in data.
func Open(data []byte) (*File, error) {
	data = slices.Clip(data)
	footerEnd := len(data) - len(arrowMagic) - 4
	if footerEnd < 8 || !bytes.HasSuffix(data, []byte(arrowMagic)) {
		return nil, Damaged(errors.New("its Arrow footer is missing"))
	}
	footer := root(data[footerEnd-uint32At(data, footerEnd) : footerEnd])
	f := &File{data, footer.table(footerSchema), footer.vector(footerBatches, blockWidth), footer.vector(footerDictionaries, blockWidth)}
	checkSchema(f.schema)
	for block := range slices.Chunk(slices.Concat(f.batches, f.dictionaries), blockWidth) {
		f.message(block)
	}
	return f, nil
}

// Schema reads the schema that starts the file, or returns nil where a writer
// left it out. The library's way to the footer's would copy every dictionary.
func (f *File) Schema() *arrow.Schema {
	if !isStream(f.data[8:]) {
		return nil
	}
	stream, err := openStream(f.data[8:])
	if err != nil {
		return nil
	}
	return stream.Schema()
}

func openStream(data []byte) (*ipc.Reader, error) {
	checkSchema(root(data[8:][:uint32At(data, 4)]).table(messageHeader))
	reader, err := ipc.NewReader(bytes.NewReader(data), ipc.WithAllocator(Allocator(int64(len(data)))))
	if err != nil {
		return nil, Damaged(err)
	}
	return reader, nil
}

// Batches returns the number of record batches.
func (f *File) Batches() int { return len(f.batches) / blockWidth }

// Batch returns the rows of a record batch and its buffers. It reports false if
// the batch is compressed or has nulls.
func (f *File) Batch(index int) (rows int64, buffers [][]byte, plain bool) {
	return plainBuffers(f.message(f.batches[index*blockWidth:]))
}

// Dictionary is Batch for the dictionary of a column. It also reports false if
// that comes in several parts.
func (f *File) Dictionary(column int) (rows int64, buffers [][]byte, plain bool) {
	id, parts := f.schema.tables(schemaFields)[column].table(fieldDictionary).int64(encodingID), 0
	for block := range slices.Chunk(f.dictionaries, blockWidth) {
		if header, body := f.message(block); header.int64(dictionaryID) == id {
			rows, buffers, plain = plainBuffers(header.table(dictionaryBatch), body)
			parts++
		}
	}
	return rows, buffers, plain && parts == 1
}

func plainBuffers(header flatTable, body []byte) (rows int64, buffers [][]byte, plain bool) {
	if header.field(batchCompression) != 0 {
		return 0, nil, false
	}
	for node := range slices.Chunk(header.vector(batchNodes, nodeWidth), nodeWidth) {
		if nulls := int64At(node, 8); nulls != 0 {
			return 0, nil, false
		}
	}
	for buffer := range slices.Chunk(header.vector(batchBuffers, bufferWidth), bufferWidth) {
		buffers = append(buffers, slices.Clip(body[int64At(buffer, 0):][:int64At(buffer, 8)]))
	}
	return header.int64(batchLength), buffers, true
}

// message returns the header and body that a block of the footer points to.
func (f *File) message(block []byte) (header flatTable, body []byte) {
	whole := f.data[int64At(block, 0):]
	metadata := whole[:uint32At(block, 8)]
	body = slices.Clip(whole[len(metadata):][:int64At(block, 16)])
	// The length comes first; before Arrow 0.15 no marker preceded it.
	return root(bytes.TrimPrefix(metadata, []byte(continuation))[4:]).table(messageHeader), body
}

// checkSchema panics on a list that is longer than the schema's bytes, for
// which the library would allocate without limit.
func checkSchema(schema flatTable) {
	schema.vector(schemaMetadata, offsetWidth)
	pending := schema.tables(schemaFields)
	for budget := len(schema.data); len(pending) > 0; budget-- {
		if budget < len(pending) {
			panic("its schema has no end")
		}
		pending[0].vector(fieldMetadata, offsetWidth)
		pending = append(pending[1:], pending[0].tables(fieldChildren)...)
	}
}

// flatTable is a FlatBuffers table. The Arrow library's own are internal.
type flatTable struct {
	data []byte
	at   int
}

func root(data []byte) flatTable { return flatTable{slices.Clip(data), uint32At(data, 0)} }

// field returns where a field's value lies, or 0 if it is absent.
func (t flatTable) field(position int) int {
	vtable := t.data[t.at-int(int32(uint32At(t.data, t.at))):]
	entry := 4 + 2*position
	if entry >= int(binary.LittleEndian.Uint16(vtable)) {
		return 0
	}
	if offset := int(binary.LittleEndian.Uint16(vtable[entry:])); offset != 0 {
		return t.at + offset
	}
	return 0
}

// int64 returns a field's value; an absent one is 0.
func (t flatTable) int64(position int) int64 {
	if at := t.field(position); at != 0 {
		return int64At(t.data, at)
	}
	return 0
}

func (t flatTable) follow(at int) int { return at + uint32At(t.data, at) }

func (t flatTable) table(position int) flatTable {
	return flatTable{t.data, t.follow(t.field(position))}
}

func (t flatTable) vector(position, width int) []byte {
	if t.field(position) == 0 {
		return nil
	}
	start := t.follow(t.field(position))
	return t.data[start+4:][:uint32At(t.data, start)*width]
}

func (t flatTable) tables(position int) []flatTable {
	tables := make([]flatTable, len(t.vector(position, offsetWidth))/offsetWidth)
	for i := range tables {
		tables[i] = flatTable{t.data, t.follow(t.follow(t.field(position)) + 4 + i*offsetWidth)}
	}
	return tables
}

func uint32At(data []byte, at int) int  { return int(binary.LittleEndian.Uint32(data[at:])) }
func int64At(data []byte, at int) int64 { return int64(binary.LittleEndian.Uint64(data[at:])) }
