package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/wlab/wlab/internal/units"
)

func init() {
	register(suite{"report", "a combined log to a finished report, beside GoAccess; needs WLAB_CORPUS", reportSuite})
	register(suite{"report-large", "reports on 20M requests, beside one LRU run of cachesim", largeReports})
	register(suite{"report-estimates", "how far those reports are from the exact ones", reportEstimates})
	register(suite{"report-scale", "200M log lines from a stream to a report, within 8 GiB; needs 30 GB of disk", reportScale})
}

func reportSuite(ctx context.Context, b *bench) error {
	count := b.requests(tenBlogs)
	log, err := b.blogLines(count, repeatedAsIs)
	if err != nil {
		return err
	}
	timings, err := b.compare(ctx,
		command{b.wlab, "report", log, "-o", b.path("report")},
		command{goaccess.path, log, "--log-format=COMBINED", "--no-global-config", "--no-progress", "--process-and-exit"})
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("The blog's combined log, repeated to %s lines.", units.Count(count)), "program", "time", "CPU time", "wlab's speed-up")
	for i, name := range []string{"wlab report, finished", "GoAccess, parsing only"} {
		b.row(name, seconds(timings[i].wall), seconds(timings[i].cpu), speedUp(timings[i], timings[0]))
	}
	return nil
}

// largeInput is a trace for a report.
type largeInput struct{ name, arrow string }

func (b *bench) largeInputs(ctx context.Context) (sharedTrace, []largeInput, error) {
	z, err := b.sharedTrace(ctx)
	if err != nil {
		return z, nil, err
	}
	count := b.requests(20_000_000)
	log := cdnLog{count, count * 9 / 40}
	cdn, err := b.input(fmt.Sprintf("cdn-%d.arrow", count), func(path string) error {
		_, err := b.measureOn(ctx, log, command{b.wlab, "ingest", "-", "-o", path})
		return err
	})
	if err != nil {
		return z, nil, err
	}
	_, verdicts, err := b.verdictLog(ctx, count)
	return z, []largeInput{
		{z.String(), z.arrow},
		{fmt.Sprintf("a CDN's %s lines for %s URLs", units.Count(log.lines), units.Count(log.urls)), cdn},
		{units.Count(count) + " lines with four lifetimes", verdicts},
	}, err
}

func largeReports(ctx context.Context, b *bench) error {
	z, inputs, err := b.largeInputs(ctx)
	if err != nil {
		return err
	}
	commands := []command{cachesimCommand(z.oracle, "lru", fmt.Sprint(z.footprint/10))}
	for _, input := range inputs {
		commands = append(commands, command{b.wlab, "report", input.arrow, "-o", b.path("report-large")})
	}
	timings, err := b.compare(ctx, commands...)
	if err != nil {
		return err
	}
	b.table("From Arrow to a finished report.", "input", "time", "CPU time", "heap", "cachesim's LRU runs on the first")
	for i, input := range inputs {
		t := timings[i+1]
		b.row(input.name, seconds(t.wall), seconds(t.cpu), mebibytes(t.heap), speedUp(t, timings[0]))
	}
	return nil
}

func reportEstimates(ctx context.Context, b *bench) error {
	_, inputs, err := b.largeInputs(ctx)
	if err != nil {
		return err
	}
	b.table("The results.csv of a report against that of --exact.", "input", "time of --exact", "estimated rows", "largest error of a hit ratio or byte hit ratio")
	for _, input := range inputs {
		var ratios [2][][2]float64
		var exact timing
		for i, flag := range []string{"--exact=false", "--exact"} {
			if exact, err = b.measure(ctx, command{b.wlab, "report", input.arrow, flag, "-o", b.path("report-large")}); err != nil {
				return err
			}
			if ratios[i], err = readRatios(filepath.Join(b.path("report-large"), "results.csv")); err != nil {
				return err
			}
		}
		var estimated int
		var worst float64
		for row, got := range ratios[0] {
			if want := ratios[1][row]; got != want {
				estimated, worst = estimated+1, max(worst, math.Abs(got[0]-want[0]), math.Abs(got[1]-want[1]))
			}
		}
		b.row(input.name, seconds(exact.wall), fmt.Sprintf("%d of %d", estimated, len(ratios[0])), fmt.Sprintf("%.2f points", 100*worst))
	}
	return nil
}

// readRatios returns the hit ratio and the byte hit ratio of each row.
func readRatios(path string) ([][2]float64, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		return nil, err
	}
	ratios := make([][2]float64, len(rows)-1)
	for i, name := range []string{"hit_ratio", "byte_hit_ratio"} {
		for row := range ratios {
			if ratios[row][i], err = strconv.ParseFloat(rows[row+1][slices.Index(rows[0], name)], 64); err != nil {
				return nil, err
			}
		}
	}
	return ratios, nil
}

func reportScale(ctx context.Context, b *bench) error {
	const capped = `ulimit -d 8388608 && exec "$0" "$@"` // 8 GiB of all but mapped files
	b.table("A CDN's log from standard input to a finished report, with the heap capped at 8 GiB. One run each.",
		"lines", "URLs", "time", "heap", "times as long as a tenth")
	var tenth timing
	for _, count := range []int64{b.requests(200_000_000) / 10, b.requests(200_000_000)} {
		log := cdnLog{count, count / 5}
		t, err := b.measureOn(ctx, log, command{"sh", "-c", capped, b.wlab, "report", "-", "-o", b.path("report-scale")})
		if err != nil {
			return err
		}
		b.row(units.Count(log.lines), units.Count(log.urls), seconds(t.wall), mebibytes(t.heap), speedUp(t, tenth))
		tenth = t
	}
	return nil
}
