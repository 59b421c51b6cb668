// Package routing holds the schemes that decide where a request looks for an
// object and where copies are left: on the path, in a cluster, between
// clusters, by hash routing, and by Breadcrumbs and MSCR.
package routing

import (
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
)

// Rows lists the schemes, in the order in which they are shown.
var Rows = []network.Row{
	row("none", "No caching: the origin serves every request", noCaching, nil),
	row("edge", "Only the first cache on the way is asked, and it keeps a copy", edgeOnly, nil),
	row("lce", "Leave a copy everywhere: in every cache below the one that served", copyEverywhere, nil),
	row("lcd", "Leave a copy down: in the next cache below the one that served", onPath(oneDown, toOrigin), nil),
	row("cl4m", "Cache less for more: a copy in the cache below with the highest betweenness", onPath(mostCentral, toOrigin), nil),
	row("probcache", "A copy by chance, likelier near the client and where the path has room", onPath(byChance, toOrigin), probCacheParams),
	row("nrr-lce", "Nearest-replica routing, with copies as in lce", onPath(everywhere, toNearest), nil),
	row("nrr-lcd", "Nearest-replica routing, with copies as in lcd", onPath(oneDown, toNearest), nil),
	row("query", "On a miss, ask every other server of the cluster", alone(queryScheme), nil, "icp"),
	measuring(digestMeasures, row("digest", "Servers tell their cluster what they hold, at once or periodically", alone(digestScheme), digestParams)),
	row("directory", "One directory in each cluster knows what its servers hold", alone(directoryScheme), nil),
	row("hash", "Each object has one designated server in a cluster, which serves it", alone(hashScheme), hashParams, "pure-hash"),
	measuring(semiHashMeasures, row("semi-hash", "As hash, but each server keeps a share for what is popular with its own clients", alone(semiHashScheme), semiHashParams)),
	measuring(slices.Concat(semiHashMeasures, digestMeasures),
		row("hierarchical", "A cluster scheme inside, and content queries between the clusters' representatives", hierarchical, hierarchicalParams)),
	row("hr-symmetric", "Hash routing: each object has one cache in the network, and content returns through it", hashRouted(symmetric), hashRoutingParams),
	row("hr-asymmetric", "Hash routing; content takes the shortest path, and is stored only if its cache is on it", hashRouted(asymmetric), hashRoutingParams),
	row("hr-multicast", "Hash routing; content takes the shortest path, and a second copy goes to its cache", hashRouted(multicast), hashRoutingParams),
	row("hr-hybrid-am", "hr-multicast where the second copy has few hops to go, else hr-asymmetric", hashRouted(hybridAM), stretchParams),
	row("hr-hybrid-sm", "hr-symmetric or hr-multicast, whichever crosses fewer links", hashRouted(hybridSM), hashRoutingParams),
	row("breadcrumbs", "Routers remember which way content went, and send requests after it", breadcrumbs, slices.Concat(crumbParams, searchParams), "bc"),
	row("mscr", "A mapping server names a nearby user who recently asked for the object", mscr(false), slices.Concat(mappingParams, searchParams)),
	row("mscr-bc", "mscr with breadcrumbs on every router", mscr(true), slices.Concat(mappingParams, crumbParams, searchParams)),
}

func row(name, summary string, parser network.Parser, params []catalog.Param, aliases ...string) network.Row {
	caching := func(args *spec.Args) network.Design {
		design := parser(args)
		design.Caching = true
		return design
	}
	return network.Row{Entry: catalog.Entry{Name: name, Aliases: aliases, Summary: summary, Params: params}, Value: caching}
}

func measuring(measures []catalog.Measure, row network.Row) network.Row {
	row.Measures = measures
	return row
}

func param(name, value, help string) catalog.Param {
	return catalog.Param{Name: name, Default: value, Help: help}
}

// design wraps a constructor that cannot fail.
func design(build func(n *network.Network) network.Scheme) network.Design {
	return network.Design{Build: func(n *network.Network) (network.Scheme, error) { return build(n), nil }}
}
