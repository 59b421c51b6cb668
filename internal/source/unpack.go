package source

import (
	"archive/tar"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"
	"github.com/klauspost/compress/zstd"

	"github.com/wlab/wlab/internal/source/gunzip"
)

const (
	deepestNesting = 6
	tarMagicAt     = 257
)

type compression struct {
	name  string
	magic func(head []byte) bool
	open  func(io.Reader) (io.ReadCloser, error)
}

var compressions = []compression{
	{"gzip", startsWith("\x1f\x8b\x08"), openGzip},
	{"zstd", isZstd, openZstd},
	{"bzip2", isBzip2, func(r io.Reader) (io.ReadCloser, error) { return io.NopCloser(bzip2.NewReader(r)), nil }},
	{"xz", startsWith("\xfd7zXZ\x00"), openXZ},
}

// unsupported names the containers for which another tool is needed.
var unsupported = map[string]string{
	"\x04\x22\x4d\x18": "lz4", "7z\xbc\xaf\x27\x1c": "7z", "Rar!\x1a\x07": "rar", "\x1f\x9d\x90": "compress (.Z)",
}

func startsWith(magic string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }
}

// isZstd also accepts the skippable frame with which pzstd starts.
func isZstd(head []byte) bool {
	return startsWith("\x28\xb5\x2f\xfd")(head) || startsWith("\x50\x2a\x4d\x18\x04\x00\x00\x00")(head)
}

func isBzip2(head []byte) bool {
	return len(head) >= 7 && string(head[:3]) == "BZh" && (string(head[4:7]) == "1AY" || string(head[4:7]) == "\x17rE")
}

func openGzip(r io.Reader) (io.ReadCloser, error) {
	unpacked, err := gunzip.NewReader(r)
	return io.NopCloser(unpacked), err
}

func openZstd(r io.Reader) (io.ReadCloser, error) {
	// Published traces are often packed with zstd --long=31.
	decoder, err := zstd.NewReader(r, zstd.WithDecoderMaxWindow(1<<31), zstd.WithDecoderLowmem(false))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

// unpack peels off one layer of s, or visits it when none is left.
func (w *Walker) unpack(s *Stream, depth int) error {
	head, err := s.Peek(tarMagicAt + 8)
	if err == nil && depth > deepestNesting {
		err = errors.New("archives are nested too deeply")
	}
	if err != nil {
		return Named(s.Name, err)
	}
	for magic, name := range unsupported {
		if startsWith(magic)(head) {
			return Named(s.Name, fmt.Errorf("%s is not supported; unpack it first, or pipe it to standard input (-)", name))
		}
	}
	switch i := slices.IndexFunc(compressions, func(c compression) bool { return c.magic(head) }); {
	case i >= 0:
		err = w.decompress(s, compressions[i], depth)
	case startsWith("PK\x03\x04")(head), startsWith("PK\x05\x06")(head):
		err = w.unzip(s, depth)
	case isTar(head):
		err = w.untar(s, depth)
	default:
		err = w.Visit(s)
	}
	return Named(s.Name, err)
}

func isTar(head []byte) bool {
	magic := head[min(len(head), tarMagicAt):]
	return startsWith("ustar\x00")(magic) || startsWith("ustar  \x00")(magic)
}

func (w *Walker) decompress(s *Stream, c compression, depth int) error {
	r, err := c.open(s)
	if err != nil {
		return damaged(c.name, err)
	}
	defer r.Close()
	return w.unpack(&Stream{Peeker: NewPeeker(checked{r, c.name}), Name: s.Name, Found: s.Found}, depth+1)
}

func (w *Walker) unzip(s *Stream, depth int) error {
	path, remove, err := s.OnDisk()
	if err != nil {
		return err
	}
	defer remove()
	archive, err := zip.OpenReader(path)
	if err != nil {
		return damaged("zip", err)
	}
	defer archive.Close()
	archive.RegisterDecompressor(zstd.ZipMethodWinZip, zstd.ZipDecompressor())
	members := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool {
		return !f.Mode().IsRegular() || hiddenMember(f.Name)
	})
	sortByName(members, func(f *zip.File) string { return f.Name })
	for _, member := range members {
		if member.Name == "[Content_Types].xml" {
			return errors.New("this is an office document; save the sheet as CSV")
		}
		if member.Flags&1 != 0 {
			return errors.New("the zip file is encrypted; unpack it first")
		}
		r, err := member.Open()
		if err != nil {
			return damaged("zip", err)
		}
		err = w.member(s, member.Name, checked{r, "zip"}, depth)
		_ = r.Close()
		if err != nil {
			return err
		}
		if s.Path != "" {
			w.counter().Add(int64(member.CompressedSize64))
		}
	}
	return nil
}

func (w *Walker) untar(s *Stream, depth int) error {
	archive := tar.NewReader(s)
	for {
		header, err := archive.Next()
		if err == io.EOF {
			return drain(s)
		}
		if err != nil {
			return damaged("tar", err)
		}
		if header.Typeflag == tar.TypeReg && !hiddenMember(header.Name) {
			if err := w.member(s, header.Name, checked{archive, "tar"}, depth); err != nil {
				return err
			}
		}
	}
}

// drain reads to the end, where the compression has its checksum.
func drain(r io.Reader) error {
	_, err := io.Copy(io.Discard, r)
	return err
}

func (w *Walker) member(archive *Stream, name string, r io.Reader, depth int) error {
	return w.unpack(&Stream{Peeker: NewPeeker(r), Name: archive.Name + "/" + name, Found: true}, depth+1)
}

func hiddenMember(name string) bool { return slices.ContainsFunc(strings.Split(name, "/"), hidden) }

// damageError is a fault in compressed or archived data.
type damageError struct{ error }

func damaged(kind string, err error) error {
	switch {
	case errors.As(err, &damageError{}), errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return damageError{fmt.Errorf("the %s data is cut off (unexpected end of file)", kind)}
	}
	return damageError{fmt.Errorf("the %s data is corrupt or cut off (%w)", kind, err)}
}

// checked words the errors of a decompressor for the user.
type checked struct {
	r    io.Reader
	kind string
}

func (c checked) Read(b []byte) (int, error) {
	n, err := c.r.Read(b)
	if err != nil && err != io.EOF {
		return n, damaged(c.kind, err)
	}
	return n, err
}
