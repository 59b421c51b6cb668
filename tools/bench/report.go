package main

import (
	"context"
	"fmt"

	"github.com/wlab/wlab/internal/units"
)

func init() {
	register(suite{"report", "a combined log to a finished report, beside GoAccess; needs WLAB_CORPUS", reportSuite})
	register(suite{"report-large", "reports on 20M requests, beside one LRU run of cachesim", largeReports})
	register(suite{"report-scale", "200M log lines from a stream to a report, within 8 GiB; needs 60 GB of disk", reportScale})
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

func largeReports(ctx context.Context, b *bench) error {
	count := b.requests(20_000_000)
	z, err := b.zipf(ctx, count, count/10)
	if err != nil {
		return err
	}
	oracle, err := b.convert(ctx, z, ".oracleGeneral")
	if err != nil {
		return err
	}
	log := cdnLog{count, count * 9 / 40}
	cdn, err := b.input(fmt.Sprintf("cdn-%d.arrow", count), func(path string) error {
		_, err := b.measureOn(ctx, log, command{b.wlab, "ingest", "-", "-o", path})
		return err
	})
	if err != nil {
		return err
	}
	timings, err := b.compare(ctx, cachesimCommand(oracle, "lru", fmt.Sprint(z.footprint/10)),
		command{b.wlab, "report", z.arrow, "-o", b.path("report-zipf")}, command{b.wlab, "report", cdn, "-o", b.path("report-cdn")})
	if err != nil {
		return err
	}
	b.table("From Arrow to a finished report.", "input", "time", "CPU time", "heap", "cachesim's LRU runs on the first")
	for i, name := range []string{z.String(), fmt.Sprintf("a CDN's %s lines for %s URLs", units.Count(log.lines), units.Count(log.urls))} {
		t := timings[i+1]
		b.row(name, seconds(t.wall), seconds(t.cpu), mebibytes(t.heap), speedUp(t, timings[0]))
	}
	return nil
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
