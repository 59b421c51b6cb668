package topology

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
)

// Complete checks a graph that a program has built, and returns a copy that is
// ready to run. As for a file, it keeps the largest connected part, gives every
// router a cache if none has one, and adds clients and an origin to a graph of
// routers alone. A zero Weight, Bandwidth or Tier gets its default.
func (g *Graph) Complete() (*Graph, error) {
	if err := g.checkFields(); err != nil {
		return nil, err
	}
	ready := *g
	ready.Nodes, ready.Links, ready.Warnings = slices.Clone(g.Nodes), slices.Clone(g.Links), slices.Clone(g.Warnings)
	for i := range ready.Nodes {
		node := &ready.Nodes[i]
		node.Cache = node.Cache || node.Capacity > 0
	}
	if err := ready.complete(backbone{origins: 1, delay: backboneOriginDelay}); err != nil {
		return nil, err
	}
	(&plan{bandwidth: defaultBandwidth}).fillDefaults(&ready)
	return &ready, nil
}

func (g *Graph) checkFields() error {
	if len(g.Nodes) == 0 || len(g.Nodes) > maxNodes || len(g.Links) > maxLinks || g.MessageSize < 0 {
		return fmt.Errorf("a graph needs 1 to %d Nodes, at most %d Links, and a MessageSize of at least 0", maxNodes, maxLinks)
	}
	named := map[string]bool{"": true}
	for i, n := range g.Nodes {
		switch {
		case named[n.Name]:
			return fmt.Errorf("node %d needs a Name of its own, not %s", i, quote(n.Name))
		case n.Role > Origin:
			return fmt.Errorf("node %s has an unknown Role", quote(n.Name))
		case n.Role != Router && (n.Cache || n.Capacity != 0):
			return fmt.Errorf("node %s has a cache, but only a Router can", quote(n.Name))
		case n.Capacity < 0 || n.Streams < 0 || n.Cluster < 0 || !(n.Weight >= 0) || math.IsInf(n.Weight, 0):
			return fmt.Errorf("node %s needs a Capacity, Streams, Cluster and Weight that are finite and not negative", quote(n.Name))
		}
		named[n.Name] = true
	}
	for i, l := range g.Links {
		switch {
		case min(l.A, l.B) < 0 || max(l.A, l.B) >= len(g.Nodes) || l.A == l.B:
			return fmt.Errorf("link %d joins %d and %d; want two different indices into Nodes", i, l.A, l.B)
		case l.Delay < 0 || l.Delay > maxDelay:
			return fmt.Errorf("link %d has a Delay of %v; want from 0 to an hour", i, l.Delay)
		case l.Bandwidth != 0 && !(l.Bandwidth >= minBandwidth):
			return fmt.Errorf("link %d has a Bandwidth of %g; want at least %g", i, l.Bandwidth, minBandwidth)
		case l.Tier < 0 || l.Tier > accessTier:
			return fmt.Errorf("link %d has the Tier %d; want from 1 to 3", i, l.Tier)
		}
	}
	return nil
}

const backboneOriginDelay = 50 * time.Millisecond

var backboneParams = []catalog.Param{
	param("origins", "1", "for a file without roles: origins, at the routers with the most links"),
	param("origin-at", "", "instead of origins: the names or labels of their routers, as Paris+Rome"),
	param("origin-delay", backboneOriginDelay.String(), "delay between such an origin and its router"),
}

// backbone says where a graph of routers alone, as in the Topology Zoo, gets its origins.
type backbone struct {
	origins int
	at      string
	delay   time.Duration
	given   bool // by the user
}

func readBackbone(args *spec.Args) backbone {
	if args.Given("origins") && args.Given("origin-at") {
		args.Reject("origins", "it only without origin-at")
	}
	return backbone{
		origins: originCount(args), at: args.Text("origin-at"), delay: delayParam(args, "origin-delay"),
		given: slices.ContainsFunc(backboneParams, func(p catalog.Param) bool { return args.Given(p.Name) }),
	}
}

func (g *Graph) complete(b backbone) error {
	isBackbone := !g.has(Client) && !g.has(Origin)
	if !isBackbone {
		if b.given {
			return errors.New("the file has clients or origins of its own, so it takes no origins, origin-at or origin-delay")
		}
		if err := g.checkRoles(); err != nil {
			return err
		}
	}
	if !g.hasCache() {
		for i := range g.Nodes {
			g.Nodes[i].Cache = g.Nodes[i].Role == Router
		}
	}
	if inside, outside := g.splitLargestPart(); len(outside) > 0 {
		gap := fmt.Sprintf("no path leads from %s to %s", g.describe(inside[:1]), g.describe(outside))
		g.Warnings = append(g.Warnings, fmt.Sprintf("the graph is not connected, so only its largest component runs: %s of %s, without %s",
			units.Count(int64(len(inside))), units.Plural(int64(len(g.Nodes)), "node"), g.describe(outside)))
		if g.keep(inside); !g.hasCache() || !isBackbone && g.checkRoles() != nil {
			return fmt.Errorf("the graph is not connected, and its largest component lacks a client, a cache or an origin: %s", gap)
		}
	}
	if isBackbone {
		return g.addClientsAndOrigins(b)
	}
	return nil
}

// keep drops all but the nodes of one component.
func (g *Graph) keep(component []int) {
	index := slices.Repeat([]int{-1}, len(g.Nodes))
	var nodes []Node
	for _, old := range slices.Sorted(slices.Values(component)) {
		index[old], nodes = len(nodes), append(nodes, g.Nodes[old])
	}
	g.Nodes, g.Links = nodes, slices.DeleteFunc(g.Links, func(l Link) bool { return index[l.A] < 0 })
	for i, l := range g.Links {
		g.Links[i].A, g.Links[i].B = index[l.A], index[l.B]
	}
}

func (g *Graph) addClientsAndOrigins(b backbone) error {
	hubs, err := b.routers(g)
	if err != nil {
		return err
	}
	routers, taken := len(g.Nodes), map[string]bool{}
	for _, node := range g.Nodes {
		taken[node.Name] = true
	}
	g.addLeaves(Client, sequence(0, routers), accessDelay)
	g.addLeaves(Origin, hubs, b.delay)
	for i := routers; i < len(g.Nodes); i++ {
		for taken[g.Nodes[i].Name] {
			g.Nodes[i].Name += "'"
		}
	}
	return nil
}

// routers returns those that get an origin.
func (b backbone) routers(g *Graph) ([]int, error) {
	if b.at == "" {
		if b.origins > len(g.Nodes) {
			return nil, fmt.Errorf("origins=%d, but it has only %s", b.origins, units.Plural(int64(len(g.Nodes)), "router"))
		}
		return g.byDegree()[:b.origins], nil
	}
	index, names := g.Index(), []string{b.at}
	if _, found := index.Find(b.at); !found { // Rocketfuel's names have a + in them
		names = strings.Split(b.at, "+")
	}
	var routers []int
	for _, name := range names {
		router, found := index.Find(name)
		if !found {
			return nil, fmt.Errorf("origin-at: %w", index.Unknown(name))
		}
		routers = append(routers, router)
	}
	return routers, nil
}
