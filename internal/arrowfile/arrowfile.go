// Package arrowfile reads Arrow and Parquet files at the two levels that the
// Arrow library does not offer: in place, without copying a batch, and as blocks
// of plain columns, so that one reader interprets every kind of table.
package arrowfile

import (
	"bytes"
	"fmt"
	"strconv"
	"sync/atomic"

	"github.com/apache/arrow/go/v15/arrow/memory"
)

// VersionKey names the schema metadata that holds a trace file's Version.
const VersionKey = "wlab.version"

// Version is the latest version of the trace format.
const Version = 2

const (
	arrowMagic   = "ARROW1"
	parquetMagic = "PAR1"
	// continuation starts every message of an Arrow file or stream.
	continuation = "\xff\xff\xff\xff"
)

// Sniff returns "arrow" or "parquet" for the first bytes of such a file, else "".
func Sniff(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte(arrowMagic+"\x00\x00")), isStream(head):
		return "arrow"
	case bytes.HasPrefix(head, []byte(parquetMagic+"\x15")):
		return "parquet"
	}
	return ""
}

// isStream looks for a first message whose length and root offset are small.
func isStream(head []byte) bool {
	return len(head) >= 12 && string(head[:4]) == continuation &&
		head[7] == 0 && head[8] != 0 && string(head[9:12]) == "\x00\x00\x00"
}

// CheckVersion refuses a value of VersionKey that this release cannot read.
func CheckVersion(value string) error {
	if n, err := strconv.Atoi(value); err != nil || n < 1 || n > Version {
		return fmt.Errorf("the trace has format version %q and this wlab reads up to %d: use a newer wlab", value, Version)
	}
	return nil
}

// Guard runs read and turns a panic into an error. The Arrow library trusts the
// offsets in a file, and panics on a damaged one.
func Guard(read func() error) error {
	var err error
	if cause := catch(func() error { err = read(); return nil }); cause != nil {
		return Damaged(cause)
	}
	return err
}

func catch(read func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return read()
}

// Damaged explains a reader's error to the user.
func Damaged(cause error) error {
	return fmt.Errorf("the file is cut off or damaged (%w)", cause)
}

// Allocator returns an allocator that panics, for Guard to catch, when asked
// for more than a file of this size can hold even compressed. Running out of
// memory could not be caught. It also panics when asked more often than the
// file has bytes, as the Parquet reader can take a damaged page for ever.
func Allocator(fileSize int64) memory.Allocator {
	return &boundedAllocator{Allocator: memory.NewGoAllocator(), most: mostBytes(fileSize), mostCalls: 1000 + fileSize}
}

func mostBytes(fileSize int64) int64 { return min(64<<20+1000*fileSize, 4<<30) }

type boundedAllocator struct {
	memory.Allocator
	most, mostCalls int64
	calls           atomic.Int64
}

func (a *boundedAllocator) check(size int) {
	if a.calls.Add(1) > a.mostCalls {
		panic("its pages have no end")
	}
	if int64(size) > a.most {
		panic(fmt.Sprintf("it claims a buffer of %d bytes", size))
	}
}

func (a *boundedAllocator) Allocate(size int) []byte {
	a.check(size)
	return a.Allocator.Allocate(size)
}

func (a *boundedAllocator) Reallocate(size int, old []byte) []byte {
	a.check(size)
	return a.Allocator.Reallocate(size, old)
}
