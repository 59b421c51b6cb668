// Package cacheserver starts nginx, Varnish or Squid on loopback as a cache, for
// tests and benchmarks. Each keeps its files in a folder of its own.
package cacheserver

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

// ErrNotInstalled is wrapped by the error for a server whose program is missing.
var ErrNotInstalled = errors.New("not installed")

// Config describes a cache.
type Config struct {
	Origin string // the address of its origin
	Size   int64  // in bytes
	Slice  int64  // for nginx: cache ranges in slices of this size
	// Prompt makes nginx enforce Size at once, and not only every ten seconds.
	Prompt bool
	// Grace is for how long Varnish serves an expired object while it refreshes it.
	Grace time.Duration
}

// Server is a running cache.
type Server struct {
	URL string

	address, dir string
	process      *exec.Cmd
	exited       chan struct{}
	output       bytes.Buffer
	held         net.Conn // see keepManagerAwake
}

// FreeAddress returns a port of loopback on which nothing listens.
func FreeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// prepare chooses a port and a folder. The servers give up root, so the folder
// must be open to all.
func prepare() (*Server, error) {
	address, err := FreeAddress()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "wlab-cache")
	if err != nil {
		return nil, err
	}
	return &Server{URL: "http://" + address, address: address, dir: dir}, os.Chmod(dir, 0o777)
}

func (s *Server) path(name string) string { return filepath.Join(s.dir, name) }

// start writes the file "config", runs the program and waits until it is ready.
// After an error nothing is left of the server.
func (s *Server) start(config, program string, args ...string) (err error) {
	defer func() {
		if err != nil {
			s.Stop()
			err = fmt.Errorf("%s: %w\n%s", program, err, s.output.Bytes())
		}
	}()
	path, err := exec.LookPath(program)
	if err != nil {
		if path, err = exec.LookPath("/usr/sbin/" + program); err != nil {
			return ErrNotInstalled
		}
	}
	if err := os.WriteFile(s.path("config"), []byte(config), 0o644); err != nil {
		return err
	}
	process := exec.Command(path, args...)
	process.Dir, process.Stdout, process.Stderr, process.WaitDelay = s.dir, &s.output, &s.output, time.Second
	if err := process.Start(); err != nil {
		return err
	}
	s.process, s.exited = process, make(chan struct{})
	go func() {
		_ = process.Wait()
		close(s.exited)
	}()
	return s.await(s.answers)
}

// answers reports whether the server rejects a line that is no request, which
// it does without its origin.
func (s *Server) answers() bool {
	conn, err := net.Dial("tcp", s.address)
	if err != nil {
		return false
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(10 * time.Second))
	_, _ = conn.Write([]byte("?\r\n\r\n"))
	n, _ := conn.Read(make([]byte, 1))
	return n > 0
}

func (s *Server) await(ready func() bool) error {
	for deadline := time.Now().Add(2 * time.Minute); !ready(); {
		select {
		case <-s.exited:
			return errors.New("ended before it was ready")
		case <-time.After(20 * time.Millisecond):
		}
		if time.Now().After(deadline) {
			return errors.New("did not become ready")
		}
	}
	return nil
}

// Stop ends the server and removes its files.
func (s *Server) Stop() {
	if s.held != nil {
		_ = s.held.Close()
	}
	if s.process != nil {
		_ = s.process.Process.Signal(syscall.SIGTERM)
		select {
		case <-s.exited:
		case <-time.After(20 * time.Second):
			_ = s.process.Process.Kill()
			<-s.exited
		}
	}
	_ = os.RemoveAll(s.dir)
}
