// Package spill keeps large arrays out of the Go heap: they are appended to a
// temporary file and then mapped back, read-only.
//
// Writing with system calls rather than through a mapping makes a full disk an
// ordinary error instead of a signal.
package spill

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"unsafe"

	"github.com/wlab/wlab/internal/memory"
)

// heapLimit is how many bytes a store keeps in memory before it takes a file.
const heapLimit = 1 << 20

// Number is an element type that can be stored as plain bytes.
type Number interface {
	~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~float32 | ~float64
}

// Extent locates an appended array. The zero Extent stands for nil.
type Extent struct{ Offset, Len int64 }

// Store is appended to, sealed, viewed and closed, in that order. The zero
// value is ready. A write error is kept for Err and Seal.
type Store struct {
	data    []byte
	size    int64
	file    *os.File
	writer  *bufio.Writer
	mapping *Mapping
	err     error
}

// Append copies values to the end of s, aligned to eight bytes.
func Append[T Number](s *Store, values []T) Extent {
	var padding [8]byte
	_, _ = s.Write(padding[:-s.size&7])
	start := s.size
	_, _ = s.Write(Bytes(values))
	return Extent{start, s.size - start}
}

// Write appends bytes with no padding.
func (s *Store) Write(p []byte) (int, error) {
	if s.file == nil && s.err == nil && s.size+int64(len(p)) > heapLimit {
		s.moveToFile()
	}
	switch {
	case s.err != nil:
	case s.file == nil:
		s.data = append(memory.Grow(s.data, len(p)), p...)
	default:
		_, s.err = s.writer.Write(p)
	}
	if s.err != nil {
		return 0, s.Err()
	}
	s.size += int64(len(p))
	return len(p), nil
}

func (s *Store) moveToFile() {
	if s.file, s.err = os.CreateTemp("", "wlab-spill-"); s.err != nil {
		return
	}
	// Where an open file can be removed, not even a kill leaves it behind.
	_ = os.Remove(s.file.Name())
	s.writer = bufio.NewWriterSize(s.file, 64<<10)
	_, s.err = s.writer.Write(s.data)
	s.data = nil
}

// Size returns the number of bytes appended.
func (s *Store) Size() int64 { return s.size }

// Err returns the first failure to write.
func (s *Store) Err() error {
	if s.err == nil {
		return nil
	}
	// Not wrapped: callers that name their own file would hide this one.
	return errors.New(fmt.Sprint("cannot keep temporary data (set TMPDIR to a folder with room): ", s.err))
}

// Seal ends appending and makes the arrays available to View.
func (s *Store) Seal() error {
	if s.file != nil && s.err == nil {
		if s.err = s.writer.Flush(); s.err == nil {
			s.mapping, s.err = mapOpened(s.file)
		}
		if s.err == nil {
			s.data = s.mapping.Data
		}
	}
	return s.Err()
}

// View returns an array of a sealed store. It must not be changed, nor used
// after Close.
func View[T Number](s *Store, e Extent) []T {
	return Cast[T](s.data[e.Offset : e.Offset+e.Len])
}

// Close frees the store.
func (s *Store) Close() error {
	var err error
	if s.mapping != nil {
		err = s.mapping.Close()
	}
	if s.file != nil {
		err = errors.Join(err, s.file.Close())
		_ = os.Remove(s.file.Name())
	}
	*s = Store{}
	return err
}

// Bytes returns the memory of values.
func Bytes[T Number](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}

// Cast returns the values in data, which must be aligned for T; nil if empty.
func Cast[T Number](data []byte) []T {
	var one T
	if len(data) == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/int(unsafe.Sizeof(one)))
}
