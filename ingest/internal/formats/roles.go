package formats

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/spec"
)

// role is what a field means.
type role uint8

const (
	roleTime role = iota
	roleDate
	roleZone
	roleObject
	roleHost
	roleVolume // the disk of a block trace
	roleQuery
	roleRequest // "GET /path HTTP/1.1"
	roleSize
	roleBytes
	roleLoggedSize
	roleContentLength
	roleClient
	roleForwarded
	roleSite
	roleSiteChain // a list of sites, the viewer's last
	roleMethod
	roleRepeat
	roleStatus
	roleCache
	roleHit      // true or false
	roleLookedUp // true if the cache was asked
	roleDuration
	roleLayers
	roleOffset // of what was sent
	roleRangeStart
	roleRangeEnd
	roleRange // the request's header
	roleContentRange
	roleLifetime // as wlab writes it
	roleTTL
	roleCacheable    // true or false
	roleEdgeControl  // Surrogate-Control or CDN-Cache-Control
	roleCacheControl // of the response
	roleExpires
	roleResponseDate
	roleAge
	roleTier     // see isViewer
	roleViewer   // true or false
	roleResource // Google's name for what logged the line
	roleRequestID
	roleParentID
	roleCMCD
	roleEvent
	roleSession
	roleStream
	roles // their number
)

const _ uint64 = 1 << roles // A set of roles must fit in a word.

// userRoles are the names on the left of --columns.
var userRoles = map[string]role{
	"time": roleTime, "date": roleDate, "object": roleObject, "host": roleHost, "query": roleQuery,
	"request": roleRequest, "size": roleSize, "bytes": roleBytes, "client": roleClient, "site": roleSite,
	"method": roleMethod, "status": roleStatus, "cache": roleCache, "duration": roleDuration, "layers": roleLayers,
	"offset": roleOffset, "range-start": roleRangeStart, "range-end": roleRangeEnd, "range": roleRange, "content-range": roleContentRange,
	"lifetime": roleLifetime, "ttl": roleTTL, "cache-control": roleCacheControl, "expires": roleExpires, "age": roleAge, "tier": roleTier,
	"volume": roleVolume, "repeat": roleRepeat,
}

// rivals are the roles that give way when the user fills the first.
var rivals = map[role][]role{
	roleObject:  {roleRequest},
	roleRequest: {roleObject, roleQuery, roleMethod},
	roleClient:  {roleForwarded},
	roleCache:   {roleHit, roleLookedUp},
	roleSize:    {roleLoggedSize, roleContentLength},
	roleOffset:  {roleRangeStart, roleRangeEnd, roleRange, roleContentRange},
	roleSite:    {roleSiteChain},
	roleTier:    {roleViewer, roleResource, roleParentID},

	roleLifetime: {roleTTL, roleCacheable, roleEdgeControl, roleCacheControl, roleExpires},
}

// noColumn on the right of --columns leaves a role empty.
const noColumn = "-"

// Columns holds the user's choice of a number, name or JSON path for roles.
type Columns map[role]string

// ParseColumns reads "time=4,object=url".
func ParseColumns(s string) (Columns, error) {
	columns := Columns{}
	if strings.TrimSpace(s) == "" {
		return columns, nil
	}
	for pair := range strings.SplitSeq(s, ",") {
		name, column, _ := strings.Cut(pair, "=")
		name, column = strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(column)
		if column == "" {
			return nil, fmt.Errorf("%q is not FIELD=COLUMN; write it like time=4,object=url", pair)
		}
		role, known := userRoles[name]
		if !known {
			return nil, spec.Unknown("field", name, slices.Sorted(maps.Keys(userRoles)))
		}
		if n, err := strconv.Atoi(column); err == nil && n < 1 {
			return nil, fmt.Errorf("%s: columns are numbered from 1", pair)
		}
		if columns[role] != "" {
			return nil, fmt.Errorf("%s is given twice", name)
		}
		columns[role] = column
	}
	return columns, nil
}

// numbered reports whether the columns can be found without a header.
func (c Columns) numbered() bool {
	for _, column := range c {
		if _, err := strconv.Atoi(column); err != nil && column != noColumn {
			return false
		}
	}
	return len(c) > 0
}

// binding fills a role from a cell.
type binding struct {
	role   role
	column int
}

// mapping lists bindings. Of several for one role, the first with a value wins.
type mapping []binding

func (m mapping) column(r role) int {
	if i := slices.IndexFunc(m, func(b binding) bool { return b.role == r }); i >= 0 {
		return m[i].column
	}
	return -1
}

// has reports whether any of the roles is bound.
func (m mapping) has(wanted ...role) bool {
	return slices.ContainsFunc(m, func(b binding) bool { return slices.Contains(wanted, b.role) })
}

func (m mapping) uses(column int) bool {
	return slices.ContainsFunc(m, func(b binding) bool { return b.column == column })
}

// namesObject also holds for the reads and writes of a disk, which is their object.
func (m mapping) namesObject() bool {
	return m.has(roleObject, roleRequest) || m.has(roleOffset) && !m.has(roleStatus) && m.has(roleVolume, roleMethod)
}

func (m mapping) without(unwanted ...role) mapping {
	return slices.DeleteFunc(m, func(b binding) bool { return slices.Contains(unwanted, b.role) })
}

// recast gives the columns of one role another.
func (m mapping) recast(from, to role) {
	for i := range m {
		if m[i].role == from {
			m[i].role = to
		}
	}
}

// width returns how many cells a row must have.
func (m mapping) width() int {
	width := 0
	for _, b := range m {
		width = max(width, b.column+1)
	}
	return width
}

// overlay lays the user's columns over the recognised ones.
func (m mapping) overlay(h *header, columns Columns) (mapping, error) {
	var chosen mapping
	for _, role := range slices.Sorted(maps.Keys(columns)) {
		m = m.without(role).without(rivals[role]...)
		if columns[role] == noColumn {
			continue
		}
		column, err := h.resolve(columns[role])
		if err != nil {
			return nil, option.Errorf("%s: %w", ColumnsOption, err)
		}
		m = slices.DeleteFunc(m, func(b binding) bool { return b.column == column })
		chosen = append(chosen, binding{role, column})
	}
	return append(chosen, m...), nil
}
