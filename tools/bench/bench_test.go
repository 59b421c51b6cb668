package main

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/wlab/wlab/traces"
)

func TestTableShowsRatiosAndGaps(t *testing.T) {
	var out strings.Builder
	b := &bench{out: &out}
	slow, fast, skipped := timing{wall: 8 * time.Second}, timing{wall: time.Second / 2, heap: 3 << 20}, timing{}
	b.table("Caption.", "a", "b", "c")
	b.row(seconds(slow.wall), speedUp(slow, fast), mebibytes(fast.heap))
	b.row(seconds(skipped.wall), speedUp(skipped, fast), perSecond(1e6, fast))
	want := "\nCaption.\n\n| a | b | c |\n|---|--:|--:|\n| 8 s | 16× | 3 MiB |\n| – | – | 2M/s |\n"
	if out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestCompareTakesTurnsAndReportsFailure(t *testing.T) {
	var log strings.Builder
	b := &bench{dir: t.TempDir(), repeats: 2, log: &log}
	timings, err := b.compare(t.Context(), command{"go", "version"}, command{"", "absent"}, command{"go", "help"})
	if err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(string(timings[0].stdout), "go version") || timings[1].wall != 0 {
		t.Errorf("got %q, and %v for a skipped command", timings[0].stdout, timings[1].wall)
	}
	var order []string
	for line := range strings.Lines(log.String()) {
		order = append(order, line[strings.LastIndex(line, " ")+1:len(line)-1])
	}
	if got := strings.Join(order, " "); got != "version help version help" {
		t.Errorf("ran %s", got)
	}
	if _, err := b.compare(t.Context(), command{"go", "no-such-command"}); err == nil {
		t.Error("a failing command was timed")
	}
}

func TestZipfTraceFollowsItsLaw(t *testing.T) {
	b := &bench{dir: t.TempDir(), log: io.Discard}
	z, err := b.zipf(t.Context(), 100_000, 2)
	if err != nil {
		t.Fatal(err)
	}
	trace, err := traces.Open(z.arrow)
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	// The first of two objects has 1/(1 + 2^-0.9) = 65.1% of the requests.
	if top := max(trace.Counts()[0], trace.Counts()[1]); trace.Len() != 100_000 || top < 64_500 || top > 65_700 {
		t.Errorf("%d of %d requests are for the first object", top, trace.Len())
	}
}
