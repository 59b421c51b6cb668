package network

import (
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Assigned is where a user has put an object. Either node may be None.
type Assigned struct{ Origin, Cache Node }

// IDs returns the number of ids that a Request's Object can have.
func (c *Config) IDs() int {
	if c.Pieces != nil {
		return c.Pieces.Total()
	}
	return c.Trace.Objects()
}

// ObjectHash returns a hash of the name of one of the trace's objects, the same
// in every trace.
func (n *Network) ObjectHash(object int32) uint64 {
	if n.hashes == nil {
		names := n.Trace.Names(traces.Object)
		n.hashes = make([]uint32, n.Trace.Objects())
		for id := range n.hashes {
			n.hashes[id] = uint32(Hash(names.At(int32(id))))
		}
	}
	return Mix(uint64(n.hashes[object]))
}

// OriginOf returns the origin that has one of the trace's objects. Several
// origins share those that are not assigned by a hash of their names.
func (n *Network) OriginOf(object int32) Node {
	switch {
	case len(n.origins) == 1:
		return n.origins[0]
	case n.assigned != nil && n.assigned[object].Origin != None:
		return n.assigned[object].Origin
	}
	return n.origins[n.ObjectHash(object)%uint64(len(n.origins))]
}

// AssignedCache returns the cache that the user has given one of the trace's objects, or None.
func (n *Network) AssignedCache(object int32) Node {
	if n.assigned == nil {
		return None
	}
	return n.assigned[object].Cache
}

// assign looks the trace's objects up in Config.Assignment.
func (n *Network) assign() {
	if n.Assignment == nil {
		return
	}
	names, missing := n.Trace.Names(traces.Object), int64(0)
	n.assigned = make([]Assigned, n.Trace.Objects())
	for id := range n.assigned {
		place, listed := n.Assignment[names.At(int32(id))]
		if !listed {
			place, missing = Assigned{None, None}, missing+1
		}
		n.assigned[id] = place
	}
	if missing > 0 {
		n.Warn("The assignment lacks %s of the trace's %s; those were assigned as without it.",
			units.Count(missing), units.Plural(int64(len(n.assigned)), "object"))
	}
}
