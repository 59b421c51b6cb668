package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/placement"
	"github.com/wlab/wlab/replay/internal/routing"
	"github.com/wlab/wlab/replay/topology"
)

const (
	defaultTopology = "cdn"
	defaultRouting  = "lce"
)

var schemes = spec.Table[network.Parser]{Kind: "routing scheme", Rows: slices.Concat(routing.Rows, placement.Rows)}

// Schemes describes every name that Setup.Routing takes.
func Schemes() []catalog.Entry { return schemes.Entries() }

// networkSetup is the part of a network's configuration that needs no trace.
type networkSetup struct {
	network.Config
	scheme     network.Design
	schemeName string
	warnings   []string
}

// networkDesign is a network of caches.
func networkDesign(s Setup, policy cache.Policy, own []cache.Policy) (design, error) {
	n := &networkSetup{Config: network.Config{Policy: policy, Seed: s.Seed, ByLink: s.Detail}}
	if err := n.read(s, own); err != nil {
		return design{}, err
	}
	d := design{
		policy: n.scheme.Policy, topology: n.Graph.Name, routing: n.schemeName, sizeOptional: n.Graph.HasCapacities(), ranges: true,
		start: func(ctx context.Context, p *plan) (engine, error) { return startNetwork(ctx, p, n) },
		memory: func(p *plan) int64 {
			config, _ := n.config(p) // start reports the error
			return config.Memory(p.meanSize())
		},
	}
	if n.scheme.Policy != "" {
		return d, nil
	}
	d.policy, d.rules, d.sizeOptional = policy.String(), policy, d.sizeOptional || isInfinite(policy) && n.Policies == nil
	for _, each := range n.allPolicies() {
		d.offline = d.offline || each.Offline() && !policy.Cuts() // pieces have next uses of their own
		d.timed, d.sized = d.timed || each.Timed(), d.sized || each.Sized()
		if each.Logged() && !d.rules.Logged() && !d.rules.Invalidates() {
			d.rules = each
		}
	}
	return d, nil
}

func (n *networkSetup) read(s Setup, own []cache.Policy) error {
	if err := n.readScheme(s); err != nil {
		return err
	}
	if err := n.readGraph(s); err != nil {
		return err
	}
	if err := n.readNodePolicies(own); err != nil {
		return err
	}
	if err := n.checkPolicies(); err != nil {
		return err
	}
	var err error
	if s.Sites != "" {
		if n.Sites, err = readSites(s.Sites, n.Graph); err != nil {
			return option.Errorf("%s %s: %w", option.Name{Field: "Setup.Sites", Flag: "--sites"}, s.Sites, err)
		}
	}
	if s.Assignment != "" {
		if n.Assignment, err = readAssignment(s.Assignment, n.Graph); err != nil {
			return option.Errorf("%s %s: %w", option.Name{Field: "Setup.Assignment", Flag: "--assignment"}, s.Assignment, err)
		}
	}
	return nil
}

func (n *networkSetup) readScheme(s Setup) (err error) {
	if s.Scheme != nil {
		if s.Routing != "" {
			return errors.New("a Setup takes a Routing or a Scheme, not both")
		}
		n.schemeName = s.Scheme.Name
		n.scheme, err = routing.Custom(*s.Scheme)
		return err
	}
	parse, args, err := schemes.Parse(cmp.Or(s.Routing, defaultRouting))
	if err != nil {
		return err
	}
	n.scheme, n.schemeName = parse(args), args.String()
	return args.Err()
}

func (n *networkSetup) readGraph(s Setup) (err error) {
	if s.Graph == nil {
		n.Graph, err = topology.Load(cmp.Or(s.Topology, defaultTopology), s.Seed)
		n.RealPlaces = topology.File(s.Topology) != ""
	} else if n.Graph, err = s.Graph.Complete(); err != nil {
		err = fmt.Errorf("Setup.Graph: %w", err)
	} else {
		n.Graph.Name, n.RealPlaces = cmp.Or(s.Topology, s.Graph.Name, "graph"), true
	}
	if err != nil {
		return err
	}
	for _, warning := range n.Graph.Warnings {
		n.warnings = append(n.warnings, fmt.Sprintf("In the topology %s, %s.", n.Graph.Name, warning))
	}
	return nil
}

// readNodePolicies sets Policies if some cache has one of its own.
func (n *networkSetup) readNodePolicies(own []cache.Policy) error {
	parsed := map[string]cache.Policy{"": n.Policy}
	for _, node := range n.Graph.Nodes {
		if _, known := parsed[node.Policy]; known {
			continue
		}
		policy, err := nodePolicy(node.Policy, n.Policy, own)
		if err != nil {
			return fmt.Errorf("topology %s: node %q: %w", n.Graph.Name, node.Name, err)
		}
		parsed[node.Policy] = policy
	}
	if len(parsed) > 1 {
		for _, node := range n.Graph.Nodes {
			n.Policies = append(n.Policies, parsed[node.Policy])
		}
	}
	return nil
}

// freshnessParams describe the responses more than the cache, so a node's policy
// takes them from the run's unless it has lifetimes of its own.
var freshnessParams = []string{"ttl", "default-ttl", "ttl-scale", "stale", "revalidate", "expire", "keep"}

func nodePolicy(name string, run cache.Policy, own []cache.Policy) (cache.Policy, error) {
	policy, err := cache.Parse(name, own...)
	switch {
	case err != nil:
		return policy, err
	case policy.Partial() || policy.Invalidates():
		return policy, errors.New("chunk, prefix and invalidate hold for the whole network; give them in the run's policy")
	case policy.Timed() || !run.Timed():
		return policy, nil
	}
	given := strings.Split(run.String(), ":")[1:]
	for _, param := range run.Entry().Params { // a server's defaults
		if !strings.Contains(run.String(), ":"+param.Name+"=") && param.Name != "keep" {
			given = append(given, param.Name+"="+param.Default)
		}
	}
	for _, pair := range given {
		if key, _, _ := strings.Cut(pair, "="); slices.Contains(freshnessParams, key) && (key != "default-ttl" || run.Logged()) {
			name += ":" + pair
		}
	}
	return cache.Parse(name, own...)
}

func (n *networkSetup) allPolicies() []cache.Policy {
	if n.Policies == nil {
		return []cache.Policy{n.Policy}
	}
	return n.Policies
}

// checkPolicies refuses what the scheme would get wrong, and warns of what it ignores.
func (n *networkSetup) checkPolicies() error {
	policy := n.Policy.String()
	name, _, _ := strings.Cut(n.schemeName, ":")
	switch {
	case n.Policy.Prefetch() > 0:
		return policyError{policy, "prefetches, which works on a single cache and not on a topology"}
	case n.scheme.Caching:
	case n.Policy.Cuts():
		return fmt.Errorf("%s stores whole objects or layers, so it takes no chunk or prefix; use a caching scheme such as lce or hash", name)
	case n.Policy.Invalidates() || slices.ContainsFunc(n.allPolicies(), cache.Policy.Logged):
		return fmt.Errorf("%s has copies that never expire, so it follows no logged lifetimes or purges; use a caching scheme such as lce or hash", name)
	case n.scheme.Policy == "" && n.Policy.Timed():
		n.warnings = append(n.warnings, fmt.Sprintf("Under %s only cached copies expire; placed ones never do.", name))
	case n.scheme.Policy != "" && (n.Policies != nil || policy != (Setup{}).policy() && policy != n.scheme.Policy):
		n.warnings = append(n.warnings, fmt.Sprintf("The scheme %s decides by itself what caches keep, so it ignores the policy.", name))
	}
	return nil
}

// config adds what depends on the trace, but for its pieces.
func (n *networkSetup) config(p *plan) (network.Config, error) {
	c := n.Config
	c.Trace, c.Capacity, c.CountObjects = p.trace, p.capacity, p.unit == Objects
	capacities := make([]int64, len(c.Graph.Nodes))
	for i, node := range c.Graph.Nodes {
		var err error
		if factor, ok := node.Multiple(); ok {
			capacities[i] = int64(min(factor*float64(p.capacity), math.MaxInt64/2))
		} else if node.Size != "" {
			capacities[i], err = Size(node.Size).Capacity(p.trace, p.setup.Unit)
		} else if capacities[i] = p.capacity; p.setup.Size == "" {
			capacities[i] = node.Capacity
		}
		if err != nil {
			return c, fmt.Errorf("topology %s: node %q: %w", c.Graph.Name, node.Name, err)
		}
	}
	c.Capacities = capacities
	return c, nil
}
