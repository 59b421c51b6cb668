package arrowfile

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/thrift/lib/go/thrift"
	"github.com/klauspost/compress/s2"
)

// The types of page.
const (
	dataPageV1     = 0
	dictionaryPage = 2
	dataPageV2     = 3
)

// page is a piece of a column as it lies in the file.
type page struct {
	kind, values int
	indexed      bool   // its values are indexes into the dictionary
	rare         bool   // its encoding is neither that nor plain
	levels       []byte // in version 2; version 1 has them at the start of data
	data         []byte
	compressed   bool
	size         int // of data, once unpacked
}

var errHeader = errors.New("the header of a page is wrong")

// listPages finds the pages of a column chunk.
func listPages(file []byte, chunk *metadata.ColumnChunkMetaData, rows int64, hasLevels bool) ([]page, error) {
	start := chunk.DataPageOffset()
	if offset := chunk.DictionaryPageOffset(); chunk.HasDictionaryPage() && offset > 0 && offset < start {
		start = offset
	}
	if start <= 0 || start > int64(len(file)) {
		return nil, errHeader
	}
	rest := bytes.NewBuffer(file[start:])
	protocol := thrift.NewTCompactProtocolConf(&thrift.TMemoryBuffer{Buffer: rest}, nil)
	var pages []page
	for rows > 0 {
		var header pageHeader
		if header.read(protocol, 0) != nil {
			return nil, errHeader
		}
		p, ok := header.page(rest, hasLevels)
		if !ok || int64(p.size) > mostBytes(int64(len(file))) || p.kind == dictionaryPage && pages != nil {
			return nil, errHeader
		}
		if p.kind != dictionaryPage {
			rows -= int64(p.values)
		}
		p.compressed = p.compressed && chunk.Compression() != compress.Codecs.Uncompressed
		pages = append(pages, p)
	}
	if rows < 0 {
		return nil, errHeader
	}
	return pages, nil
}

// pageHeader holds the numbers of Thrift's PageHeader by field: its own in row 0, and
// those of a struct within it in the row of that struct's field. False is -1.
type pageHeader [9][8]int

func (h *pageHeader) read(protocol *thrift.TCompactProtocol, row int16) error {
	ctx := context.Background()
	_, err := protocol.ReadStructBegin(ctx)
	for err == nil {
		var kind thrift.TType
		var field int16
		if _, kind, field, err = protocol.ReadFieldBegin(ctx); err != nil {
			break
		}
		switch known := field > 0 && int(field) < len(h[row]); {
		case kind == thrift.STOP:
			return protocol.ReadStructEnd(ctx)
		case kind == thrift.STRUCT && row == 0 && field > 0 && int(field) < len(h):
			err = h.read(protocol, field)
		case kind == thrift.I32 && known:
			var n int32
			n, err = protocol.ReadI32(ctx)
			h[row][field] = int(n)
		case kind == thrift.BOOL && known:
			var set bool
			if set, err = protocol.ReadBool(ctx); !set {
				h[row][field] = -1
			}
		default:
			err = protocol.Skip(ctx, kind)
		}
	}
	return err
}

// page takes the page that follows the header from rest.
func (h *pageHeader) page(rest *bytes.Buffer, hasLevels bool) (p page, ok bool) {
	p = page{kind: h[0][1], size: h[0][2], compressed: true}
	stored, v1, dictionary, v2 := h[0][3], &h[5], &h[7], &h[8]
	var encoding, levelBytes int
	switch p.kind {
	case dataPageV1:
		p.values, encoding, ok = v1[1], v1[2], true
		p.rare = hasLevels && parquet.Encoding(v1[3]) != parquet.Encodings.RLE
	case dictionaryPage:
		p.values, encoding, ok = dictionary[1], dictionary[2], true
	case dataPageV2:
		p.values, encoding, levelBytes, p.compressed, ok = v2[1], v2[4], v2[5], v2[7] == 0, v2[6] == 0
	}
	if !ok || p.values < 0 || levelBytes < 0 || levelBytes > min(stored, p.size) || stored > rest.Len() {
		return p, false
	}
	p.levels, p.data, p.size = rest.Next(levelBytes), rest.Next(stored-levelBytes), p.size-levelBytes
	p.indexed = parquet.Encoding(encoding) == parquet.Encodings.PlainDict || parquet.Encoding(encoding) == parquet.Encodings.RLEDict
	p.rare = p.rare || !p.indexed && parquet.Encoding(encoding) != parquet.Encodings.Plain
	return p, true
}

var errPageSize = errors.New("a page is not as long as it claims")

// unpack returns the page's data, which is in buffer if it was compressed.
func (p *page) unpack(codec compress.Compression, buffer *[]byte) (data []byte, err error) {
	if data = p.data; p.compressed && p.size > 0 {
		if p.size > cap(*buffer) {
			*buffer = make([]byte, p.size+p.size/8) // The next page is often a little longer.
		}
		data, err = decompress(codec, (*buffer)[:p.size], p.data)
	} else if p.compressed {
		data = nil
	}
	if err == nil && len(data) != p.size {
		err = errPageSize
	}
	return slices.Clip(data), err
}

func decompress(codec compress.Compression, dst, src []byte) ([]byte, error) {
	if codec == compress.Codecs.Snappy { // S2 reads Snappy, and is the quicker.
		if size, err := s2.DecodedLen(src); err != nil || size != len(dst) {
			return nil, errPageSize
		}
		return s2.Decode(dst, src)
	}
	decoder, err := compress.GetCodec(codec)
	if err != nil {
		return nil, err
	}
	return decoder.Decode(dst, src), nil
}

// pageQueue unpacks each page while the one before it is in use. That is most of
// the work of reading Parquet, and so the columns share it among the cores.
type pageQueue struct {
	pages   []page // the first is being unpacked
	codec   compress.Compression
	buffers *sync.Pool // of *[]byte
	working *sync.WaitGroup
	ready   chan unpackedPage
}

type unpackedPage struct {
	page
	buffer *[]byte
	err    error
}

func (q *pageQueue) unpackAhead() {
	if len(q.pages) == 0 {
		return
	}
	u := unpackedPage{page: q.pages[0]}
	q.ready = make(chan unpackedPage, 1)
	q.working.Go(func() {
		u.buffer = q.buffers.Get().(*[]byte)
		u.err = catch(func() (err error) {
			u.data, err = u.unpack(q.codec, u.buffer)
			return err
		})
		q.ready <- u
	})
}

// next returns a page whose buffer the caller may put back in the pool.
func (q *pageQueue) next() unpackedPage {
	if len(q.pages) == 0 {
		return unpackedPage{err: errRuns}
	}
	u := <-q.ready
	q.pages = q.pages[1:]
	q.unpackAhead()
	return u
}
