package formats

import (
	"encoding/binary"
	"errors"
	"fmt"
)

const (
	lcsMagic  = 0x123456789abcdef0
	lcsHeader = 8192
)

// lcs is libCacheSim's own format: a header that names one of eight versions, then
// little-endian records. The first is oracleGeneral's; the second adds an operation
// and a tenant; the third widens the size and adds a TTL; the others add features.
var lcs = Binary{
	Fits: func(head []byte) bool { return len(head) >= 8 && binary.LittleEndian.Uint64(head) == lcsMagic },
	Open: openLCS,
}

var lcsWidths = []int{1: 24, 28, 36, 40, 44, 52, 68, 100}

// lcsOperations is by libCacheSim's numbers. Its first is none.
var lcsOperations = [][]byte{
	1: methodGet, methodGet, []byte("SET"), []byte("ADD"), []byte("CAS"), []byte("REPLACE"), []byte("APPEND"), []byte("PREPEND"),
	[]byte("DELETE"), []byte("INCR"), []byte("DECR"), methodGet, methodWrite, []byte("UPDATE"),
}

func openLCS(head []byte) (*Binary, error) {
	if len(head) < lcsHeader || binary.LittleEndian.Uint64(head) != lcsMagic || binary.LittleEndian.Uint64(head[lcsHeader-8:]) != lcsMagic {
		return nil, errors.New("the lcs header is missing, cut off, or of libCacheSim's early and shorter kind; convert the trace to oracleGeneral")
	}
	version := binary.LittleEndian.Uint64(head[8:])
	if version < 1 || version >= uint64(len(lcsWidths)) {
		return nil, fmt.Errorf("this is version %d of the lcs format, and only 1 to %d are known", version, len(lcsWidths)-1)
	}
	format := &Binary{Header: lcsHeader, Width: lcsWidths[version], Timed: true, Sized: true, Decode: oracleGeneral.Decode}
	method := func(code byte) []byte {
		if int(code) < len(lcsOperations) {
			return lcsOperations[code]
		}
		return nil
	}
	switch {
	case version == 2:
		format.Operation = func(record []byte) ([]byte, int64) { return method(record[16]), 0 }
	case version > 2:
		format.Decode = func(data []byte, width int, out Records) {
			oracleGeneral.Decode(data, width, out)
			for i := range out.Sizes {
				out.Sizes[i] = int64(binary.LittleEndian.Uint64(data[i*width+12:]))
			}
		}
		format.Operation = func(record []byte) ([]byte, int64) {
			return method(record[20]), int64(max(0, int32(binary.LittleEndian.Uint32(record[24:])))) * second
		}
	}
	return format, nil
}
