package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
)

var plfit = newPeer("plfit", "plfit at `PATH`")

func init() {
	register(suite{"fit", "the tail fit beside plfit, and a whole fit beside ten LRU replays", func(ctx context.Context, b *bench) error {
		if err := fitTail(ctx, b); err != nil {
			return err
		}
		return fitWhole(ctx, b)
	}})
}

// fitTail prints both programs' answers too, to show that they did the same work.
func fitTail(ctx context.Context, b *bench) error {
	n := b.requests(20_000_000) / 20
	b.table(fmt.Sprintf("%s counts from a power law. wlab fits and ranks its other laws in the same run.", units.Count(n)),
		"exponent", "plfit", "wlab", "speed-up", "xmin and alpha, plfit", "xmin and alpha, wlab")
	for _, exponent := range []float64{2.5, 1.8} {
		counts, err := b.input(fmt.Sprintf("counts-%d-%g.txt", n, exponent), func(path string) error { return writeCounts(path, n, exponent) })
		if err != nil {
			return err
		}
		timings, err := b.compare(ctx, command{plfit.path, "-b", counts}, command{b.wlab, "fit", "--counts", counts, "--json"})
		if err != nil {
			return err
		}
		var m model.Model
		if err := json.Unmarshal(timings[1].stdout, &m); err != nil {
			return err
		}
		tail := m.Popularity.PowerLawTail
		b.row(fmt.Sprint(exponent), seconds(timings[0].wall), seconds(timings[1].wall), speedUp(timings[0], timings[1]),
			plfitAnswer(timings[0]), fmt.Sprintf("%d, %.5f", tail.XMin, tail.Alpha))
	}
	return nil
}

func writeCounts(path string, n int64, exponent float64) error {
	law := rand.NewZipf(rand.New(rand.NewPCG(1, 2)), exponent, 1, 1e9)
	return atomicfile.Write(path, func(w io.Writer) error {
		buffered := bufio.NewWriter(w)
		for range n {
			fmt.Fprintln(buffered, law.Uint64()+1)
		}
		return buffered.Flush()
	})
}

// plfitAnswer reads the brief output: file, "D", alpha, xmin and more.
func plfitAnswer(t timing) string {
	_, answer, _ := strings.Cut(string(t.stdout), ": D ")
	if fields := strings.Fields(answer); len(fields) >= 2 {
		return fields[1] + ", " + fields[0]
	}
	return unknown
}

func fitWhole(ctx context.Context, b *bench) error {
	requests := b.requests(20_000_000)
	z, err := b.zipf(ctx, requests, requests/10)
	if err != nil {
		return err
	}
	timings, err := b.compare(ctx,
		b.replayCommand(z.arrow, "lru", strconv.FormatInt(z.footprint/10, 10)), command{b.wlab, "fit", z.arrow, "--json"})
	if err != nil {
		return err
	}
	replay, fit := timings[0], timings[1]
	b.table(fmt.Sprintf("%s, from Arrow. The fit includes the twin's locality.", z), "one LRU replay", "whole fit", "fit, in replays", "heap of the fit")
	b.row(seconds(replay.wall), seconds(fit.wall), fmt.Sprintf("%.1f", fit.wall.Seconds()/replay.wall.Seconds()), mebibytes(fit.heap))
	return nil
}
