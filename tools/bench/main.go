// Command bench measures wlab beside the tools it replaces, whole process
// against whole process, and prints the tables of docs/performance.md.
//
//	go run ./tools/bench --cachesim PATH replay
//
// It builds wlab, makes its own inputs, and takes turns between the programs so
// that a slow minute of the machine falls on all alike. The other tools are
// given by path; without one, its columns stay empty. A suite is one file that
// registers itself.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
)

// suite is one benchmark, which prints one or more tables.
type suite struct {
	name, summary string
	run           func(ctx context.Context, b *bench) error
}

var suites []suite

func register(s suite) { suites = append(suites, s) }

// peer is another tool. Its path is empty unless its flag was given.
type peer struct{ name, help, path string }

var peers []*peer

// newPeer declares the flag --name PATH. Call it for a package-level variable.
func newPeer(name, help string) *peer {
	p := &peer{name: name, help: help}
	peers = append(peers, p)
	return p
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, pflag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out, log io.Writer) error {
	b := &bench{out: out, log: log}
	fs := pflag.NewFlagSet("bench", pflag.ContinueOnError)
	fs.SortFlags = false
	fs.Usage = func() { printUsage(log, fs) }
	requests := fs.String("requests", "0", "use `N` requests or lines (default: each suite's own)")
	fs.IntVar(&b.repeats, "repeats", 3, "run each command `N` times and report the median")
	fs.StringVar(&b.dir, "dir", "", "keep the inputs in `DIR` and reuse them (default: a temporary folder)")
	fs.StringVar(&b.wlab, "wlab", "", "measure the binary at `PATH` (default: build this checkout)")
	for _, p := range peers {
		fs.StringVar(&p.path, p.name, "", p.help)
	}
	err := fs.Parse(args)
	if err != nil {
		return err
	}
	if b.requestsFlag, err = units.ParseCount(*requests); err != nil {
		return fmt.Errorf("--requests: %w", err)
	}
	if b.repeats < 1 {
		return errors.New("--repeats must be at least 1")
	}
	chosen, err := choose(fs.Args())
	if err != nil {
		return err
	}
	cleanUp, err := b.prepare(ctx)
	defer cleanUp()
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s. Times are the median of %s.\n", describeMachine(), units.Plural(int64(b.repeats), "run"))
	for _, s := range chosen {
		fmt.Fprintf(out, "\n### %s\n", s.name)
		if err := s.run(ctx, b); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func choose(names []string) ([]suite, error) {
	var known []string
	for _, s := range suites {
		known = append(known, s.name)
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("name one or more suites: %s", strings.Join(known, ", "))
	}
	var chosen []suite
	for _, name := range names {
		index := slices.Index(known, name)
		if index < 0 {
			return nil, spec.Unknown("suite", name, known)
		}
		chosen = append(chosen, suites[index])
	}
	return chosen, nil
}

func printUsage(w io.Writer, fs *pflag.FlagSet) {
	fmt.Fprint(w, "Usage: go run ./tools/bench [flags] SUITE...\n\nSuites:\n")
	list := table.New()
	for _, s := range suites {
		list.Row("  "+s.name, s.summary)
	}
	_ = list.Write(w) // nowhere to report a failure to print help
	fmt.Fprintf(w, "\nFlags:\n%s", fs.FlagUsages())
}
