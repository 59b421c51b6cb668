package gunzip

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// overrun is more than one step of inflateSymbols writes.
const overrun = 512

var errCorrupt = errors.New("the compressed data is not valid")

const (
	betweenBlocks = iota
	storedBlock
	codedBlock
)

// block is where in the DEFLATE data of RFC 1951 a Reader stands.
type block struct {
	kind                int
	final               bool
	stored              int // bytes left
	literals, distances table
}

// inflate reads the header of a block, or as much of its data as the buffers allow.
func (r *Reader) inflate() error {
	switch b := &r.block; b.kind {
	case codedBlock:
		return r.inflateSymbols()
	case storedBlock:
		n, err := io.ReadFull(&r.in, r.output[r.end:min(r.end+b.stored, outputSize)])
		if r.end, b.stored = r.end+n, b.stored-n; b.stored == 0 {
			b.kind = betweenBlocks
		}
		if errors.Is(err, io.EOF) {
			return io.ErrUnexpectedEOF
		}
		return err
	}
	if !r.block.readHeader(&r.in) {
		return errCorrupt
	}
	return nil
}

var (
	fixedLiterals  = slices.Concat(bytes.Repeat([]byte{8}, 144), bytes.Repeat([]byte{9}, 112), bytes.Repeat([]byte{7}, 24), bytes.Repeat([]byte{8}, 8))
	fixedDistances = bytes.Repeat([]byte{5}, 32)
)

func (b *block) readHeader(in *input) bool {
	b.final, b.kind = in.take(1) == 1, codedBlock
	switch in.take(2) {
	case 0:
		in.align()
		b.kind, b.stored = storedBlock, in.take(16)
		complement := in.take(16)
		in.align()
		return b.stored^complement == 0xffff
	case 1:
		return b.setCodes(fixedLiterals, fixedDistances)
	case 2:
		return b.readCodes(in)
	}
	return false
}

func (b *block) setCodes(literals, distances []uint8) bool {
	return b.literals.build(literals, literalSymbols[:], literalBits) && b.distances.build(distances, distanceSymbols[:], distanceBits)
}

// readCodes reads the lengths of a block's codes, which have a code of their own.
func (b *block) readCodes(in *input) bool {
	const mostLiterals, mostDistances, lengthBits = 286, 30, 7
	literals, distances := 257+in.take(5), 1+in.take(5)
	var ofLengths [19]uint8
	for _, symbol := range []uint8{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:4+in.take(4)] {
		ofLengths[symbol] = uint8(in.take(3))
	}
	if literals > mostLiterals || distances > mostDistances || !b.literals.build(ofLengths[:], lengthSymbols[:], lengthBits) {
		return false
	}
	lengths := make([]uint8, 0, mostLiterals+mostDistances)
	for len(lengths) < literals+distances {
		entry := b.literals[in.peek()%(1<<lengthBits)]
		in.take(uint(entry & 63))
		length, repeat := uint8(entry>>16), 1
		switch {
		case entry == noSymbol, length == 16 && len(lengths) == 0:
			return false
		case length == 16:
			length, repeat = lengths[len(lengths)-1], 3+in.take(2)
		case length == 17:
			length, repeat = 0, 3+in.take(3)
		case length == 18:
			length, repeat = 0, 11+in.take(7)
		}
		for range repeat {
			lengths = append(lengths, length)
		}
	}
	return len(lengths) == literals+distances && b.setCodes(lengths[:literals], lengths[literals:])
}

// inflateSymbols is the hot loop. It keeps the input's state in registers, and takes
// its indexes modulo the buffers' sizes, which spares the checks of their bounds.
func (r *Reader) inflateSymbols() (err error) {
	bits, count, at, out := r.in.bits, uint32(r.in.count), uint(r.in.at), uint(r.end)
	for limit := uint(r.in.limit()); at < limit && out < outputSize; {
		bits |= binary.LittleEndian.Uint64(r.in.buffer[at%inputSize:][:8]) << (count & 63)
		at, count = at+uint(63-count)>>3, count|56
		entry := r.block.literals[bits%(1<<literalBits)]
		if entry&isLiteral != 0 {
			r.output[out], out = byte(entry>>16), out+1
			bits, count = bits>>(entry&63), count-entry&63
			if entry = r.block.literals[bits%(1<<literalBits)]; entry&isLiteral != 0 {
				r.output[out], out = byte(entry>>16), out+1
				bits, count = bits>>(entry&63), count-entry&63
				if entry = r.block.literals[bits%(1<<literalBits)]; entry&isLiteral != 0 {
					r.output[out], out = byte(entry>>16), out+1
					bits, count = bits>>(entry&63), count-entry&63
				}
			}
			continue
		}
		if entry&isLink != 0 {
			entry = r.block.literals.follow(entry, bits>>literalBits)
		}
		length := uint(valueOf(entry, bits))
		if bits, count = bits>>(entry&63), count-entry&63; entry&isLiteral != 0 {
			r.output[out], out = byte(length), out+1
			continue
		} else if entry&isEnd != 0 {
			if r.block.kind = betweenBlocks; length != 0 {
				err = errCorrupt
			}
			break
		}
		if entry = r.block.distances[bits%(1<<distanceBits)]; entry&isLink != 0 {
			entry = r.block.distances.follow(entry, bits>>distanceBits)
		}
		distance := uint(valueOf(entry, bits))
		if bits, count = bits>>(entry&63), count-entry&63; entry&isEnd != 0 || distance > out-uint(r.oldest) {
			err = errCorrupt
			break
		}
		to, from := (*[overrun]byte)(r.output[out:]), (*[overrun]byte)(r.output[(out-distance)%outputSize:])
		if out += length; distance < 16 {
			for i := range length % overrun {
				to[i] = from[i]
			}
			continue
		}
		for i := uint(0); i < length && i <= overrun-32; i += 32 {
			*(*[16]byte)(to[i : i+16]) = *(*[16]byte)(from[i : i+16])
			*(*[16]byte)(to[i+16 : i+32]) = *(*[16]byte)(from[i+16 : i+32])
		}
	}
	r.in.bits, r.in.count, r.in.at, r.end = bits, uint(count), int(at), int(out)
	return err
}
