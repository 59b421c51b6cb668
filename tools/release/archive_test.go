package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"testing"
)

var binary = []member{{"wlab", 0o755, []byte("program")}}

func TestTarKeepsTheProgramExecutable(t *testing.T) {
	packed, err := packTar("folder", binary)
	if err != nil {
		t.Fatal(err)
	}
	plain, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		t.Fatal(err)
	}
	archive := tar.NewReader(plain)
	header, err := archive.Next()
	if err != nil {
		t.Fatal(err)
	}
	if data, err := io.ReadAll(archive); err != nil || string(data) != "program" || header.Name != "folder/wlab" || header.Mode != 0o755 {
		t.Errorf("got %s, mode %o: %q, %v", header.Name, header.Mode, data, err)
	}
}

func TestZipUnpacks(t *testing.T) {
	packed, err := packZip("folder", binary)
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	if data, err := fs.ReadFile(archive, "folder/wlab"); err != nil || string(data) != "program" {
		t.Errorf("got %q, %v", data, err)
	}
}
