package formats

import (
	"cmp"
	"slices"
	"strings"
)

// Field says where in the input a role was found.
type Field struct {
	Role, Column string
	// Passed names other columns that could have filled the role.
	Passed []string
}

// otherRoleNames names the roles that the user cannot choose.
var otherRoleNames = map[role]string{
	roleZone: "zone", roleLoggedSize: "size", roleContentLength: "content-length", roleForwarded: "forwarded-for",
	roleSiteChain: "site", roleHit: "cache", roleLookedUp: "cache", roleCacheable: "cacheable", roleEdgeControl: "cache-control",
	roleResponseDate: "response-date", roleViewer: "tier", roleResource: "tier", roleRequestID: "request-id", roleParentID: "parent-id",
	roleCMCD: "cmcd", roleEvent: "event", roleSession: "session", roleStream: "stream",
}

func (r role) String() string {
	for name, role := range userRoles {
		if role == r {
			return name
		}
	}
	return otherRoleNames[r]
}

// fields lists the columns that are read, by role. It leaves out those that a
// JSON log has not shown so far.
func (h *header) fields(m mapping) []Field {
	var fields []Field
	for _, b := range slices.SortedStableFunc(slices.Values(m), func(a, b binding) int { return cmp.Compare(a.role, b.role) }) {
		if h.open && len(h.examples[b.column]) == 0 {
			continue
		}
		if same := slices.IndexFunc(fields, func(f Field) bool { return f.Role == b.role.String() }); same >= 0 {
			fields[same].Column += ", " + h.title(b.column)
			continue
		}
		field := Field{Role: b.role.String(), Column: h.title(b.column)}
		if b.role == roleObject {
			field.Passed = slices.DeleteFunc(slices.Clone(h.passedKeys), func(name string) bool { return name == field.Column })
		}
		fields = append(fields, field)
	}
	return fields
}

// fixedFields reads "role=column; role=column", for a format without a header.
func fixedFields(list string) []Field {
	var fields []Field
	for pair := range strings.SplitSeq(list, "; ") {
		if role, column, found := strings.Cut(pair, "="); found {
			fields = append(fields, Field{Role: role, Column: column})
		}
	}
	return fields
}
