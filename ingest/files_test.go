package ingest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

func pack(t *testing.T, kind, content string) string {
	t.Helper()
	var packed bytes.Buffer
	var closer io.Closer
	var w io.Writer
	var err error
	switch kind {
	case "gzip":
		member := gzip.NewWriter(&packed)
		w, closer = member, member
	case "zstd":
		frame, _ := zstd.NewWriter(&packed, zstd.WithEncoderConcurrency(1))
		w, closer = frame, frame
	case "xz":
		stream, _ := xz.WriterConfig{DictCap: 1 << 16}.NewWriter(&packed)
		w, closer = stream, stream
	case "zip":
		archive := zip.NewWriter(&packed)
		_, _ = archive.Create("__MACOSX/._access.log")
		w, err = archive.Create("logs/access.log")
		closer = archive
	case "tar":
		archive := tar.NewWriter(&packed)
		w, closer, err = archive, archive, archive.WriteHeader(&tar.Header{Name: "./access.log", Size: int64(len(content))})
	}
	if err == nil {
		_, err = io.WriteString(w, content)
	}
	if err != nil || closer.Close() != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestCompression(t *testing.T) {
	log, want, _ := randomLog(300)
	half := len(log) / 2
	for name, packed := range map[string]string{
		"gzip members": pack(t, "gzip", log[:half]) + pack(t, "gzip", log[half:]),
		"zstd frames":  pack(t, "zstd", log[:half]) + pack(t, "zstd", log[half:]),
		"xz streams":   pack(t, "xz", log[:half]) + pack(t, "xz", log[half:]),
		"zip":          pack(t, "zip", log),
		"gzip in zip":  pack(t, "zip", pack(t, "gzip", log)),
		"tar.gz":       pack(t, "gzip", pack(t, "tar", log)),
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := readText(t, packed, Options{})
			wantLines(t, got, want...)
			fromFile, _ := readPaths(t, Options{}, writeFile(t, t.TempDir(), "no-extension", packed))
			wantLines(t, describe(fromFile), want...)
		})
	}
	got, _ := readPaths(t, Options{}, "testdata/ids.bz2")
	wantLines(t, describe(got), "1", "2", "1")
}

func TestDamagedArchivesAreNamed(t *testing.T) {
	log, _, _ := randomLog(300)
	bzip2, err := os.ReadFile("testdata/ids.bz2")
	if err != nil {
		t.Fatal(err)
	}
	archives := map[string]string{"bzip2": string(bzip2)}
	for _, kind := range []string{"gzip", "zstd", "xz", "zip"} {
		archives[kind] = pack(t, kind, log)
	}
	dir := t.TempDir()
	writeFile(t, dir, "good.log", log)
	for kind, packed := range archives {
		middle := len(packed) / 2
		damaged := []string{packed[:middle] + "\xff\x00\xff" + packed[middle+3:]}
		for _, length := range []int{8, 12, 13, 20, 24, middle, len(packed) - 9, len(packed) - 4, len(packed) - 1} {
			damaged = append(damaged, packed[:length])
		}
		for i, content := range damaged {
			writeFile(t, dir, "bad", content)
			if _, _, err := Read(t.Context(), []string{dir}, Options{}); err == nil ||
				!strings.HasPrefix(err.Error(), filepath.Join(dir, "bad")) || !strings.Contains(err.Error(), "the "+kind+" data is") {
				t.Errorf("%s, damage %d: %v", kind, i, err)
			}
		}
	}
}

func TestFolderOfRotatedLogs(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "access.log", logLine(1, "GET /newest", 200, 1))
	writeFile(t, dir, "access.log.2", logLine(1, "GET /older", 200, 1)+"oops\n")
	writeFile(t, dir, "access.log.10.gz", pack(t, "gzip", logLine(1, "GET /oldest", 200, 1)))
	writeFile(t, dir, "deep/er/other.log", logLine(0, "GET /first", 200, 1))
	writeFile(t, dir, "empty.log", "")
	writeFile(t, dir, ".hidden/access.log", logLine(0, "GET /hidden", 200, 1))
	errorLog := writeFile(t, dir, "error.log", "2025/03/03 10:00:00 [error] 12#12: open() failed\n")
	_ = os.Symlink("access.log", filepath.Join(dir, "current"))
	trace, summary := readPaths(t, Options{}, dir)
	var keys []string
	for _, line := range describe(trace) {
		keys = append(keys, strings.Fields(line)[1])
	}
	wantLines(t, keys, "/first", "/oldest", "/older", "/newest")
	if len(summary.Warnings) != 1 || !strings.Contains(summary.Warnings[0], "passed over "+errorLog) {
		t.Errorf("warnings %q", summary.Warnings)
	}
	if summary.Files != 4 || summary.Skipped != 1 || summary.Skips[0].First[0] != (Position{filepath.Join(dir, "access.log.2"), 2}) {
		t.Errorf("summary %+v", summary)
	}
	_, _, err := Read(t.Context(), []string{filepath.Join(dir, "access.log"), errorLog}, Options{})
	wantError(t, err, errorLog, "not recognised")
	_, _, err = Read(t.Context(), []string{t.TempDir()}, Options{})
	wantError(t, err, "no files")
}

func TestFilesUnpackedSideBySide(t *testing.T) {
	dir := t.TempDir()
	var want []string
	for file := range 30 {
		var packed bytes.Buffer
		w := gzip.NewWriter(&packed)
		fmt.Fprintln(w, "object")
		for row := range 1 + file*file*10 {
			want = append(want, fmt.Sprintf("/%d/%d", file, row))
			fmt.Fprintln(w, want[len(want)-1])
		}
		_ = w.Close()
		writeFile(t, dir, fmt.Sprint("part-", file), packed.String())
	}
	for _, jobs := range []int{1, 2, 7} {
		trace, _ := readPaths(t, Options{Jobs: jobs, chunkSize: 1000}, dir)
		if !slices.Equal(describe(trace), want) {
			t.Errorf("with %d jobs the requests are not in the order of the files", jobs)
		}
	}
	for _, name := range []string{"part-12", "part-11"} {
		writeFile(t, dir, name, "\x1f\x8b\x08 broken")
	}
	_, _, err := Read(t.Context(), []string{dir}, Options{Jobs: 7})
	wantError(t, err, "part-11")
}
