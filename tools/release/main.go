// Command release builds the archives of a release, and their checksums. Run it
// from the root of the repository:
//
//	go run ./tools/release v1.0.0
//
// The same source and Go version give the same bytes.
package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/internal/atomicfile"
)

const versionVariable = "github.com/wlab/wlab/internal/version.release"

var semanticVersion = regexp.MustCompile(`^v\d+\.\d+\.\d+(-[\w.]+)?$`)

func main() {
	log.SetFlags(0)
	dir := pflag.StringP("output", "o", "dist", "write the archives to `DIR`")
	platforms := pflag.StringSlice("platform",
		[]string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64"}, "build for each `OS/ARCH`")
	pflag.Parse()
	if pflag.NArg() != 1 || !semanticVersion.MatchString(pflag.Arg(0)) {
		log.Fatal("usage: go run ./tools/release [-o DIR] [--platform OS/ARCH] v1.2.3")
	}
	if err := release(pflag.Arg(0), *platforms, *dir); err != nil {
		log.Fatal("release: ", err)
	}
}

func release(version string, platforms []string, dir string) error {
	manual, err := readManual()
	if err != nil {
		return fmt.Errorf("run this from the root of the repository: %w", err)
	}
	var checksums strings.Builder
	for _, platform := range platforms {
		system, arch, _ := strings.Cut(platform, "/")
		binary, err := build(version, system, arch)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		folder := strings.Join([]string{"wlab", version, system, arch}, "_")
		name, pack := folder+".tar.gz", packTar
		if system == "windows" {
			name, pack, binary.name = folder+".zip", packZip, "wlab.exe"
		}
		archive, err := pack(folder, append([]member{binary}, manual...))
		if err != nil {
			return err
		}
		if err := atomicfile.WriteBytes(filepath.Join(dir, name), archive); err != nil {
			return err
		}
		fmt.Println(filepath.Join(dir, name))
		fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(archive), name)
	}
	return atomicfile.WriteBytes(filepath.Join(dir, "SHA256SUMS"), []byte(checksums.String()))
}

func build(version, system, arch string) (member, error) {
	scratch, err := os.MkdirTemp("", "wlab-release-")
	if err != nil {
		return member{}, err
	}
	defer os.RemoveAll(scratch)
	path := filepath.Join(scratch, "wlab")
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w -X "+versionVariable+"="+version, "-o", path, "./cmd/wlab")
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch)
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return member{}, err
	}
	data, err := os.ReadFile(path)
	return member{"wlab", 0o755, data}, err
}

func readManual() ([]member, error) {
	var members []member
	add := func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := os.ReadFile(path)
		members = append(members, member{filepath.ToSlash(path), 0o644, data})
		return err
	}
	err := errors.Join(filepath.WalkDir("README.md", add), filepath.WalkDir("docs", add))
	return members, err
}
