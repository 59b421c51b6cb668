package cache

import "fmt"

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
// it with an admission filter or a time to live.
func Define(name string, newEvictor func(Config) Evictor) Policy {
	build := func(c Config) evicting { return &custom{newStore(c), name, newEvictor(c)} }
	return Policy{name: name, spec: name, build: build, cost: cost{perEntry: 128}}
}

// DefineOffline is [Define] for an order that reads Request.Next.
func DefineOffline(name string, newEvictor func(Config) Evictor) Policy {
	p := Define(name, newEvictor)
	p.offline = true
	return p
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
