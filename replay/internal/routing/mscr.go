package routing

import (
	"math/bits"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/network"
)

// MSCR follows section III of Kawabata et al., "Content/Location Mapping with
// Cache-Location Resolution for In-network Guidance". A location is what the
// paper calls a PCL, and an entry a CLMI.

var mappingParams = []catalog.Param{
	param("entries", "100", "objects that the mapping server knows"),
	param("replace", "lfu", "which entry gives way: lfu, lfu-perfect (remembers the counts of dropped entries) or lru"),
	param("locations", "30", "locations kept for an object; the least recent gives way"),
	param("activation", "0s", "how long after it is recorded a location is first given out"),
	param("returns", "1", "locations given to a user, who tries them in turn"),
	param("nearest", "prefix", "which are given: prefix (longest common bits of the ids), fields (whole 16-bit fields), hops or newest"),
	param("privacy", "node", "what a location names: node (the user) or domain (only the user's domain)"),
}

type mappingSettings struct {
	entries, locations, returns int
	activation                  int64 // microseconds
	replace, nearest            string
	byDomain                    bool
}

func mscr(withCrumbs bool) network.Parser {
	return func(args *spec.Args) network.Design {
		settings := mappingSettings{
			entries:    args.Int("entries", 1, 1<<30),
			replace:    args.Choice("replace", "lfu", "lfu-perfect", "lru"),
			locations:  args.Int("locations", 1, 100_000),
			activation: args.Duration("activation").Microseconds(),
			returns:    args.Int("returns", 1, 1000),
			nearest:    args.Choice("nearest", "prefix", "fields", "hops", "newest"),
			byDomain:   args.Choice("privacy", "node", "domain") == "domain",
		}
		var crumbs *trails
		if withCrumbs {
			crumbs = readTrails(args)
		}
		newSearch := readSearch(args, crumbs)
		return network.Design{Build: func(n *network.Network) (network.Scheme, error) {
			return newMapping(newSearch(n), settings)
		}}
	}
}

// mapping is the mapping server, with the search that acts on its answers.
type mapping struct {
	*search
	mappingSettings
	addresses

	known   cache.Cache  // decides which objects have an entry
	entryOf []int32      // by object, an index into lists; 0 is none
	lists   [][]location // each has its least recent first
	spare   int32        // the list of the entry just dropped, or 0
	ranked  []rankedLocation
	targets []network.Node
}

type location struct {
	node     network.Node // a user, or the gateway of a domain
	recorded int64
}

type rankedLocation struct {
	target   network.Node
	distance int
}

func newMapping(s *search, settings mappingSettings) (*mapping, error) {
	policy, err := cache.Parse(settings.replace)
	if err != nil {
		return nil, err
	}
	m := &mapping{search: s, mappingSettings: settings, addresses: newAddresses(s.net)}
	m.entryOf, m.lists = make([]int32, s.net.IDs()), make([][]location, 1)
	m.known = policy.New(cache.Config{
		Capacity: int64(settings.entries), Objects: s.net.IDs(), Sparse: true,
		OnEvict: func(object int32) { m.spare, m.entryOf[object] = m.entryOf[object], 0 },
	})
	return m, nil
}

// Serve gives the look-up no delay and no traffic: without MSCR a user must
// resolve the origin's address in the same way.
func (m *mapping) Serve(r *network.Request) {
	m.net.CountQuery()
	m.resolve(r)
	m.record(r)
	m.serveFrom(m.targets, r)
}

// resolve sets targets to the nearest active locations, the newer first on a tie.
func (m *mapping) resolve(r *network.Request) {
	m.ranked, m.targets = m.ranked[:0], m.targets[:0]
	for _, l := range slices.Backward(m.lists[m.entryOf[r.Object]]) {
		if l.node == r.Client || l.recorded > r.Time-m.activation {
			continue
		}
		target := l.node
		if !m.byDomain {
			target = m.net.LocalOf(l.node)
		}
		m.ranked = append(m.ranked, rankedLocation{target, m.distance(l.node, r.Client)})
	}
	for len(m.ranked) > 0 {
		best := slices.MinFunc(m.ranked, func(a, b rankedLocation) int { return a.distance - b.distance }).target
		if m.targets = append(m.targets, best); len(m.targets) == m.returns {
			return
		}
		m.ranked = slices.DeleteFunc(m.ranked, func(l rankedLocation) bool { return l.target == best })
	}
}

func (m *mapping) distance(node, user network.Node) int {
	difference := m.address[node] ^ m.address[user]
	if m.byDomain {
		difference = domainOf(difference)
	}
	switch m.nearest {
	case "prefix":
		return bits.Len64(difference) // the paper's equation 1
	case "fields":
		return (bits.Len64(difference) + addressField - 1) / addressField
	case "hops":
		return m.net.Hops(node, user)
	}
	return 0
}

// record notes the request. A location that is listed already becomes the most
// recent and stays active.
func (m *mapping) record(r *network.Request) {
	entry := m.enter(r.Object)
	latest := location{r.Client, r.Time}
	if m.byDomain {
		latest.node = m.gateway[domainOf(m.address[r.Client])]
	}
	list := m.lists[entry]
	if i := slices.IndexFunc(list, func(l location) bool { return l.node == latest.node }); i >= 0 {
		latest = list[i]
		list = slices.Delete(list, i, i+1)
	} else if len(list) == m.locations {
		list = slices.Delete(list, 0, 1)
	}
	m.lists[entry] = append(list, latest)
}

// enter counts a use of an object's entry, which it makes if need be, and returns it.
func (m *mapping) enter(object int32) int32 {
	reference := cache.Request{Object: object, Size: 1}
	if m.entryOf[object] != 0 {
		m.known.Get(reference)
		return m.entryOf[object]
	}
	m.known.Put(reference)
	if m.spare == 0 {
		m.spare, m.lists = int32(len(m.lists)), append(m.lists, nil)
	}
	m.lists[m.spare] = m.lists[m.spare][:0]
	m.entryOf[object], m.spare = m.spare, 0
	return m.entryOf[object]
}
