package replay

import (
	"errors"
	"fmt"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/scheme"
	"github.com/wlab/wlab/replay/topology"
)

// Setup describes one run.
type Setup struct {
	// Policy is a name from [Policies] with its parameters, as in "lru-k:k=2"
	// or "sieve:admit=second-hit:ttl=1h:chunk=1MiB". The default is "lru".
	Policy string `json:"policy,omitempty"`
	// Topology and Routing, when either is set, make the run a network of
	// caches. Topology is a graph's file or a name with parameters, by default
	// "cdn". Routing is a name from [Schemes], by default "lce".
	Topology string `json:"topology,omitempty"`
	Routing  string `json:"routing,omitempty"`
	// Graph, if set, is the topology, and Topology only its name in results.
	Graph *topology.Graph `json:"-"`
	// Scheme, if set, is a scheme of the caller's own, in place of Routing.
	Scheme *scheme.Scheme `json:"-"`
	// Sites names a CSV file that maps the trace's sites to the topology's nodes.
	Sites string `json:"sites,omitempty"`
	// Assignment names a CSV file that gives objects their origin, or their cache under hash routing.
	Assignment string `json:"assignment,omitempty"`
	// Detail has a network report each node, link and placed copy in Result.Detail.
	Detail bool `json:"detail,omitempty"`
	// Size is the capacity of each cache. It may be empty for the infinite
	// policy and for a topology that gives its own capacities.
	Size Size `json:"size,omitempty"`
	Unit Unit `json:"unit,omitempty"`
	// Warmup is replayed first and not counted.
	Warmup Period `json:"warmup,omitempty"`
	// Window, if set, has the counts reported for each such period as well.
	Window Period `json:"window,omitempty"`
	Seed   uint64 `json:"seed"`
}

// ErrNoSize is the error of a setup that needs a Size and has none.
var ErrNoSize = errors.New("no cache size given; write one like 5% or 256MiB")

// Check reports every fault of s that shows without a trace. Policies of the
// caller's own are accepted by name, as in [Options].
func (s Setup) Check(own ...cache.Policy) error {
	_, err := s.parse(own)
	return err
}

// String names the run in a message: "lru at 5%".
func (s Setup) String() string {
	name := s.policy()
	if s.Scheme != nil {
		name = s.Scheme.Name + " with " + name
	} else if s.Routing != "" {
		name = s.Routing + " with " + name
	}
	if s.Topology != "" {
		name += " on " + s.Topology
	}
	if s.Size != "" {
		name += " at " + string(s.Size)
	}
	return name
}

func (s Setup) policy() string {
	if s.Policy == "" {
		return "lru"
	}
	return s.Policy
}

func (s Setup) isNetwork() bool {
	return s.Topology != "" || s.Routing != "" || s.Graph != nil || s.Scheme != nil
}

// parse makes the part of a plan that needs no trace.
func (s Setup) parse(own []cache.Policy) (*plan, error) {
	s.Policy = s.policy()
	p := &plan{setup: s}
	err := s.Unit.check()
	if err != nil {
		return nil, err
	}
	if p.design, err = s.design(own); err != nil {
		return nil, err
	}
	warmup, err := s.Warmup.parse("warm-up")
	if err != nil {
		return nil, err
	}
	if p.windowPeriod, err = s.Window.parse("window"); err != nil {
		return nil, err
	}
	switch {
	case warmup.requests.IsShare() && warmup.requests.Of(1) == 1:
		err = fmt.Errorf("a warm-up of %s leaves no request to count", s.Warmup)
	case s.Window != "" && p.windowPeriod.isZero():
		err = fmt.Errorf("window %q must be longer than zero", s.Window)
	case p.design.sized && s.Unit == Objects:
		err = policyError{p.design.policy, "looks at bytes, so it cannot run with the unit objects"}
	case s.Size != "":
		_, err = s.Size.parse(s.Unit)
	case !p.design.sizeOptional:
		err = ErrNoSize
	}
	return p, err
}

// design finds who simulates the setup.
func (s Setup) design(own []cache.Policy) (design, error) {
	// The policies that are more than a cache come last, and so yield to the caller's own.
	known := spec.Table[designer]{Kind: "policy"}
	for _, policy := range own {
		known.Rows = append(known.Rows, spec.Row[designer]{Entry: policy.Entry()})
	}
	for _, entry := range slices.Concat(cache.Policies(), cache.Servers()) {
		known.Rows = append(known.Rows, spec.Row[designer]{Entry: entry})
	}
	known.Rows = append(known.Rows, specialPolicies().Rows...)
	switch row, err := known.Find(s.Policy); {
	case err != nil:
		return design{}, err
	case row.Value != nil && s.isNetwork():
		return design{}, policyError{row.Name, "manages a single cache, so it cannot run on a topology"}
	case row.Value != nil:
		designer, args, err := known.Parse(s.Policy)
		if err != nil {
			return design{}, err
		}
		return designer(args)
	}
	policy, err := cache.Parse(s.Policy, own...)
	switch {
	case err != nil:
		return design{}, err
	case !s.isNetwork():
		return cacheDesign(policy), nil
	}
	return networkDesign(s, policy, own)
}

// specialPolicies are the policies that are more than an eviction rule.
func specialPolicies() spec.Table[designer] {
	return spec.Table[designer]{Kind: "policy", Rows: slices.Concat(boundRows, prefetchRows, serverRows)}
}

// Policies describes every name that Setup.Policy takes.
func Policies() []catalog.Entry {
	return slices.Concat(cache.Policies(), cache.Servers(), specialPolicies().Entries())
}

// AllPolicies returns the policies that can be compared on any trace, which is
// what "all" stands for on the command line.
func AllPolicies() []string {
	return spec.Names(slices.Concat(cache.Policies(), spec.Table[designer]{Rows: slices.Concat(boundRows, prefetchRows)}.Entries()))
}
