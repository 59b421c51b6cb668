package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// bench is what a suite works with.
type bench struct {
	wlab         string // the binary under test
	dir          string // holds the inputs, and is where commands run
	repeats      int
	requestsFlag int64
	stdin        io.Reader // of the commands; nil for none
	out, log     io.Writer // the tables; what is going on
}

// requests returns the count given by --requests, or else the suite's own.
func (b *bench) requests(usual int64) int64 { return cmp.Or(b.requestsFlag, usual) }

// path returns where a file of that name belongs.
func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

// input returns the path of a file, after calling create unless an earlier run
// left it. The name must say all that decides the contents, and create must
// write the file whole or not at all.
func (b *bench) input(name string, create func(path string) error) (string, error) {
	path := b.path(name)
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	fmt.Fprintln(b.log, "making", name)
	return path, create(path)
}

// prepare makes the folder and the binary, and makes every path absolute.
func (b *bench) prepare(ctx context.Context) (cleanUp func(), err error) {
	cleanUp = func() {}
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "wlab-bench"); err != nil {
			return cleanUp, err
		}
		cleanUp = func() { _ = os.RemoveAll(b.dir) }
	}
	if b.dir, err = filepath.Abs(b.dir); err != nil {
		return cleanUp, err
	}
	if err := os.MkdirAll(b.dir, 0o777); err != nil {
		return cleanUp, err
	}
	for _, p := range peers {
		if p.path, err = locate(p.path); err != nil {
			return cleanUp, fmt.Errorf("--%s: %w", p.name, err)
		}
	}
	if b.wlab != "" {
		b.wlab, err = locate(b.wlab)
		return cleanUp, err
	}
	fmt.Fprintln(b.log, "building wlab")
	build := exec.CommandContext(ctx, "go", "build", "-o", b.dir+string(filepath.Separator), "github.com/wlab/wlab/cmd/wlab")
	build.Stderr = b.log
	if err := build.Run(); err != nil {
		return cleanUp, fmt.Errorf("building wlab: %w", err)
	}
	b.wlab, err = locate(b.path("wlab"))
	return cleanUp, err
}

// locate returns the absolute path of a program, or "" for "".
func locate(program string) (string, error) {
	if program == "" {
		return "", nil
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

func describeMachine() string {
	processor := cmp.Or(procField("/proc/cpuinfo", "model name"), runtime.GOARCH)
	return fmt.Sprintf("%d cores of %s, %s, %s", runtime.NumCPU(), processor, runtime.GOOS, runtime.Version())
}

// procField returns a value from a file of "key: value" lines, as Linux has
// under /proc, or "" if there is none.
func procField(path, key string) string {
	data, _ := os.ReadFile(path)
	for line := range strings.Lines(string(data)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
