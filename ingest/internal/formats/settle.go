package formats

import (
	"slices"
	"strings"
)

func isRequestLine(s string) bool {
	_, _, ok := splitRequest([]byte(s))
	return ok
}

func isPath(s string) bool { return strings.HasPrefix(s, "/") }

func isMethod(s string) bool {
	return slices.Contains([]string{"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH"}, s)
}

// settleRequest finds out whether "request" holds a request line, a method or a
// target. A request line beats a path that may have lost its query.
func (h *header) settleRequest(m mapping) mapping {
	column := m.column(roleRequest)
	switch {
	case column < 0:
	case h.share(column, isRequestLine) > 0:
		return m.without(roleObject, roleQuery)
	case h.mostly(column, isMethod) && !m.has(roleMethod):
		m.recast(roleRequest, roleMethod)
	case h.mostly(column, isPath) || !m.has(roleObject):
		m = m.without(roleObject)
		m.recast(roleRequest, roleObject)
	}
	return m.without(roleRequest)
}

// settleLength keeps a Content-Length from being the size of the object where it
// is that of a range or an error page, or, as in nginx, of the request's body.
func (h *header) settleLength(m mapping) mapping {
	column := m.column(roleSize)
	if column < 0 || !m.has(roleBytes) || !m.has(roleStatus) || !strings.HasSuffix(h.plain[column], "contentlength") {
		return m
	}
	if h.find("body_bytes_sent") >= 0 || strings.HasPrefix(h.plain[column], "req") {
		return m.without(roleSize)
	}
	m.recast(roleSize, roleContentLength)
	return m
}

// settleHost finds out whether "host" is the server's name or, as in the Common
// Log Format, the client's.
func (h *header) settleHost(m mapping) mapping {
	column := m.column(roleHost)
	if column >= 0 && strings.HasPrefix(h.plain[column], "host") {
		user := m.column(roleClient)
		noAddress := user < 0 || h.plain[user] == "user"
		addresses := h.share(column, func(s string) bool { return isAddress([]byte(s)) })
		if noAddress && (addresses > 0.1 || h.find("logname") >= 0) {
			m = m.without(roleClient)
			m.recast(roleHost, roleClient)
			return m
		}
		if noAddress && h.mostly(m.column(roleObject), isPath) {
			h.note(roleClient, "%q is read as the server's name, a part of each key; if it is the client, pass --columns client=%[1]s", h.names[column])
			return m
		}
	}
	key := m.column(roleObject)
	switch {
	case m.has(roleRequest, roleVolume), h.mostly(key, isPath):
		return m
	case key >= 0 && strings.HasPrefix(h.plain[key], "hashed") && !strings.HasSuffix(h.plain[key], "query"): // Wikimedia's
		return m.without(roleHost)
	}
	return m.without(roleHost, roleQuery)
}

// settleTime takes a column of dates, whatever its name, if none is named so or
// if the one named "time" holds something like a response time.
func (h *header) settleTime(m mapping) mapping {
	named := m.column(roleTime)
	if named >= 0 && !h.mostly(named, isBrief) || named < 0 && h.mostly(m.column(roleDate), isCalendarTime) {
		return m
	}
	for column := range h.names {
		if (!m.uses(column) || column == m.column(roleDate)) && h.mostly(column, isCalendarTime) && !h.mostly(column, isDateOnly) {
			return append(m.without(roleTime, roleDate), binding{roleTime, column})
		}
	}
	return m
}

func isBrief(s string) bool {
	x, ok := parseDecimal([]byte(s))
	return ok && x < 1e6
}

const untimedNote = "no field is recognised as the time, so the requests keep the file's order; name it with --columns time=FIELD"

// noteUntimed warns when a time may be hiding in a column that is not read.
func (h *header) noteUntimed(m mapping) {
	for column := range h.names {
		if !m.has(roleTime, roleDate) && !m.uses(column) && h.mostly(column, isNumber) && !strings.HasSuffix(h.plain[column], "size") {
			h.note(roleTime, "%s", untimedNote)
			return
		}
	}
}
