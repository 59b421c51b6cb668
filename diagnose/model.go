package diagnose

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/replay/cache"
)

// storage is how a cache makes room.
type storage struct {
	name   string // of a policy
	params string // that belong to that name
	shared string // that would stay under another policy
}

var (
	lazyLRU  = storage{name: "lru", shared: ":expire=lazy"}
	eagerLRU = storage{name: "lru", shared: ":expire=eager"}
	varnish  = storage{name: "varnish", shared: ":expire=eager:overhead=350"}
	nginx    = storage{name: "nginx", shared: ":expire=lazy:overhead=600:block=4KiB"}
	squid    = storage{name: "lru", shared: ":expire=lazy:overhead=400:block=4KiB"}
	// promptNginx has a cache manager that is never late enough to matter.
	promptNginx = storage{name: "nginx", params: ":manager=0s", shared: nginx.shared}
)

// with returns the same storage under another policy.
func (s storage) with(name string) storage { return storage{name: name, shared: s.shared} }

// model is a calibrated cache. Times are in microseconds.
type model struct {
	*lifetimes
	storage         storage
	phase           int64 // how long before the log began nginx's manager last woke
	inactive, stale int64
	minUses         int
	revalidate      bool
	capacities      []int64 // by site; 0 where the log shows no eviction

	policy cache.Policy // of all the above; see changed
}

// changed returns a copy of m after a change.
func (m *model) changed(change func(*model)) *model {
	c := *m
	c.capacities = slices.Clone(m.capacities)
	change(&c)
	var err error
	if c.policy, err = cache.Parse(c.spec()); err != nil {
		panic(err) // Options.Check has tried what a user wrote.
	}
	return &c
}

// spec writes the model as a policy. What the storage's name already sets stays.
func (m *model) spec() string {
	spec := m.storage.name + m.storage.params
	add := func(when bool, format string, args ...any) {
		param := fmt.Sprintf(format, args...)
		if key, _, _ := strings.Cut(param, "="); when && !strings.Contains(spec, key+"=") {
			spec += param
		}
	}
	server, _, _ := strings.Cut(m.storage.name, ":")
	isServer := server == nginx.name || server == varnish.name
	add(!isServer, ":ttl=logged")
	for param := range strings.SplitSeq(m.storage.shared, ":") {
		add(param != "" && !isServer && !strings.Contains(spec, ":keep="), ":%s", param)
	}
	add(m.inactive > 0 || server == nginx.name, ":inactive=%s", policyDuration(m.inactive))
	add(m.stale > 0 || server == varnish.name, ":stale=%s", policyDuration(m.stale))
	add(m.minUses > 1, ":min-uses=%d", m.minUses)
	add(m.revalidate, ":revalidate=true")
	return spec
}

func policyDuration(microseconds int64) string {
	const longest = 1e9
	return strconv.FormatFloat(min(float64(microseconds)/second, longest), 'f', -1, 64) + "s"
}

func (m *model) evicts() bool { return slices.Max(m.capacities) > 0 }

// simulator runs models on one history.
type simulator struct {
	*history
	classified map[*lifetimes][][]*class // by site and entry
}

func newSimulator(h *history) *simulator {
	return &simulator{history: h, classified: map[*lifetimes][][]*class{}}
}

// simulation returns that of one site under m, over the whole log.
func (s *simulator) simulation(m *model, site *site) *simulation {
	if s.classified[m.lifetimes] == nil {
		s.classified[m.lifetimes] = make([][]*class, len(s.sites))
	}
	classes := &s.classified[m.lifetimes][site.id]
	if *classes == nil {
		*classes = make([]*class, len(site.entries))
		for id := range site.entries {
			t := s.keys.traitsOf(site.id, &site.entries[id])
			(*classes)[id] = m.root.find(&t)
		}
	}
	return &simulation{model: m, history: s.history, site: site, classes: *classes, capacity: m.capacities[site.id], until: periods}
}

// runs returns each site's run under m.
func (s *simulator) runs(m *model, record bool) (runs []*run) {
	for _, site := range s.sites {
		simulation := s.simulation(m, site)
		simulation.record = record
		runs = append(runs, simulation.run())
	}
	return runs
}

func sumOf(runs []*run, from, until int) (sum tally) {
	for _, r := range runs {
		sum.add(r.sum(from, until))
	}
	return sum
}
