package main

import (
	"context"
	"fmt"
)

func init() {
	register(suite{"policies", "the adaptive and learning policies and the bound, beside LRU", timePolicies})
}

func timePolicies(ctx context.Context, b *bench) error {
	requests := b.requests(2_000_000)
	z, err := b.zipf(ctx, requests, requests/10)
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("%s, one cache of 10%% of the footprint.", z), "policy", "time", "microseconds a request", "miss ratio")
	for _, policy := range []string{"lru", "wtinylfu-adaptive", "cacheus", "lrb", "pfoo-l"} {
		timings, err := b.compare(ctx, b.replayCommand(z.arrow, policy, "10%"))
		if err != nil {
			return err
		}
		misses, err := missRatio(timings[0], timings[0])
		if err != nil {
			return fmt.Errorf("%s: %w", policy, err)
		}
		b.row(policy, seconds(timings[0].wall), figure(1e6*timings[0].wall.Seconds()/float64(requests), ""), misses)
	}
	return nil
}
