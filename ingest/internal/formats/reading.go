package formats

import ()

// values holds a line's fields by role. A missing one is nil.
type values [roles][]byte

// reading is a mapping and what follows from it.
type reading struct {
	mapping  mapping
	titles   []string // by binding, the column's name
	cmcdKeys []string // by binding; nil if none is of CMCD

	timed, ranged, fresh, tiered bool // whether any field tells of these
	// sizeMayLack is set if a size of 0 is no fault: that of an empty answer, or
	// the unknown one of a miss.
	sizeMayLack bool
	sendsSize   bool // no field has the bytes sent, but ranges need them
	disk        bool // no field has the object
}

func (h *header) reading(m mapping) reading {
	// Beside a status or an offset, a lone "size" is what was sent.
	if m.has(roleStatus, roleOffset) && !m.has(roleBytes) {
		m.recast(roleSize, roleBytes)
	}
	r := reading{
		mapping:     m,
		timed:       m.has(roleTime, roleDate),
		ranged:      m.has(roleOffset, roleRangeStart, roleRange, roleContentRange),
		fresh:       m.has(roleLifetime, roleTTL, roleCacheable, roleEdgeControl, roleCacheControl, roleExpires),
		tiered:      m.has(roleTier, roleViewer, roleResource, roleParentID),
		sizeMayLack: m.has(roleStatus, roleBytes, roleMethod, roleCache, roleHit),
		disk:        !m.has(roleObject, roleRequest),
	}
	r.sendsSize = r.ranged && !m.has(roleBytes)
	for _, b := range m {
		r.titles = append(r.titles, h.title(b.column))
		if m.has(roleCMCD) {
			key, _ := cmcdKey(h.names[b.column])
			r.cmcdKeys = append(r.cmcdKeys, key)
		}
	}
	return r
}
