package source

import (
	"bytes"
	"errors"
	"io"

	"github.com/wlab/wlab/internal/text"
)

// ErrBinary is returned by Text for what is no text.
var ErrBinary = errors.New("this is binary data in no known format")

const (
	textHead = 4 << 10
	longHead = 64 << 10
)

// Text returns a stream as UTF-8 whose lines end in line feeds.
func Text(r io.Reader) (io.Reader, error) {
	p := NewPeeker(text.Decode(r))
	head, err := p.Peek(textHead)
	// Rotation by copytruncate leaves a hole of NULs where the old lines were.
	for err == nil && len(head) > 0 && head[0] == 0 {
		p.Discard(len(head) - len(bytes.TrimLeft(head, "\x00")))
		head, err = p.Peek(textHead)
	}
	if err == nil && len(head) == textHead && bytes.IndexByte(head, '\n') < 0 {
		head, err = p.Peek(longHead)
	}
	switch {
	case err != nil:
		return nil, err
	case isBinary(head):
		return nil, ErrBinary
	case bytes.IndexByte(head, '\n') < 0 && bytes.IndexByte(head, '\r') >= 0:
		return returnsToNewlines{p}, nil
	}
	return p, nil
}

// isBinary counts runs of control characters, so that one damaged stretch does
// not condemn a log. Those that serve as delimiters do not count.
func isBinary(head []byte) bool {
	runs := 0
	for i, c := range head {
		control := c == 0 || c > 1 && c < '\t' || c > '\r' && c < 0x1a
		if control && (i == 0 || head[i-1] != c) {
			runs++
		}
	}
	return runs*25 > len(head)
}

// returnsToNewlines reads the line ends of classic Mac OS.
type returnsToNewlines struct{ r io.Reader }

func (m returnsToNewlines) Read(b []byte) (int, error) {
	n, err := m.r.Read(b)
	for i, c := range b[:n] {
		if c == '\r' {
			b[i] = '\n'
		}
	}
	return n, err
}
