package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/traces"
)

// describe gives a line for each request, with the fields that are known.
func describe(t *traces.Trace) []string {
	var lines []string
	for _, b := range t.Batches() {
		for row, id := range b.Object {
			var parts []string
			if b.Time != nil {
				parts = append(parts, time.UnixMicro(b.Time[row]).UTC().Format("2006-01-02T15:04:05.999999"))
			}
			parts = append(parts, t.Names(traces.Object).At(id))
			named := func(column traces.Columns, ids []int32) {
				if ids != nil && t.Names(column).At(ids[row]) != "" {
					parts = append(parts, column.String()+"="+t.Names(column).At(ids[row]))
				}
			}
			parts = appendKnown(parts, "size", b.Size, row)
			parts = appendKnown(parts, "bytes", b.Bytes, row)
			named(traces.Client, b.Client)
			named(traces.Site, b.Site)
			named(traces.Method, b.Method)
			parts = appendKnown(parts, "status", b.Status, row)
			named(traces.Cache, b.Cache)
			parts = appendKnown(parts, "duration", b.Duration, row)
			parts = appendKnown(parts, "offset", b.Offset, row)
			parts = appendKnown(parts, "lifetime", b.Lifetime, row)
			parts = appendKnown(parts, "tier", b.Tier, row)
			lines = append(lines, strings.Join(appendKnown(parts, "layers", b.Layers, row), " "))
		}
	}
	return lines
}

func appendKnown[T number](parts []string, name string, column []T, row int) []string {
	if column == nil || column[row] == 0 {
		return parts
	}
	return append(parts, fmt.Sprintf("%s=%d", name, column[row]))
}

func readText(t *testing.T, input string, o Options) ([]string, Summary) {
	t.Helper()
	trace, summary, err := ReadFrom(t.Context(), "input", strings.NewReader(input), o)
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	return describe(trace), summary
}

func readPaths(t *testing.T, o Options, paths ...string) (*traces.Trace, Summary) {
	t.Helper()
	trace, summary, err := Read(t.Context(), paths, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = trace.Close() })
	return trace, summary
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(option.WithFlags(err), part) {
			t.Fatalf("got error %v, want one with %q", err, part)
		}
	}
}

func wantLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("requests (-want +got):\n%s", diff)
	}
}

func writeFile(t *testing.T, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// logLine is a line of the Common Log Format, the given seconds after 10:00.
func logLine(second int, request string, status, sent int) string {
	when := time.Date(2025, 3, 3, 10, 0, second, 0, time.UTC).Format("02/Jan/2006:15:04:05 -0700")
	return fmt.Sprintf("192.0.2.1 - - [%s] \"%s HTTP/1.1\" %d %d\n", when, request, status, sent)
}
