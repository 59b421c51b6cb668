package gunzip

import (
	"encoding/binary"
	"io"
)

const (
	inputSize = 64 << 10
	// margin is more than the longest header of a block. So many bytes are at hand
	// before each step, if only as zeros after the end, and no step checks as it reads.
	margin = 1 << 10
)

// input is a stream of bits, the lowest of a byte first.
type input struct {
	source io.Reader
	ended  bool

	buffer  [inputSize + 2*margin]byte
	at, end int
	// bits holds count bits from before at. Any above those are the ones that follow.
	bits  uint64
	count uint
}

// fill reads more if less than the margin is left.
func (in *input) fill() error {
	if in.ended || in.end-in.at > margin {
		return nil
	}
	from := max(in.at-8, 0) // align may step back.
	in.at, in.end = in.at-from, copy(in.buffer[:], in.buffer[from:in.end])
	for in.end-in.at <= margin {
		n, err := in.source.Read(in.buffer[in.end : inputSize-margin])
		if in.end += n; err == io.EOF {
			in.ended = true
			clear(in.buffer[in.end:][:margin])
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// limit returns the place from which no further symbol should be read before a fill.
func (in *input) limit() int {
	if in.ended {
		return in.end + 8
	}
	return in.end - 16
}

// overdrawn reports whether bits from after the end have been taken.
func (in *input) overdrawn() bool { return in.at*8-int(in.count) > in.end*8 }

// peek returns at least 56 bits.
func (in *input) peek() uint64 {
	in.bits |= binary.LittleEndian.Uint64(in.buffer[in.at:]) << in.count
	in.at, in.count = in.at+int(63-in.count)>>3, in.count|56
	return in.bits
}

func (in *input) take(n uint) int {
	value := in.peek() & (1<<n - 1)
	in.bits, in.count = in.bits>>n, in.count-n
	return int(value)
}

// align passes to the next whole byte, from which Read and ReadByte go on.
func (in *input) align() { in.at, in.bits, in.count = in.at-int(in.count/8), 0, 0 }

func (in *input) Read(b []byte) (int, error) {
	if err := in.fill(); err != nil {
		return 0, err
	}
	if in.at >= in.end {
		return 0, io.EOF
	}
	n := copy(b, in.buffer[in.at:in.end])
	in.at += n
	return n, nil
}

// ReadByte keeps the reader of headers from reading ahead.
func (in *input) ReadByte() (byte, error) {
	var b [1]byte
	_, err := in.Read(b[:])
	return b[0], err
}
