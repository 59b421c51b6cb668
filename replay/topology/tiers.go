package topology

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
)

const tierSizeHelp = ": a size, a multiple of the run's size such as 4x, or 0 for no cache"

var tiersParams = []catalog.Param{
	param("regions", "4", "regions, each with one parent"),
	param("edges", "4", "edge servers in each region"),
	param("edge-size", "1x", "of each edge server: a size, or a multiple of the run's size such as 4x"),
	param("parent-size", "1x", "of each regional parent"+tierSizeHelp),
	param("shield-size", "1x", "of the origin shield"+tierSizeHelp),
	param("edge-policy", "", "instead of the run's policy, with / for each colon: lru-k/k=2"),
	param("parent-policy", "", "as edge-policy, for the parents"),
	param("shield-policy", "", "as edge-policy, for the shield"),
	param("parent-delay", "5ms", "delay between an edge server and its parent"),
	param("shield-delay", "25ms", "delay between a parent and the shield"),
	param("origin-delay", "25ms", "delay between the shield and an origin"),
	originsParam,
}

// tiers keeps a tier without caches as plain routers, so that runs with and
// without it differ in nothing else.
func tiers(args *spec.Args) builder {
	regions, edges, origins := args.Int("regions", 1, 1000), args.Int("edges", 1, 10_000), originCount(args)
	limitSize(args, float64(regions*(2*edges+1)+1+origins), 0, "edges", "regions")
	edge, parent, shield := readTier(args, "edge"), readTier(args, "parent"), readTier(args, "shield")
	if !edge.Cache {
		args.Reject("edge-size", "a size above zero")
	}
	parentDelay, shieldDelay, originDelay := delayParam(args, "parent-delay"), delayParam(args, "shield-delay"), delayParam(args, "origin-delay")
	return func(g *Graph, _ *rand.Rand) error {
		for i := range regions * edges {
			edge.Name, edge.Cluster = fmt.Sprint("edge", i+1), i/edges+1
			g.add(edge)
		}
		for region := range regions {
			parent.Name = fmt.Sprint("parent", region+1)
			above := g.add(parent)
			for _, below := range sequence(region*edges, edges) {
				g.link(below, above, parentDelay)
			}
		}
		shield.Name = "shield"
		top := g.add(shield)
		for _, below := range sequence(regions*edges, regions) {
			g.linkInTier(below, top, shieldDelay, coreTier)
		}
		g.addLeaves(Client, sequence(0, regions*edges), accessDelay)
		g.addOrigins(origins, []int{top}, originDelay)
		return nil
	}
}

// readTier returns what the nodes of a tier have in common.
func readTier(args *spec.Args, tier string) Node {
	node := Node{Cache: true, Size: args.Text(tier + "-size"), Policy: strings.ReplaceAll(args.Text(tier+"-policy"), "/", ":")}
	amount, err := units.ParseNumber(strings.TrimSuffix(strings.ToLower(node.Size), "x"))
	if bytes, notBytes := units.ParseBytes(node.Size); notBytes == nil {
		amount, err = float64(bytes), nil
	}
	switch {
	case err != nil || amount < 0:
		args.Reject(tier+"-size", "a size such as 5%, 100GiB or 4x")
	case amount == 0 && node.Policy != "":
		args.Reject(tier+"-policy", "it only where "+tier+"-size is above 0")
	case amount == 0:
		return Node{}
	}
	return node
}
