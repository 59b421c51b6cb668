package main

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

// The flags that several commands take are declared here, so that each is
// spelled, explained and read in one way.

func addSeedFlag(fs *pflag.FlagSet, seed *uint64) {
	fs.Uint64Var(seed, "seed", 1, "start random choices from `N`")
}

func addUnitFlag(fs *pflag.FlagSet, unit *replay.Unit) {
	fs.StringVar((*string)(unit), "unit", "", "the `UNIT` of cache sizes: bytes or objects (default: bytes, if there are sizes)")
}

func addPolicyFlag(fs *pflag.FlagSet, policies *[]string, defaults string) {
	fs.StringArrayVarP(policies, "policy", "p", nil, "the cache `POLICIES`, or all (default: "+defaults+")")
}

func addSizeFlag(fs *pflag.FlagSet, sizes *[]string, defaults string) {
	fs.StringArrayVarP(sizes, "size", "s", nil, "the cache `SIZES`, as amounts or shares of the footprint (default: "+defaults+")")
}

func addPlotsFlag(fs *pflag.FlagSet, dir *string) {
	fs.StringVar(dir, "plots", "", "draw charts into `DIR`")
}

func addNoTitleFlag(fs *pflag.FlagSet, noTitle *bool) {
	fs.BoolVar(noTitle, "no-title", false, "draw charts without title and subtitle")
}

// addOutputFlag declares -o. What *path holds is the default.
func addOutputFlag(fs *pflag.FlagSet, path *string, what string) {
	fs.StringVarP(path, "output", "o", *path, "write "+what)
}

func addTraceOutputFlag(fs *pflag.FlagSet, path *string) {
	addOutputFlag(fs, path, "the trace to `FILE`: .arrow, .parquet, .csv, .oracleGeneral or .log, optionally with .zst or .gz")
}

func addMemoryFlag(fs *pflag.FlagSet, limit *string) {
	fs.StringVar(limit, "memory", "", "keep the running caches within `SIZE` (default: most of what is free)")
}

func parseMemory(s string) (int64, error) {
	if s == "" {
		return 0, nil
	}
	limit, err := units.ParseBytes(s)
	if err != nil || limit == 0 {
		return 0, usageErrorf("--memory %q: want a size above zero, such as 4GiB", s)
	}
	return limit, nil
}

// splitList joins the values of a flag that may be repeated and may hold commas.
func splitList(flag string, values []string) ([]string, error) {
	var items []string
	for _, value := range values {
		parts := strings.Split(value, ",")
		if _, err := os.Stat(value); err == nil {
			parts = []string{value}
		}
		for _, item := range parts {
			if item = strings.TrimSpace(item); item == "" {
				return nil, usageErrorf("--%s %q: an entry is empty", flag, value)
			}
			if !slices.Contains(items, item) {
				items = append(items, item)
			}
		}
	}
	return items, nil
}
