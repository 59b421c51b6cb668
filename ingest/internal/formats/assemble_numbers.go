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
		n, ok := parseSize(v[role])
		if !ok && a.fractions {
			n, ok = parseFractionalSize(v[role])
		}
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
	if v[roleStatus] != nil && (!a.zeroIsUnknown || string(v[roleStatus]) != "0") {
		r.Status, ok = parseStatus(v[roleStatus])
		check(roleStatus, ok)
	}
	// An error page or a redirect has a length too, and a range has its own.
	if v[roleLoggedSize] != nil && (r.Status < 300 || r.Status == 304) {
		r.LoggedSize, _ = parseWhole(v[roleLoggedSize])
	} else if r.Status == 200 {
		r.LoggedSize, _ = parseWhole(v[roleContentLength])
	}
	return fault
}

// isNull knows how databases, R and Varnish export a missing number.
func isNull(b []byte) bool {
	switch string(b) {
	case "null", "NULL", "NA", "N/A", "n/a", `\N`, "None", "(null)", "NaN", "nan", "<NA>":
		return true
	}
	return false
}
