package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/topology"
)

const (
	defaultPolicies     = "lru,fifo,s3fifo,sieve,arc,belady"
	defaultSizes        = "0.1%,0.3%,1%,3%,10%,30%"
	defaultNetworkSizes = "1%,5%"
)

// gridFlags are the flags that say which runs replay makes.
type gridFlags struct {
	policies, sizes, topologies, schemes []string
	admission, ttl, chunk, prefix        []string
	base                                 replay.Setup
}

func addGridFlags(fs *pflag.FlagSet) *gridFlags {
	g := &gridFlags{}
	addPolicyFlag(fs, &g.policies, defaultPolicies+"; in a network lru")
	addSizeFlag(fs, &g.sizes, defaultSizes+"; in a network its own, or "+defaultNetworkSizes)
	addUnitFlag(fs, &g.base.Unit)
	fs.StringVar((*string)(&g.base.Warmup), "warmup", "", "do not count the first `PERIOD`: 10000 requests, 10% or 1h")
	fs.StringVar((*string)(&g.base.Window), "window", "", "also report each `PERIOD`: 10000 requests, 1% or 1h")
	fs.StringArrayVar(&g.admission, "admission", nil, "put each of these `FILTERS` before every policy: second-hit, size:limit=1MiB, probability:p=0.5, tinylfu, adaptsize")
	fs.StringArrayVar(&g.ttl, "ttl", nil, "expire objects this `DURATION` after they were stored, or with logged when the log says")
	fs.StringArrayVar(&g.chunk, "chunk", nil, "cache in chunks of `SIZE`, fetching only those that were sent")
	fs.StringArrayVar(&g.prefix, "prefix", nil, "cache only the first `SIZE` of each object: 4MiB or 10%")
	fs.StringArrayVar(&g.topologies, "topology", nil, "the `NETWORK`: a GraphML, GML or Rocketfuel file, or a name like tree:depth=3 (default with --routing: cdn)")
	fs.StringArrayVar(&g.schemes, "routing", nil, "the routing `SCHEMES`, or all (default with --topology: lce)")
	fs.StringVar(&g.base.Sites, "sites", "", "put the log's sites at the network's nodes by this `FILE` of site,node lines")
	fs.StringVar(&g.base.Assignment, "assignment", "", "give objects their origin, or their cache under hash routing, by this `FILE` of object,node lines")
	addSeedFlag(fs, &g.base.Seed)
	return g
}

// grid returns the runs that the flags ask for, and warns of any that "all" leaves out.
func (g *gridFlags) grid(app *app) (replay.Grid, error) {
	var problems []error
	list := func(flag string, values []string) []string {
		items, err := splitList(flag, values)
		problems = append(problems, err)
		return items
	}
	grid := replay.Grid{
		Topologies: list("topology", g.topologies), Schemes: list("routing", g.schemes), Policies: list("policy", g.policies),
		Parameters: []replay.Parameter{
			{Name: "admit", Values: list("admission", g.admission)}, {Name: "ttl", Values: list("ttl", g.ttl)},
			{Name: "chunk", Values: list("chunk", g.chunk)}, {Name: "prefix", Values: list("prefix", g.prefix)},
		},
		Sizes: list("size", g.sizes), DefaultSizes: strings.Split(defaultSizes, ","), Base: g.base,
	}
	switch {
	case len(grid.Topologies)+len(grid.Schemes) > 0:
		grid.DefaultSizes = strings.Split(defaultNetworkSizes, ",")
	case g.base.Sites != "" || g.base.Assignment != "":
		return grid, usageErrorf("--sites and --assignment need a network; add --topology or --routing")
	case len(grid.Policies) == 0:
		grid.Policies = strings.Split(defaultPolicies, ",")
	}
	if err := errors.Join(problems...); err != nil {
		return grid, err
	}
	// The faults of a graph's file are not those of the command line.
	for _, network := range grid.Topologies {
		if topology.File(network) != "" && topology.Check(network) == nil {
			if _, err := topology.Load(network, g.base.Seed); err != nil {
				return grid, err
			}
		}
	}
	_, leftOut, err := grid.Setups()
	for _, reason := range leftOut {
		app.warnf("%v", reason)
	}
	// Nor are those of the maps of sites and objects.
	plain := grid
	if plain.Base.Sites, plain.Base.Assignment = "", ""; err != nil && plain.Check() == nil {
		return grid, err
	}
	return grid, usageError(err)
}

// gridFiles returns the files that a grid reads.
func gridFiles(grid replay.Grid) (files []string) {
	for _, network := range grid.Topologies {
		if file := topology.File(network); file != "" {
			files = append(files, file)
		}
	}
	return slices.DeleteFunc(append(files, grid.Base.Sites, grid.Base.Assignment), func(file string) bool { return file == "" })
}
