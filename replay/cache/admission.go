package cache

import (
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

// A filter decides which missed objects are offered to the eviction policy.
type filter interface {
	// hit records a request that the cache served.
	hit(r Request)
	// admits records a request that missed, and decides.
	admits(r Request) bool
}

type filterConstructor func(c Config, inner evicting) filter

// filterKind is a row of the table of admission filters.
type filterKind struct {
	configure func(*spec.Args) filterConstructor
	cost      cost
	sized     bool
}

var admissions = []spec.Row[filterKind]{
	row("second-hit", "Admits an object that has been requested before",
		filterKind{configure: configureSecondHit, cost: cost{perObject: 2}}),
	row("size", "Admits objects up to a size", filterKind{configure: configureSizeLimit, cost: cost{keepsSmall: true}, sized: true},
		param("limit", "1MiB", "the largest size admitted")),
	row("probability", "Admits at random", filterKind{configure: configureProbability},
		param("p", "0.5", "the chance of admission")),
	row("tinylfu", "Admits an object that was lately requested more often than the policy's victim",
		filterKind{configure: configureTinyLFU, cost: cost{perEntry: sketchCost}}),
	row("adaptsize", "Admits with chance exp(-size/c), and tunes c for the hit ratio",
		filterKind{configure: configureAdaptSize, cost: cost{perObject: 32, keepsSmall: true}},
		param("interval", "250000", "most requests between tunings")),
}

// Admissions describes the admission filters, which any policy takes as in
// "lru:admit=size:limit=1MiB" or "lru:admit=size+second-hit".
func Admissions() []catalog.Entry { return spec.Table[filterKind]{Rows: admissions}.Entries() }

func admissionParams() []catalog.Param {
	params := []catalog.Param{param("admit", "", "admission filters, joined by +")}
	for _, row := range admissions {
		params = append(params, row.Params...)
	}
	return params
}

func (p *Policy) addAdmission(args *spec.Args) error {
	var chosen []string
	if value := strings.ToLower(args.Text("admit")); value != "" && value != "none" {
		chosen = strings.Split(value, "+")
	}
	known := spec.Names(Admissions())
	for _, name := range chosen {
		if !slices.Contains(known, name) {
			return spec.Unknown("admission filter", name, known)
		}
	}
	for _, row := range admissions {
		if slices.Contains(chosen, row.Name) {
			p.filters = append(p.filters, row.Value.configure(args))
			p.cost = p.cost.plus(row.Value.cost)
			p.sized = p.sized || row.Value.sized
			continue
		}
		for _, unused := range row.Params {
			needs(args, "admit="+row.Name, unused.Name)
		}
	}
	return nil
}

// filtered stores an object only if all its filters admit it. A refused request
// does not reach the eviction policy.
type filtered struct {
	evicting
	filters []filter
}

func newFiltered(c Config, inner evicting, constructors []filterConstructor) *filtered {
	filters := make([]filter, len(constructors))
	for i, newFilter := range constructors {
		filters[i] = newFilter(c, inner)
	}
	return &filtered{inner, filters}
}

func (c *filtered) Get(r Request) bool {
	if !c.evicting.Get(r) {
		return false
	}
	for _, f := range c.filters {
		f.hit(r)
	}
	return true
}

func (c *filtered) Put(r Request) bool {
	if c.Contains(r.Object) {
		return false
	}
	admitted := true
	for _, f := range c.filters {
		admitted = f.admits(r) && admitted
	}
	return admitted && c.evicting.Put(r)
}
