package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/wlab/wlab/internal/units"
)

func init() {
	register(suite{"placement", "the rate of each placement scheme and prefetcher; placing 100,000 objects on 50 servers", placementSuite})
}

var (
	layeredSchemes   = []string{"layered", "stream-lru", "stream-lfu", "layer-lfu"}
	splitSchemes     = []string{"reward-penalty", "static", "caching", "hybrid", "src"}
	prefetchPolicies = []string{"lbf", "prefetch-frequency", "news-server"}
)

func placementSuite(ctx context.Context, b *bench) error {
	z, err := b.zipf(ctx, b.requests(2_000_000), 100_000)
	if err != nil {
		return err
	}
	if err := placementRates(ctx, b, z); err != nil {
		return err
	}
	return placementGreedy(ctx, b, z)
}

// placementRates times each scheme on a large catalogue and on its paper's workload.
func placementRates(ctx context.Context, b *bench, z zipfTrace) error {
	b.table(fmt.Sprintf("One run with default parameters and caches of 5%%: on %s (topology cdn), and on as many requests from the paper's preset.", z),
		"scheme", "rate, Zipf", "preset", "rate, preset")
	rate := func(name, preset string, commandFor func(input string) command) error {
		input, err := b.input(fmt.Sprintf("%s-%d.arrow", preset, z.requests), func(path string) error {
			_, err := b.measure(ctx, command{b.wlab, "generate", "--preset", preset, "--requests", strconv.FormatInt(z.requests, 10), "-o", path})
			return err
		})
		if err != nil {
			return err
		}
		timings, err := b.compare(ctx, commandFor(z.arrow), commandFor(input))
		if err == nil {
			b.row(name, perSecond(z.requests, timings[0]), preset, perSecond(z.requests, timings[1]))
		}
		return err
	}
	for _, scheme := range slices.Concat(layeredSchemes, splitSchemes) {
		preset := "medisyn"
		if slices.Contains(layeredSchemes, scheme) {
			preset = "layered"
		}
		if err := rate(scheme, preset, func(input string) command { return b.placementCommand(input, "cdn", scheme, "5%") }); err != nil {
			return err
		}
	}
	for _, policy := range prefetchPolicies {
		if err := rate(policy, "news", func(input string) command { return b.replayCommand(input, policy, "5%") }); err != nil {
			return err
		}
	}
	return nil
}

// placementGreedy uses the oracle, which places once from the whole trace.
func placementGreedy(ctx context.Context, b *bench, z zipfTrace) error {
	b.table(fmt.Sprintf("One greedy placement of %s objects on 50 servers, with the replay of %s requests.", units.Count(z.objects), units.Count(z.requests)),
		"topology", "each server", "time", "peak memory")
	for _, topology := range []string{"cdn:clusters=5:servers=10", "as:caches=50:origins=15"} {
		for _, size := range []string{"1%", "20%"} {
			timings, err := b.compare(ctx, b.placementCommand(z.arrow, topology, "layered:gain=per-byte:oracle=true", size))
			if err != nil {
				return err
			}
			b.row(topology, size, seconds(timings[0].wall), mebibytes(timings[0].memory))
		}
	}
	return nil
}

func (b *bench) placementCommand(input, topology, scheme, size string) command {
	return command{b.wlab, "replay", input, "--topology", topology, "--routing", scheme, "--size", size, "--json"}
}
