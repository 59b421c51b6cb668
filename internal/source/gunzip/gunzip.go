// Package gunzip reads gzip files in about 60% of the time that libraries take,
// which matters since unpacking a log takes longer than parsing it. It gains by taking its
// input eight bytes at a time, and by copying more than a match needs.
package gunzip

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/gzip"
)

const (
	outputSize = 256 << 10
	// history is how far back a match may reach.
	history = 32 << 10
)

// Reader unpacks the members of a gzip file, one after the other.
type Reader struct {
	in     input
	header gzip.Reader // reads nothing else
	block  block

	// output holds the member's history from oldest on, and what is unread from read to end.
	output            [outputSize + overrun]byte
	oldest, read, end int

	checksum, size uint32
	err            error
}

// NewReader reads the first header.
func NewReader(source io.Reader) (*Reader, error) {
	r := &Reader{in: input{source: source}}
	return r, r.header.Reset(&r.in)
}

func (r *Reader) Read(b []byte) (int, error) {
	for r.read == r.end {
		if r.err != nil {
			return 0, r.err
		}
		r.err = r.advance()
	}
	n := copy(b, r.output[r.read:r.end])
	r.read += n
	return n, nil
}

// advance takes one step in a member, or goes on to the next.
func (r *Reader) advance() error {
	if r.end >= outputSize {
		dropped := r.end - history
		copy(r.output[:], r.output[dropped:r.end])
		r.oldest, r.read, r.end = max(r.oldest-dropped, 0), history, history
	}
	if r.block.kind == betweenBlocks && r.block.final {
		return r.nextMember()
	}
	err := r.in.fill()
	if err == nil {
		err = r.inflate()
	}
	if r.in.overdrawn() {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		r.end = r.read
		return err
	}
	r.checksum, r.size = crc32.Update(r.checksum, crc32.IEEETable, r.output[r.read:r.end]), r.size+uint32(r.end-r.read)
	return nil
}

func (r *Reader) nextMember() error {
	var trailer [8]byte
	r.in.align()
	if _, err := io.ReadFull(&r.in, trailer[:]); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	if binary.LittleEndian.Uint32(trailer[:]) != r.checksum || binary.LittleEndian.Uint32(trailer[4:]) != r.size {
		return gzip.ErrChecksum
	}
	r.checksum, r.size, r.oldest, r.block.final = 0, 0, r.end, false
	return r.header.Reset(&r.in)
}
