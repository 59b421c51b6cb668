package cache

import (
	"fmt"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

// Evictor is an eviction order of your own. The cache around it keeps track of
// what is resident and of the room left, and calls it for residents only.
type Evictor interface {
	// Insert adds an object that has been admitted.
	Insert(r Request)
	// Hit records a request for a resident.
	Hit(r Request)
	// Victim names the resident to evict. A Remove of it follows, unless an
	// admission filter prefers it to the newcomer.
	Victim() int32
	// Remove forgets a resident.
	Remove(object int32)
}

// Define makes a policy of an eviction order. Each cache calls newEvictor once,
// and several may do so at the same time. Pass the policy to [Parse] to combine
// it with any of the [CommonParams].
func Define(name string, newEvictor func(Config) Evictor) Policy {
	build := buildCustom(name, newEvictor)
	return Policy{row: customRow(catalog.Entry{Name: name}, plain(build)), spec: name, build: build, cost: customCost}
}

// DefineOffline is [Define] for an order that reads Request.Next.
func DefineOffline(name string, newEvictor func(Config) Evictor) Policy {
	p := Define(name, newEvictor)
	p.row.Value.offline = true
	return p
}

// DefineWithParams is [Define] for an order with the parameters that entry
// lists. Whenever [Parse] meets its name, configure gets each parameter's value
// as written, or its default, and may reject them. The policy returned has the defaults.
func DefineWithParams(entry catalog.Entry, configure func(params map[string]string) (func(Config) Evictor, error)) (Policy, error) {
	for _, p := range entry.Params {
		if hasParam(CommonParams(), p.Name) || p.Name != strings.ToLower(p.Name) {
			return Policy{}, fmt.Errorf("policy %s: parameter %q must be in lower case, and not one that every policy takes", entry.Name, p.Name)
		}
	}
	return Parse(entry.Name, Policy{row: customRow(entry, func(args *spec.Args) constructor {
		params := map[string]string{}
		for _, p := range entry.Params {
			params[p.Name] = args.Text(p.Name)
		}
		newEvictor, err := configure(params)
		args.Fail(err)
		return buildCustom(entry.Name, newEvictor)
	})})
}

var customCost = cost{perEntry: 128}

func customRow(entry catalog.Entry, configure func(*spec.Args) constructor) spec.Row[kind] {
	return spec.Row[kind]{Entry: entry, Value: kind{configure: configure, cost: customCost}}
}

func buildCustom(name string, newEvictor func(Config) Evictor) constructor {
	return func(c Config) evicting { return &custom{newStore(c), name, newEvictor(c)} }
}

type custom struct {
	store
	name    string
	evictor Evictor
}

func (c *custom) Get(r Request) bool {
	hit := c.Contains(r.Object)
	if hit {
		c.evictor.Hit(r)
	}
	return hit
}

func (c *custom) victim() int32 {
	object := c.evictor.Victim()
	if !c.Contains(object) {
		panic(fmt.Sprintf("cache: policy %s chose object %d as its victim, which is not resident", c.name, object))
	}
	c.chosen = c.find(object)
	return c.chosen
}

func (c *custom) nextVictim() int32 { return c.entries[c.victim()].object }

func (c *custom) Put(r Request) bool {
	if c.refuses(r) {
		return false
	}
	for c.lacksRoom(r.Size) {
		slot := c.takeVictim(c.victim)
		c.evictor.Remove(c.entries[slot].object)
		c.evictForGood(slot)
	}
	c.enqueue(c.admit(r), soleQueue)
	c.evictor.Insert(r)
	return true
}

func (c *custom) Remove(object int32) bool {
	removed := c.store.Remove(object)
	if removed {
		c.evictor.Remove(object)
	}
	return removed
}
