// Package source turns paths into streams of plain bytes. It walks folders,
// opens archives and undoes compression, going by content and never by name.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
)

// Stream is the content of one file.
type Stream struct {
	*Peeker
	Name string
	// Path is set when the stream is a regular file as it lies on disk.
	Path string
	// Found marks what turned up in a folder or archive and so may be no log.
	Found bool
}

// Walker visits the streams of its inputs, in order.
type Walker struct {
	Visit  func(*Stream) error
	read   atomic.Int64
	shared *atomic.Int64 // stands in for read in the walkers that Files starts
}

// BytesRead returns how much of the inputs, as stored, has been read.
func (w *Walker) BytesRead() int64 { return w.read.Load() }

func (w *Walker) counter() *atomic.Int64 { return cmp.Or(w.shared, &w.read) }

// File visits the streams in one file.
func (w *Walker) File(ctx context.Context, file File) error {
	opened, err := os.Open(file.Path)
	if err != nil {
		return Named(file.Path, err)
	}
	defer opened.Close()
	s := &Stream{Name: file.Path, Found: file.Found}
	var r io.Reader = opened
	if file.Regular {
		s.Path = file.Path
	} else {
		r = interruptible(ctx, r)
	}
	s.Peeker = NewPeeker(&counter{ctx, r, w.counter()})
	return w.unpack(s, 0)
}

// Reader visits the streams in r.
func (w *Walker) Reader(ctx context.Context, name string, r io.Reader) error {
	return w.unpack(&Stream{Name: name, Peeker: NewPeeker(&counter{ctx, interruptible(ctx, r), w.counter()})}, 0)
}

// namedError is an error that already says which input it is about.
type namedError struct{ error }

func (e namedError) Unwrap() error { return e.error }

// Named puts the name of an input before an error, unless it has one.
func Named(name string, err error) error {
	if err == nil || errors.As(err, &namedError{}) || errors.Is(err, context.Canceled) {
		return err
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == name {
		err = pathErr.Err
	}
	return namedError{fmt.Errorf("%s: %w", name, err)}
}

// AtLine is Named for an error on one line.
func AtLine(name string, line int64, err error) error {
	return Named(fmt.Sprintf("%s:%d", name, line), err)
}

// OnDisk returns the path of a file with the stream's content, which is a
// temporary copy if need be, and a function that removes such a copy.
func (s *Stream) OnDisk() (path string, remove func(), err error) {
	if s.Path != "" {
		return s.Path, func() {}, nil
	}
	file, err := os.CreateTemp("", "wlab-input-*")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.Remove(file.Name()) }
	_, err = io.Copy(file, s)
	if err = errors.Join(err, file.Close()); err != nil {
		remove()
		return "", nil, err
	}
	return file.Name(), remove, nil
}
