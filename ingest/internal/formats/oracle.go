package formats

import (
	"encoding/binary"
	"math"
)

const oracleWidth = 24

// oracleGeneral has no header. A record is, little-endian: 32-bit seconds,
// 64-bit id, 32-bit size, and the 64-bit position of the next request.
var oracleGeneral = Binary{
	Width: oracleWidth,
	Timed: true,
	Sized: true,
	Fits:  looksLikeOracleGeneral,
	Decode: func(data []byte, width int, out Records) {
		for i := range out.IDs {
			r := (*[oracleWidth]byte)(data[i*width:])
			out.Times[i], out.IDs[i] = int64(binary.LittleEndian.Uint32(r[:]))*second, binary.LittleEndian.Uint64(r[4:])
			out.Sizes[i] = int64(binary.LittleEndian.Uint32(r[12:]))
		}
	},
}

// looksLikeOracleGeneral goes by the next positions, which are small or "never". No
// text has that at every 24th byte. Small binary ids do, but where the sizes would
// be they have zeros, or where the times would be they go back and forth.
func looksLikeOracleGeneral(head []byte) bool {
	var records, backwards int
	var sized bool
	var latest int64
	for ; len(head) >= oracleWidth; head = head[oracleWidth:] {
		next := int64(binary.LittleEndian.Uint64(head[16:]))
		if (next < -2 || next >= 1<<40) && next != math.MaxInt64 {
			return false
		}
		time := int64(binary.LittleEndian.Uint32(head))
		if records++; time < latest && next > math.MaxUint32 && next != math.MaxInt64 {
			backwards++
		}
		latest, sized = time, sized || next < 0 || next == math.MaxInt64 || binary.LittleEndian.Uint32(head[12:]) != 0
	}
	return sized && backwards*10 <= records
}
