package ingest

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func lcsFile(version uint64, records ...[]byte) []byte {
	header := make([]byte, 8192)
	binary.LittleEndian.PutUint64(header, 0x123456789abcdef0)
	binary.LittleEndian.PutUint64(header[8:], version)
	copy(header[8184:], header[:8])
	return append(header, slices.Concat(records...)...)
}

// packed writes numbers little-endian, each as wide as its type.
func packed(numbers ...any) []byte {
	var data []byte
	for _, number := range numbers {
		data, _ = binary.Append(data, binary.LittleEndian, number)
	}
	return data
}

func vscsiRecord(micros, block uint64, length uint32) []byte {
	return packed(uint32(1), length, uint32(1), uint16(0x2a), uint16(0x100), block, micros)
}

func TestLibCacheSimFormats(t *testing.T) {
	const get, set, write = 1, 3, 13
	third := func(operation, ttl uint32) []byte {
		return packed(uint32(1), uint64(7), int64(1<<33), operation|5<<8, ttl, int64(-1))
	}
	vscsi2 := packed(uint16(0x28), uint16(0x200), uint32(1), uint32(512), uint32(1), uint64(7), uint64(1e6), uint64(9))
	for _, c := range []struct {
		format string
		input  []byte
		want   []string
	}{
		{"lcs", lcsFile(1, oracleRecord(1, 7, 20, -1)), []string{"7 size=20"}},
		{"lcs", lcsFile(2, packed(uint32(1), uint64(7), uint32(20), uint32(write), int64(-1))), []string{"7 size=20 method=WRITE"}},
		{"lcs", lcsFile(3, third(set, 2), third(get, 0)), []string{"7 size=8589934592 method=SET lifetime=2000000", "7 size=8589934592 method=GET lifetime=2000000"}},
		{"lcs", lcsFile(6, third(get, 0), make([]byte, 16)), []string{"7 size=8589934592 method=GET"}},
		{"vscsi", slices.Concat(vscsiRecord(1e6, 7, 512), vscsiRecord(1e6, 8, 1024)), []string{"7 size=512", "8 size=1024"}},
		{"vscsi", slices.Concat(vscsi2, vscsi2), []string{"7 size=512", "7 size=512"}},
	} {
		got, summary := readText(t, string(c.input), Options{})
		for i := range got {
			got[i] = strings.TrimPrefix(got[i], "1970-01-01T00:00:01 ")
		}
		if wantLines(t, got, c.want...); summary.Format != c.format {
			t.Errorf("read as %s, want %s", summary.Format, c.format)
		}
	}
	_, _, err := ReadFrom(t.Context(), "input", strings.NewReader(string(lcsFile(9))), Options{})
	wantError(t, err, "version 9")
}

func TestBinaryIDsAndTheirHint(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		format string
		most   uint64
	}{
		{"i32be", 200}, {"i32le", 200}, {"i32be", 1e5}, {"i32le", 1e5}, {"i32be", 1 << 32},
		{"i64be", 200}, {"i64le", 200}, {"i64be", 1e9}, {"i64le", 1e9}, {"i64le", 1 << 44}, {"i64be", 1<<64 - 1},
	} {
		ids := make([]uint64, 300)
		for i := range ids {
			ids[i] = random.Uint64N(c.most)
		}
		order := map[string]binary.AppendByteOrder{"be": binary.BigEndian, "le": binary.LittleEndian}[c.format[3:]]
		var input []byte
		var want []string
		for range 2000 {
			id := ids[random.IntN(len(ids))]
			if want = append(want, strconv.FormatUint(id, 10)); c.format[1] == '3' {
				input = order.AppendUint32(input, uint32(id))
			} else {
				input = order.AppendUint64(input, id)
			}
		}
		_, _, err := ReadFrom(t.Context(), "input", strings.NewReader(string(input)), Options{})
		wantError(t, err, "--format "+c.format)
		got, _ := readText(t, string(input), Options{Format: c.format})
		wantLines(t, got, want...)
	}
}
