package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"io"
	"os"
	"strconv"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
)

func init() {
	register(suite{"video", "sessions to players' requests, and logs of those back to sessions", video})
}

// requestsPerSession is about what hls-vod gives as HLS.
const requestsPerSession = 140

func video(ctx context.Context, b *bench) error {
	sessions := max(b.requests(5_000_000)/requestsPerSession, 1)
	defer os.Remove(b.path(generatedTrace))
	if err := deliveryRates(ctx, b, sessions); err != nil {
		return err
	}
	return sessionRates(ctx, b, sessions)
}

func (b *bench) deliverCommand(preset, how string, sessions int64, output string, flags ...string) command {
	return append(command{b.wlab, "generate", "--json", "--preset", preset, "--deliver", how, "-n", strconv.FormatInt(max(sessions, 1), 10), "-o", output}, flags...)
}

// rowsOf reads the number of rows that a command wrote.
func rowsOf(t timing) (int64, error) {
	var written struct{ Requests int64 }
	err := json.Unmarshal(t.stdout, &written)
	return written.Requests, err
}

func deliveryRates(ctx context.Context, b *bench, sessions int64) error {
	names := []string{"hls-vod as HLS", "hls-vod as DASH", "hls-vod in ranges", "hls-live as HLS"}
	timings, err := b.compare(ctx,
		b.deliverCommand("hls-vod", "hls", sessions, generatedTrace), b.deliverCommand("hls-vod", "dash", sessions/2, generatedTrace),
		b.deliverCommand("hls-vod", "ranges", sessions, generatedTrace), b.deliverCommand("hls-live", "hls", sessions/8, generatedTrace))
	if err != nil {
		return err
	}
	b.table("Sessions, delivered and written to Arrow.", "workload", "requests", "time", "rate", "heap")
	for i, t := range timings {
		requests, err := rowsOf(t)
		if err != nil {
			return err
		}
		b.row(names[i], units.Count(requests), seconds(t.wall), perSecond(requests, t), mebibytes(t.heap))
	}
	return nil
}

// sessionRates has two logs with the same objects and as many sessions open at a
// time, one four times as long, to show what the heap follows.
func sessionRates(ctx context.Context, b *bench, sessions int64) error {
	type log struct {
		name, preset string
		sessions     int64
		flags        []string
		signed       bool
	}
	small := []string{"--set", "objects=100", "--set", "rate=0.25", "--set", "rhythm=flat"}
	var rows [][]string
	for i, l := range []log{
		{name: "hls-vod", preset: "hls-vod", sessions: sessions},
		{name: "hls-vod, a token in each path", preset: "hls-vod", sessions: sessions / 2, signed: true},
		{name: "hls-live", preset: "hls-live", sessions: sessions / 8},
		{name: "100 titles", preset: "hls-vod", sessions: sessions / 2, flags: small},
		{name: "100 titles, four times as long", preset: "hls-vod", sessions: 2 * sessions, flags: small},
	} {
		path, err := b.input(fmt.Sprintf("video-%d-%d.log", i, sessions), func(path string) error {
			if _, err := b.measure(ctx, b.deliverCommand(l.preset, "hls", l.sessions, path, l.flags...)); err != nil || !l.signed {
				return err
			}
			return signPaths(path)
		})
		if err != nil {
			return err
		}
		ingest := func(flags ...string) command {
			return append(command{b.wlab, "ingest", "--json", path, "-o", generatedTrace}, flags...)
		}
		timings, err := b.compare(ctx, ingest(), ingest("--sessions"))
		if err != nil {
			return err
		}
		row := []string{l.name}
		for _, t := range timings {
			written, err := rowsOf(t)
			if err != nil {
				return err
			}
			row = append(row, units.Count(written), seconds(t.wall), mebibytes(t.heap))
		}
		rows = append(rows, append(row, fmt.Sprintf("%.2f", timings[1].wall.Seconds()/timings[0].wall.Seconds())))
	}
	b.table("An HLS log to Arrow, as it is and with `--sessions`.", "log", "requests", "time", "heap", "sessions", "time", "heap", "ratio of times")
	for _, row := range rows {
		b.row(row...)
	}
	return nil
}

// signPaths puts a token for the client at the start of each path of a log.
func signPaths(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return atomicfile.Write(path, func(w io.Writer) error {
		lines := bufio.NewScanner(file)
		for lines.Scan() {
			client, _, _ := bytes.Cut(lines.Bytes(), []byte(" "))
			before, after, _ := bytes.Cut(lines.Bytes(), []byte("GET "))
			token := fnv.New64a()
			_, _ = token.Write(client)
			if _, err := fmt.Fprintf(w, "%sGET /%016x%s\n", before, token.Sum64(), after); err != nil {
				return err
			}
		}
		return lines.Err()
	})
}
