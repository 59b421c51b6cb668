package experiment

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/internal/version"
)

// An input is a file that results depend on, as it was when it was summed.
type input struct {
	Path   string `json:"path"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
	info   fs.FileInfo
}

// inputs remembers the files under each path that has been summed.
type inputs map[string][]input

// sum reads every byte under path: a file's size and time can both stay the
// same while its contents change.
func (known inputs) sum(ctx context.Context, path string) ([]string, error) {
	if _, done := known[path]; !done {
		files, err := filesUnder(path)
		if err != nil {
			return nil, err
		}
		for _, file := range files {
			summed, err := sumFile(ctx, file)
			if err != nil {
				return nil, err
			}
			known[path] = append(known[path], summed)
		}
	}
	var sums []string
	for _, file := range known[path] {
		sums = append(sums, file.SHA256)
	}
	return sums, nil
}

// filesUnder returns a file itself, or all those in and below a folder.
func filesUnder(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.Mode().IsRegular():
		return []string{path}, nil
	case !info.IsDir():
		return nil, fmt.Errorf("%s cannot be read twice; save it as a file", path)
	}
	var files []string
	// The final separator has a link to a folder followed.
	err = filepath.WalkDir(path+string(filepath.Separator), func(name string, _ fs.DirEntry, err error) error {
		if info, statErr := os.Stat(name); statErr == nil && info.Mode().IsRegular() {
			files = append(files, name)
		}
		return err
	})
	return files, err
}

func sumFile(ctx context.Context, path string) (input, error) {
	file, err := os.Open(path)
	if err != nil {
		return input{}, err
	}
	defer file.Close()
	info, err := file.Stat()
	hash := sha256.New()
	for err == nil {
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(hash, file, 16<<20)
		}
	}
	if !errors.Is(err, io.EOF) {
		return input{}, err
	}
	return input{path, info.Size(), hex.EncodeToString(hash.Sum(nil)), info}, nil
}

// unchanged reports a file that was written after it was summed, as a live log is.
func (known inputs) unchanged(paths ...string) error {
	for _, path := range paths {
		for _, file := range known[path] {
			now, err := os.Stat(file.Path)
			if err != nil || now.Size() != file.info.Size() || !now.ModTime().Equal(file.info.ModTime()) {
				return fmt.Errorf("%s changed while it was in use; work on a copy", file.Path)
			}
		}
	}
	return nil
}

func (known inputs) all() []input {
	all := slices.Concat(slices.Collect(maps.Values(known))...)
	slices.SortFunc(all, func(a, b input) int { return strings.Compare(a.Path, b.Path) })
	return slices.CompactFunc(all, func(a, b input) bool { return a.Path == b.Path })
}

// build names this program's code, since other code may give other results: by
// its version if that says it all, or else by the executable's checksum.
var build = sync.OnceValue(func() string {
	if v := version.String(); strings.HasPrefix(v, "v") && !strings.HasSuffix(v, "dirty") {
		return v
	}
	path, _ := os.Executable()
	executable, _ := sumFile(context.Background(), path) // unreadable: the version must do
	return version.String() + " " + executable.SHA256
})

// assignKeys gives each cell, and its source, a key made of all that decides
// its result. Files count by their contents, not by where they lie.
func (known inputs) assignKeys(ctx context.Context, cells []*cell) error {
	for _, c := range cells {
		if c.source.key == "" {
			r := c.source.recipe
			r.Inputs, r.Model = nil, ""
			for _, path := range c.source.paths() {
				sums, err := known.sum(ctx, path)
				if err != nil {
					return err
				}
				r.Inputs = append(r.Inputs, sums...)
			}
			c.source.key = store.Digest([]string{build(), store.Digest(r)})
		}
		work := c.task
		for _, file := range filesOf(c.Setup) {
			sums, err := known.sum(ctx, file)
			if err != nil {
				return err
			}
			for _, name := range []*string{&work.Setup.Topology, &work.Setup.Sites, &work.Setup.Assignment} {
				*name = strings.Replace(*name, file, store.Digest(sums), 1)
			}
		}
		c.key = store.Digest([]string{c.source.key, store.Digest(work)})
	}
	return nil
}
