package compare_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wlab/wlab/compare"
	"github.com/wlab/wlab/generate"
)

// Two draws from one model are alike, and caches can hardly tell them apart.
func Example() {
	ctx := context.Background()
	m, err := generate.Preset("zipf")
	if err != nil {
		log.Fatal(err)
	}
	original, err := generate.Trace(ctx, m, generate.Options{Requests: 50_000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	defer original.Close()
	synthetic, err := generate.Trace(ctx, m, generate.Options{Requests: 50_000, Seed: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer synthetic.Close()

	result, err := compare.Run(ctx, original, synthetic, compare.Options{Policies: []string{"lru", "sieve"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, curve := range result.Curves {
		fmt.Printf("%s is within two points: %t\n", curve.Name(), curve.Mean < 0.02)
	}
	// Output:
	// lru is within two points: true
	// sieve is within two points: true
}
