package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/units"
)

// unknown fills the cell of something that was not measured.
const unknown = "–"

// table starts a Markdown table under a sentence that says what was measured.
func (b *bench) table(caption string, header ...string) {
	fmt.Fprintf(b.out, "\n%s\n\n", caption)
	b.row(header...)
	fmt.Fprintf(b.out, "|---|%s\n", strings.Repeat("--:|", len(header)-1))
}

// row prints a row at once, so that an interrupted suite keeps what it has.
func (b *bench) row(cells ...string) { fmt.Fprintf(b.out, "| %s |\n", strings.Join(cells, " | ")) }

func seconds(d time.Duration) string { return figure(d.Seconds(), " s") }

func mebibytes(n int64) string { return figure(float64(n)/(1<<20), " MiB") }

// speedUp says how many times as fast ours was as theirs.
func speedUp(theirs, ours timing) string {
	if ours.wall == 0 {
		return unknown
	}
	return figure(float64(theirs.wall)/float64(ours.wall), "×")
}

// perSecond gives a rate in millions.
func perSecond(count int64, t timing) string {
	if t.wall == 0 {
		return unknown
	}
	return figure(float64(count)/1e6/t.wall.Seconds(), "M/s")
}

func figure(x float64, unit string) string {
	if x == 0 {
		return unknown
	}
	return units.Figures(x) + unit
}
