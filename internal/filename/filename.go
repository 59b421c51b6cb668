// Package filename makes names for files, and shortens paths for charts.
package filename

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
)

var unsafe = regexp.MustCompile(`[^\pL\pN.]+`)

// Stem makes s safe as part of a file's name on any system.
func Stem(s string) string {
	s = strings.Trim(unsafe.ReplaceAllString(strings.ReplaceAll(s, "%", "pct"), "-"), "-.")
	return cmp.Or(strings.ToValidUTF8(s[:min(len(s), 60)], ""), "chart")
}

// A Set holds the names that are taken, whatever their case, since a file
// system may ignore it.
type Set map[string]bool

// Take returns the name, with a number after it if it was taken already.
func (s Set) Take(name string) string {
	free := name
	for n := 2; s[strings.ToLower(free)]; n++ {
		free = fmt.Sprintf("%s-%d", name, n)
	}
	s[strings.ToLower(free)] = true
	return free
}

// WithoutFolders maps each path, which parameters may follow as in
// maps/geant.graphml:caches=5, to its last part. Paths that would then read
// alike stay whole.
func WithoutFolders(paths []string) map[string]string {
	short, owners := map[string]string{}, map[string]string{}
	for _, path := range paths {
		file := path
		if at := strings.IndexByte(path, '='); at >= 0 {
			if colon := strings.LastIndexByte(path[:at], ':'); colon >= 0 {
				file = path[:colon]
			}
		}
		folder, _ := filepath.Split(file)
		name := path[len(folder):]
		if owner, taken := owners[name]; taken && owner != path {
			short[owner], short[path] = owner, path
		} else if _, done := short[path]; !done {
			short[path], owners[name] = name, path
		}
	}
	return short
}
