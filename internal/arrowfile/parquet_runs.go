package arrowfile

import (
	"encoding/binary"
	"errors"
)

var errRuns = errors.New("a page has fewer values than it claims")

// runs decodes Parquet's mix of repeated and bit-packed numbers, in which levels
// and the indexes into a dictionary are stored.
type runs struct {
	data  []byte // after the current run
	width uint   // bits

	left   int    // of the current run
	value  int32  // if it repeats one
	packed []byte // else its bits, up to the end of the page
	bit    uint
}

func (r *runs) read(values []int32) error {
	for len(values) > 0 {
		if err := r.startRun(); err != nil {
			return err
		}
		part := values[:min(r.left, len(values))]
		if r.packed != nil {
			r.unpack(part)
		} else {
			for i := range part {
				part[i] = r.value
			}
		}
		r.left, values = r.left-len(part), values[len(part):]
	}
	return nil
}

// skip passes the next n numbers if they are one run of this value.
func (r *runs) skip(n int, value int32) bool {
	if r.startRun() != nil || r.packed != nil || r.value != value || r.left < n {
		return false
	}
	r.left -= n
	return true
}

// startRun does nothing while the current run lasts.
func (r *runs) startRun() error {
	for r.left == 0 {
		header, length := binary.Uvarint(r.data)
		if length <= 0 || header >= 1<<32 || r.width > 32 {
			return errRuns
		}
		count, data, width := int(header>>1), r.data[length:], int(r.width)
		if header&1 == 0 {
			if length = (width + 7) / 8; length > len(data) {
				return errRuns
			}
			r.left, r.value, r.packed = count, int32(padded(data[:length])), nil
		} else {
			// Some writers leave out the padding of the last group of eight.
			length = min(count*width, len(data))
			if r.left, r.packed, r.bit = count*8, data, 0; width > 0 {
				r.left = length * 8 / width
			}
		}
		r.data = data[length:]
	}
	return nil
}

func (r *runs) unpack(values []int32) {
	packed, bit, width, mask := r.packed, r.bit, r.width, uint64(1)<<r.width-1
	for i := range values {
		values[i] = int32(padded(packed[bit/8:]) >> (bit % 8) & mask)
		bit += width
	}
	r.bit = bit
}

// padded reads a little-endian word of which the end may be missing.
func padded(b []byte) (word uint64) {
	if len(b) >= 8 {
		return binary.LittleEndian.Uint64(b)
	}
	for i, c := range b {
		word |= uint64(c) << (8 * i)
	}
	return word
}
