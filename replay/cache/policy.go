package cache

import (
	"cmp"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

// Policy is the parsed form of a policy's name, and makes caches of that kind.
// Get one from [Parse] or [Define]. It is safe for concurrent use.
type Policy struct {
	row     spec.Row[kind]
	spec    string
	build   constructor
	filters []filterConstructor
	rules   rules
	pieces  pieces
	cost    cost
	sized   bool
}

// evicting is a cache under an eviction policy alone.
type evicting interface {
	Cache
	lookAheader
	room() *account
	// nextVictim returns the object that the next eviction will take, after whatever
	// moving of hands that needs. The cache must not be empty.
	nextVictim() int32
}

type constructor func(Config) evicting

// kind is a row of the table of policies.
type kind struct {
	configure func(*spec.Args) constructor
	cost      cost
	offline   bool
	scales    []float64
	// adjust adds the rules of a real server that no common parameter expresses.
	adjust func(*spec.Args, *rules)
}

// plain configures a policy that has no parameters.
func plain(build constructor) func(*spec.Args) constructor {
	return func(*spec.Args) constructor { return build }
}

// Parse returns the policy written as "name:key=value:key=value", such as
// "lru-k:k=3" or "lru:admit=second-hit:ttl=1h". It looks for the name among own,
// [Policies] and [Servers]. Every policy takes the [CommonParams].
func Parse(s string, own ...Policy) (Policy, error) {
	table := spec.Table[kind]{Kind: "policy"}
	for _, p := range own {
		table.Rows = append(table.Rows, p.row)
	}
	row, err := spec.Table[kind]{Kind: table.Kind, Rows: slices.Concat(table.Rows, policies.Rows, servers.Rows)}.Find(s)
	if err != nil {
		return Policy{}, err
	}
	table.Rows = []spec.Row[kind]{withCommonParams(row)}
	k, args, err := table.Parse(s)
	if err != nil {
		return Policy{}, err
	}
	p := Policy{row: row, spec: args.String(), build: k.configure(args), cost: k.cost}
	p.addRules(args)
	p.addPieces(args)
	if err := cmp.Or(p.addAdmission(args), args.Err()); err != nil {
		return Policy{}, err
	}
	return p, nil
}

// withCommonParams adds those for which the row has no default of its own.
func withCommonParams(row spec.Row[kind]) spec.Row[kind] {
	row.Params = slices.Concat(row.Params, slices.DeleteFunc(CommonParams(), func(common catalog.Param) bool {
		return hasParam(row.Params, common.Name)
	}))
	return row
}

func hasParam(params []catalog.Param, name string) bool {
	return slices.ContainsFunc(params, func(p catalog.Param) bool { return p.Name == name })
}

// Policies describes the built-in eviction policies.
func Policies() []catalog.Entry { return policies.Entries() }

// CommonParams describes the parameters that every policy takes.
func CommonParams() []catalog.Param { return slices.Concat(admissionParams(), ruleParams, pieceParams) }

// New returns an empty cache. It is a [*Proxy] if the policy has lifetimes, a
// minimum of uses or an overhead, but see Config.Until.
func (p Policy) New(c Config) Cache {
	c.scales = p.row.Value.scales
	switch {
	case c.Until != 0 && !c.Sparse && c.OnEvict == nil && p.rules.onlyExpire():
		return newExpiring(c, p.rules, p.newPlain(c))
	case p.rules.needProxy():
		return newProxy(c, p.rules, p.newPlain)
	}
	return p.newPlain(c)
}

func (p Policy) newPlain(c Config) evicting {
	if len(p.filters) > 0 {
		return newFiltered(c, p.build(c), p.filters)
	}
	return p.build(c)
}

// Scaled returns the policy for a sample in which each object's size was multiplied
// by its scale. GDSF then still ranks the objects by their real sizes.
func (p Policy) Scaled(scales []float64) Policy {
	p.row.Value.scales = scales
	return p
}

// Name returns the name without parameters.
func (p Policy) Name() string { return p.row.Name }

// Entry describes the policy, without the common parameters.
func (p Policy) Entry() catalog.Entry { return p.row.Entry }

// String returns the name and the parameters that were given, in a fixed order.
func (p Policy) String() string { return p.spec }

// Offline reports whether the policy needs Request.Next.
func (p Policy) Offline() bool { return p.row.Value.offline }

// Timed reports whether the policy needs Request.Time.
func (p Policy) Timed() bool { return p.rules.timed() }

// Sized reports whether the policy has a parameter in bytes, which has no
// meaning where every size is 1.
func (p Policy) Sized() bool { return p.sized }
