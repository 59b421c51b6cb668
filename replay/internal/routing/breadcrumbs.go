package routing

import (
	"math"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/topology"
)

// Breadcrumbs is by Rosensweig and Kurose (2009). This follows section II of
// Kawabata et al., "Content/Location Mapping with Cache-Location Resolution for
// In-network Guidance", whose time unit is taken to be a second.

var crumbParams = []catalog.Param{
	param("crumbs", "50", "crumbs that a router keeps"),
	param("tf", "3000s", "a crumb is followed for this long after the content passed"),
	param("tq", "300s", "and for this long after a query followed it"),
}

const never = math.MinInt64

// trails are all routers' crumbs.
type trails struct {
	limit                         int
	transferTimeout, queryTimeout int64        // microseconds
	tables                        []crumbTable // by node
}

func readTrails(args *spec.Args) *trails {
	return &trails{
		limit:           args.Int("crumbs", 1, 1<<30),
		transferTimeout: args.Duration("tf").Microseconds(),
		queryTimeout:    args.Duration("tq").Microseconds(),
	}
}

func breadcrumbs(args *spec.Args) network.Design {
	newSearch := readSearch(args, readTrails(args))
	return design(func(n *network.Network) network.Scheme { return newSearch(n) })
}

// guide returns the step down the trail from a router, if its crumb is fresh
// and does not point back to where the query came from.
func (t *trails) guide(router, from network.Node, r *network.Request) (network.Step, bool) {
	c := t.tables[router].peek(r.Object)
	if c == nil || c.downstream.Node == network.None || c.downstream.Node == from {
		return network.Step{}, false
	}
	if c.transferred < r.Time-t.transferTimeout && c.queried < r.Time-t.queryTimeout {
		return network.Step{}, false
	}
	t.tables[router].update(r.Object, t.limit).queried = r.Time
	return c.downstream, true
}

// invalidate deletes a router's crumb and returns the router upstream of it.
func (t *trails) invalidate(router network.Node, object int32) network.Node {
	c := t.tables[router].peek(object)
	if c == nil {
		return network.None
	}
	t.tables[router].remove(object)
	return c.upstream
}

// pointsTo reports whether a router's crumb leads to the given neighbour.
func (t *trails) pointsTo(router, neighbour network.Node, object int32) bool {
	c := t.tables[router].peek(object)
	return c != nil && c.downstream.Node == neighbour
}

// lay leaves crumbs along the way that content took, given from the server
// that keeps it to its source. A crumb thus points to one at least as new, so
// no trail has a loop.
func (t *trails) lay(n *network.Network, path network.Path, r *network.Request) {
	isRouter := func(i int) bool { return i < len(path) && n.Graph.Nodes[path[i].Node].Role == topology.Router }
	for i, step := range path {
		if !isRouter(i) {
			continue
		}
		c := t.tables[step.Node].update(r.Object, t.limit)
		c.transferred, c.upstream, c.downstream = r.Time, network.None, network.Step{Node: network.None}
		if i > 0 {
			c.downstream = path.Back(i)
		}
		if isRouter(i + 1) {
			c.upstream = path[i+1].Node
		}
	}
}
