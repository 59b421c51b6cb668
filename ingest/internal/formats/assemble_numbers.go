package formats

import "math"

// mostRepeats keeps one bad line from becoming billions of requests.
const mostRepeats = 1 << 20

// readNumbers returns the role of a number that it cannot read, or roles.
func (a *assembler) readNumbers(r *Record) (fault role) {
	v := &a.values
	fault = roles
	check := func(role role, ok bool) {
		if !ok && !isNull(v[role]) {
			fault = role
		}
	}
	count := func(role role, most int64) int64 {
		if v[role] == nil {
			return 0
		}
		n, ok := a.parseCount(v[role])
		check(role, ok && n <= most)
		return n
	}
	r.Size, r.Bytes = count(roleSize, largestSize), count(roleBytes, largestSize)
	r.Layers, r.Repeat = int8(count(roleLayers, math.MaxInt8)), int32(count(roleRepeat, mostRepeats))
	if a.ranged {
		for _, role := range [...]role{roleOffset, roleRangeStart, roleRangeEnd} {
			count(role, largestSize)
		}
	}
	var ok bool
	if v[roleDuration] != nil {
		r.Duration, ok = parseSeconds(v[roleDuration])
		check(roleDuration, ok)
	}
	if v[roleStatus] != nil {
		r.Status, ok = a.parseStatus(v[roleStatus])
		check(roleStatus, ok)
	}
	if source := sizeSource(r.Status, v[roleLoggedSize] != nil); source != roles {
		r.LoggedSize, _ = parseWhole(v[source])
	}
	return fault
}

func (a *assembler) parseCount(b []byte) (int64, bool) {
	n, ok := parseSize(b)
	if !ok && a.fractions {
		return parseFractionalSize(b)
	}
	return n, ok
}

func (a *assembler) parseStatus(b []byte) (int16, bool) {
	if a.zeroIsUnknown && string(b) == "0" {
		return 0, true
	}
	return parseStatus(b)
}

// sizeSource returns the role that tells an object's size, or roles. An error page or a
// redirect has a length too, and a range has its own.
func sizeSource(status int16, hasLoggedSize bool) role {
	switch {
	case hasLoggedSize && (status < 300 || status == 304):
		return roleLoggedSize
	case status == 200:
		return roleContentLength
	}
	return roles
}

// isNull knows how databases, R and Varnish export a missing number.
func isNull(b []byte) bool {
	switch string(b) {
	case "null", "NULL", "NA", "N/A", "n/a", `\N`, "None", "(null)", "NaN", "nan", "<NA>":
		return true
	}
	return false
}
