package topology

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

// A kind reads its parameters and returns what builds the graph, so that a
// spec can be checked without building anything.
type (
	kind    func(args *spec.Args) builder
	builder func(g *Graph, random *rand.Rand) error
)

var kinds = spec.Table[kind]{Kind: "topology", Rows: []spec.Row[kind]{
	row("cdn", "Clusters of edge servers; their representatives form a ring and reach the origin", cdn, cdnParams...),
	row("cluster", "One fully connected cluster of edge servers, each linked to the origin", cluster, clusterParams...),
	row("tiers", "Edge servers, a parent for each region and an origin shield, with a size and a policy for each tier", tiers, tiersParams...),
	row("path", "One client, a line of caches, one origin", path, pathParams...),
	row("tree", "A complete tree of caches with the origin above its root and a client at each leaf", tree, treeParams...),
	row("transit-stub", "Three tiers of random domains with hierarchical ids; caches at the access routers", transitStub, transitStubParams...),
	row("random", "A random tree with extra links; clients at the caches", randomGraph, randomParams...),
	row("as", "A power-law graph like that of the Internet's autonomous systems", autonomousSystems, autonomousParams...),
	row("graphml", "A GraphML file, written as FILE.graphml or FILE.graphml:key=value", nil, backboneParams...),
	row("gml", "A GML file, written as FILE.gml", nil, backboneParams...),
	row("rocketfuel", "A Rocketfuel map or list of latencies, written as FILE.cch or latencies.intra", nil, backboneParams...),
}}

var commonParams = []catalog.Param{
	param("streams", "0", "requests that a server streams at once; 0 is no limit"),
	param("bandwidth", strconv.Itoa(defaultBandwidth), "Mbit/s of each link"),
	param("skew", "0", "the i-th client node gets demand in proportion to 1/i^skew"),
	param("message", "0", "bytes that a request, query or update adds to a link's traffic"),
}

func row(name, summary string, value kind, params ...catalog.Param) spec.Row[kind] {
	entry := catalog.Entry{Name: name, Summary: summary, Params: slices.Concat(params, commonParams)}
	return spec.Row[kind]{Entry: entry, Value: value}
}

func param(name, value, help string) catalog.Param {
	return catalog.Param{Name: name, Default: value, Help: help}
}

// Kinds describes the topologies that Load knows.
func Kinds() []catalog.Entry { return kinds.Entries() }

// Check reports what is wrong with a spec. It does not open a file.
func Check(s string) error {
	_, err := parse(s)
	return err
}

// Load builds the graph that a spec names, or reads a file. The seed
// decides the shape of the random kinds.
func Load(s string, seed uint64) (*Graph, error) {
	p, err := parse(s)
	if err != nil {
		return nil, err
	}
	g := &Graph{Name: p.name, MessageSize: p.message}
	const stream = 0x746f706f // keeps these draws apart from others with the same seed
	if err := p.build(g, rand.New(rand.NewPCG(seed, stream))); err != nil {
		return nil, err
	}
	p.fillDefaults(g)
	return g, nil
}

var fileSpec = regexp.MustCompile(`(?is)^(.*\.(?:graphml|xml|gml|cch|intra))(:[^/\\]*)?$`)

// File returns the file that a spec reads, or "" for a generated topology.
func File(s string) string {
	if match := fileSpec.FindStringSubmatch(s); match != nil {
		return match[1]
	}
	if kinds.Has(s) {
		return ""
	}
	if _, err := os.Stat(s); err == nil || strings.ContainsAny(s, `/\`) {
		return s
	}
	return ""
}

// plan is a parsed spec.
type plan struct {
	name            string
	build           builder
	streams         int
	bandwidth, skew float64
	message         int64
}

func parse(s string) (*plan, error) {
	file, choice := File(s), s
	if file != "" {
		choice = "graphml" + s[len(file):]
	}
	read, args, err := kinds.Parse(choice)
	if err != nil {
		return nil, err
	}
	p := &plan{
		name:      args.String(),
		streams:   args.Int("streams", 0, math.MaxInt32),
		bandwidth: args.Float("bandwidth", minBandwidth, math.MaxFloat64),
		skew:      args.Float("skew", 0, 10),
		message:   args.Bytes("message"),
	}
	switch {
	case file != "":
		p.name = s
		b := readBackbone(args)
		p.build = func(g *Graph, _ *rand.Rand) error { return readFile(g, file, b) }
	case read == nil:
		return nil, fmt.Errorf("topology %s: give the file's name in its place, such as network.graphml, network.gml or 1221/latencies.intra", args.Name())
	default:
		p.build = read(args)
	}
	return p, args.Err()
}

// Bandwidths are in Mbit/s.
const (
	minBandwidth     = 1e-6
	defaultBandwidth = 1000
)

// fillDefaults sets what the generator or the file left open.
func (p *plan) fillDefaults(g *Graph) {
	rank := 0.0
	for i := range g.Nodes {
		node := &g.Nodes[i]
		if node.Cache && node.Streams == 0 {
			node.Streams = p.streams
		}
		if node.Role == Client {
			rank++
			if node.Weight == 0 {
				node.Weight = math.Pow(rank, -p.skew)
			}
		}
	}
	for i := range g.Links {
		link := &g.Links[i]
		if link.Bandwidth == 0 {
			link.Bandwidth = p.bandwidth
		}
		if link.Tier == 0 {
			link.Tier = tierBetween(g.Nodes[link.A].Role, g.Nodes[link.B].Role)
		}
	}
}

func tierBetween(a, b Role) int {
	switch {
	case a == Client || b == Client:
		return accessTier
	case a == Origin || b == Origin:
		return coreTier
	}
	return regionalTier
}

// delayParam reads a delay written in milliseconds or with a unit.
func delayParam(args *spec.Args, name string) time.Duration {
	delay, ok := parseDelay(args.Text(name))
	if !ok {
		args.Reject(name, "a delay of at most an hour, such as 5ms")
	}
	return delay
}

func originCount(args *spec.Args) int { return args.Int("origins", 1, 1000) }

// limitSize rejects a graph that is too large, blaming the first of the named
// parameters that the user gave.
func limitSize(args *spec.Args, nodes, links float64, names ...string) {
	if nodes > maxNodes || links > maxLinks {
		for _, name := range names {
			if args.Given(name) {
				args.Reject(name, fmt.Sprintf("a graph of at most %d nodes and %d links", maxNodes, maxLinks))
			}
		}
	}
}
