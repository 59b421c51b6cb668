package main

import (
	"go/build"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/wlab/wlab/"

// documentedRows returns the row of each package in the table of architecture.md.
func documentedRows(t *testing.T) map[string]int {
	t.Helper()
	_, table, _ := strings.Cut(readFile(t, "../../docs/architecture.md"), "| package |")
	table, _, _ = strings.Cut(table, "\n\n")
	rows := map[string]int{}
	for row, line := range strings.Split(table, "\n") {
		packages, _, _ := strings.Cut(line, " | ")
		for _, match := range regexp.MustCompile("`(.+?)`").FindAllStringSubmatch(packages, -1) {
			rows[match[1]] = row
		}
	}
	return rows
}

func TestImportsPointDown(t *testing.T) {
	rows := documentedRows(t)
	owner := func(pkg string) string {
		for folder := pkg; folder != "."; folder = path.Dir(folder) {
			if _, listed := rows[folder]; listed {
				return folder
			}
		}
		t.Errorf("%s is not in the table", pkg)
		return pkg
	}
	seen := map[string]bool{}
	err := filepath.WalkDir("../..", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if entry.Name() == "testdata" || entry.Name() == ".git" {
			return filepath.SkipDir
		}
		if pkg, err := build.ImportDir(dir, 0); err == nil && len(pkg.GoFiles) > 0 {
			name := strings.TrimPrefix(filepath.ToSlash(dir), "../../")
			seen[owner(name)] = true
			for _, full := range pkg.Imports {
				if imported, ours := strings.CutPrefix(full, module); ours && owner(imported) != owner(name) && rows[owner(imported)] <= rows[owner(name)] {
					t.Errorf("%s imports %s, which is not below it", name, imported)
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	for name := range rows {
		if !seen[name] {
			t.Errorf("%s is in the table but not in the code", name)
		}
	}
}
