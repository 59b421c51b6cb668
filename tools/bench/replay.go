package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

var cachesim = newPeer("cachesim", "libCacheSim's cachesim at `PATH`")

func init() {
	register(suite{"replay", "five policies beside cachesim, from Arrow and from oracleGeneral", replayCore})
	register(suite{"replay-formats", "LRU beside cachesim, from compressed oracleGeneral and from Parquet", replayFormats})
	register(suite{"replay-policies", "every other policy that cachesim has too", replayOthers})
	register(suite{"replay-grid", "five policies at eight sizes beside cachesim: time and memory", replayGrid})
	register(suite{"replay-scale", "time and heap as the trace grows tenfold, to 200M requests", replayScale})
}

var (
	corePolicies  = []string{"lru", "fifo", "sieve", "s3fifo", "arc"}
	otherPolicies = []string{
		"clock", "lfu", "belady", "random", "size", "slru", "2q", "lirs", "lfuda",
		"gdsf", "hyperbolic", "lhd", "lecar", "qdlp", "wtinylfu", "belady-size",
	}
)

// sharedTrace is the same requests in each program's own format.
type sharedTrace struct {
	zipfTrace
	oracle string
}

func (b *bench) sharedTrace(ctx context.Context) (sharedTrace, error) {
	requests := b.requests(20_000_000)
	z, err := b.zipf(ctx, requests, requests/10)
	if err != nil {
		return sharedTrace{}, err
	}
	oracle, err := b.convert(ctx, z, ".oracleGeneral")
	return sharedTrace{z, oracle}, err
}

func (b *bench) replayCommand(input, policies, sizes string) command {
	return command{b.wlab, "replay", input, "--policy", policies, "--size", sizes, "--json"}
}

func cachesimCommand(input, policies, sizes string) command {
	return command{
		cachesim.path, input, "oracleGeneral", strings.ReplaceAll(policies, "-", ""), sizes,
		"--num-thread", strconv.Itoa(runtime.NumCPU()),
	}
}

func replayCore(ctx context.Context, b *bench) error   { return replayEach(ctx, b, corePolicies) }
func replayOthers(ctx context.Context, b *bench) error { return replayEach(ctx, b, otherPolicies) }

// replayEach prints both programs' miss ratios too, to show that they did the same work.
func replayEach(ctx context.Context, b *bench, policies []string) error {
	t, err := b.sharedTrace(ctx)
	if err != nil {
		return err
	}
	size := strconv.FormatInt(t.footprint/10, 10)
	b.table(fmt.Sprintf("%s, one cache of 10%% of the footprint.", t),
		"policy", "cachesim", "wlab, Arrow", "speed-up", "wlab, oracleGeneral", "speed-up", "miss ratio, cachesim", "miss ratio, wlab")
	meanLog := 0.0
	for _, policy := range policies {
		timings, err := b.compare(ctx,
			cachesimCommand(t.oracle, policy, size), b.replayCommand(t.arrow, policy, size), b.replayCommand(t.oracle, policy, size))
		if err != nil {
			return err
		}
		theirs, arrow, oracle := timings[0], timings[1], timings[2]
		ours, err := missRatio(arrow, oracle)
		if err != nil {
			return fmt.Errorf("%s: %w", policy, err)
		}
		b.row(policy, seconds(theirs.wall), seconds(arrow.wall), speedUp(theirs, arrow),
			seconds(oracle.wall), speedUp(theirs, oracle), peerMissRatio(theirs), ours)
		meanLog += math.Log(float64(theirs.wall)/float64(arrow.wall)) / float64(len(policies))
	}
	if cachesim.path != "" {
		b.row("geometric mean", "", "", figure(math.Exp(meanLog), "×"), "", "", "", "")
	}
	return nil
}

// replayFormats gives cachesim the compressed file where wlab gets it, and else its fastest.
func replayFormats(ctx context.Context, b *bench) error {
	t, err := b.sharedTrace(ctx)
	if err != nil {
		return err
	}
	size := strconv.FormatInt(t.footprint/10, 10)
	b.table(fmt.Sprintf("%s, LRU at 10%% of the footprint.", t),
		"wlab reads", "cachesim reads", "cachesim", "wlab", "speed-up", "miss ratio, cachesim", "miss ratio, wlab")
	for _, formats := range [][2]string{{".oracleGeneral.zst", ".oracleGeneral.zst"}, {".parquet", ".oracleGeneral"}} {
		var inputs [2]string
		for i, extension := range formats {
			if inputs[i], err = b.convert(ctx, t.zipfTrace, extension); err != nil {
				return err
			}
		}
		timings, err := b.compare(ctx,
			cachesimCommand(inputs[1], "lru", size), b.replayCommand(inputs[0], "lru", size), b.replayCommand(t.arrow, "lru", size))
		if err != nil {
			return err
		}
		theirs, ours := timings[0], timings[1]
		misses, err := missRatio(timings[2], ours)
		if err != nil {
			return fmt.Errorf("%s: %w", formats[0], err)
		}
		b.row(formats[0], formats[1], seconds(theirs.wall), seconds(ours.wall), speedUp(theirs, ours), peerMissRatio(theirs), misses)
	}
	return nil
}

// missRatio reads the result that wlab printed, which must be the same from both formats.
func missRatio(arrow, oracle timing) (string, error) {
	if string(arrow.stdout) != string(oracle.stdout) {
		return "", fmt.Errorf("the two formats gave different results:\n%s%s", arrow.stdout, oracle.stdout)
	}
	var results [1]replay.Result
	if err := json.Unmarshal(arrow.stdout, &results); err != nil {
		return "", err
	}
	return fmt.Sprintf("%.4f", 1-results[0].HitRatio()), nil
}

var peerResult = regexp.MustCompile(` req, miss ratio ([\d.]+)`)

func peerMissRatio(t timing) string {
	if match := peerResult.FindSubmatch(t.stdout); match != nil {
		return string(match[1])
	}
	return unknown
}

func replayGrid(ctx context.Context, b *bench) error {
	t, err := b.sharedTrace(ctx)
	if err != nil {
		return err
	}
	var capacities []string
	for _, perMille := range []int64{1, 3, 10, 30, 100, 200, 400, 800} {
		capacities = append(capacities, strconv.FormatInt(t.footprint*perMille/1000, 10))
	}
	policies, sizes := strings.Join(corePolicies, ","), strings.Join(capacities, ",")
	timings, err := b.compare(ctx,
		cachesimCommand(t.oracle, policies, sizes), b.replayCommand(t.arrow, policies, sizes), b.replayCommand(t.oracle, policies, sizes))
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("%s; %s at eight sizes from 0.1%% to 80%% of the footprint, on all cores.", t, strings.Join(corePolicies, ", ")),
		"program", "time", "speed-up", "peak memory", "of which heap")
	for i, name := range []string{"cachesim", "wlab, Arrow", "wlab, oracleGeneral"} {
		b.row(name, seconds(timings[i].wall), speedUp(timings[0], timings[i]), mebibytes(timings[i].memory), mebibytes(timings[i].heap))
	}
	return nil
}

func replayScale(ctx context.Context, b *bench) error {
	most := b.requests(200_000_000)
	objects := most / 100
	b.table(fmt.Sprintf("Zipf(0.9) requests over %s objects from Arrow, one cache of 10%% of the footprint.", units.Count(objects)),
		"policy", "requests", "time", "rate", "heap")
	policies := []string{"lru", "s3fifo", "belady"}
	var commands []command
	var counts []int64
	for _, policy := range policies {
		for _, requests := range []int64{most / 10, most} {
			z, err := b.zipf(ctx, requests, objects)
			if err != nil {
				return err
			}
			commands, counts = append(commands, b.replayCommand(z.arrow, policy, "10%")), append(counts, requests)
		}
	}
	timings, err := b.compare(ctx, commands...)
	for i, t := range timings {
		b.row(policies[i/2], units.Count(counts[i]), seconds(t.wall), perSecond(counts[i], t), mebibytes(t.heap))
	}
	return err
}
