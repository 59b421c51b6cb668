// Command wlab analyses access logs, fits workload models to them, generates
// synthetic traces, and replays traces against caching and routing policies.
//
// Run "wlab help" for the commands, or "wlab report" to see them at work on a
// built-in sample.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/progress"
	"github.com/wlab/wlab/internal/text"
)

const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

func main() {
	memory.LimitHeap()
	os.Exit(run(interruptContext(), os.Args[1:], os.Stdout, os.Stderr))
}

// interruptContext ends at the first Ctrl-C, so that work can stop in order.
// The second exits at once. Neither leaves a partial file.
func interruptContext() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		cancel()
		<-signals
		atomicfile.Abandon()
		os.Exit(exitFailed)
	}()
	return ctx
}

// run carries out one command line and returns its exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	display := progress.New(stderr)
	defer display.Clear()
	out := &checkedWriter{w: display.Above(stdout)}
	app := &app{stdout: out, stderr: display.Above(stderr), display: display}

	err := dispatch(ctx, app, args)
	if err == nil && out.err != nil {
		err = fmt.Errorf("cannot write the results: %w", out.err)
	}
	if err == nil {
		return exitDone
	}
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	fmt.Fprintln(app.stderr, "wlab:", text.PrintableLines(option.WithFlags(err)))
	if _, wrongUsage := errors.AsType[usageErr](err); wrongUsage {
		fmt.Fprintf(app.stderr, "Run '%s --help' for usage.\n", app.invocation)
		return exitUsage
	}
	return exitFailed
}

// checkedWriter remembers a failed write, so that results lost to a full disk
// fail the command even where it printed without checking.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	if err != nil {
		c.err = err
	}
	return n, err
}
