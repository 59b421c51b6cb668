package formats

import (
	"bytes"
	"errors"
	"math"

	"github.com/wlab/wlab/ingest/internal/timestamp"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/traces"
)

var verdictHit, verdictMiss = []byte("HIT"), []byte("MISS")

// values holds a line's fields by role. A missing one is nil.
type values [roles][]byte

// reading is a mapping and what follows from it.
type reading struct {
	mapping mapping
	timed   bool
	http    bool // a status or the bytes sent are known, so size 0 is no fault
	ranged  bool
	fresh   bool // some field tells of the lifetime
}

func newReading(m mapping) reading {
	// Beside a status or an offset, a lone "size" is what was sent.
	if (m.has(roleStatus) || m.has(roleOffset)) && !m.has(roleBytes) {
		m.recast(roleSize, roleBytes)
	}
	return reading{
		mapping: m,
		timed:   m.has(roleTime, roleDate),
		http:    m.has(roleStatus, roleBytes),
		ranged:  m.has(roleOffset, roleRangeStart, roleRange, roleContentRange),
		fresh:   m.has(roleLifetime, roleTTL, roleCacheable, roleEdgeControl, roleCacheControl, roleExpires),
	}
}

// assembler makes records from the cells of any format that has named fields.
type assembler struct {
	reading
	times         timestamp.Parser
	guarded       bool // text may carry the apostrophe that keeps it from being a formula
	zeroIsUnknown bool // of the status
	emptyRoot     bool // a method and a host without a path stand for "/"

	values      values
	defaultDate []byte
	joined      []byte
	keyMaker
}

func newAssembler(m mapping, times timestamp.Parser) assembler {
	return assembler{reading: newReading(m), times: times}
}

func (a *assembler) fork() assembler {
	forked := *a
	forked.joined, forked.keyMaker = nil, keyMaker{}
	return forked
}

func (a *assembler) clock() *timestamp.Parser { return &a.times }

// assemble needs at least mapping.width() cells.
func (a *assembler) assemble(cells [][]byte, r *Record) Verdict {
	a.take(cells)
	if verdict := a.readObject(r); verdict != Request {
		return verdict
	}
	return a.readRest(r)
}

func (a *assembler) take(cells [][]byte) {
	for _, b := range a.mapping {
		a.values[b.role] = nil
	}
	for _, b := range a.mapping {
		if cell := cells[b.column]; a.values[b.role] == nil && !missing(cell) {
			if a.guarded && cell[0] == '\'' {
				cell = cell[len(cell)-len(text.UnguardCell(string(cell))):]
			}
			a.values[b.role] = cell
		}
	}
}

func (a *assembler) readObject(r *Record) Verdict {
	v := &a.values
	r.Method, r.Object = trimBlanks(v[roleMethod]), v[roleObject]
	if v[roleRequest] != nil {
		method, target, ok := splitRequest(v[roleRequest])
		if !ok {
			return NoRequest
		}
		if r.Method == nil {
			r.Method = method
		}
		if r.Object == nil {
			r.Object = target
		}
	}
	if r.Object == nil && a.emptyRoot && r.Method != nil && v[roleHost] != nil {
		r.Object = []byte("/")
	}
	if r.Object == nil {
		return NoRequest
	}
	if len(r.Method) > 0 && r.Method[len(r.Method)-1] >= 'a' && isMethod(string(bytes.ToUpper(r.Method))) {
		r.Method = bytes.ToUpper(r.Method)
	}
	if v[roleHost] != nil || v[roleQuery] != nil {
		r.Object = a.key(v[roleHost], r.Object, v[roleQuery])
	}
	return Request
}

func (a *assembler) readRest(r *Record) Verdict {
	v := &a.values
	if a.timed {
		var err error
		if r.Time, err = a.times.Parse(a.timeText()); errors.Is(err, timestamp.ErrAmbiguous) {
			return AmbiguousDate
		} else if err != nil {
			return BadTime
		}
	}
	if !a.readNumbers(r) {
		return BadNumber
	}
	if r.Size == 0 && v[roleSize] != nil && !a.http {
		return ZeroSize
	}
	if r.Client = forwardedClient(v[roleForwarded]); r.Client == nil {
		r.Client = clientOf(v[roleClient])
	}
	r.Site, r.Cache = v[roleSite], a.cacheVerdict()
	if a.ranged {
		v.readRange(r)
	}
	if a.fresh {
		v.readLifetime(r)
	}
	if v[roleTier] != nil {
		r.Tier = parseTier(v[roleTier])
	}
	return Request
}

// timeText joins a date, a time of day and a zone that stand in separate fields.
func (a *assembler) timeText() []byte {
	date, when := a.values[roleDate], a.values[roleTime]
	if when == nil && !a.mapping.has(roleTime) {
		return date
	}
	if date == nil {
		date = a.defaultDate
	}
	zone := a.values[roleZone]
	if a.joined = a.joined[:0]; date != nil && isTimeOfDay(when) {
		a.joined = append(append(a.joined, date...), ' ')
	} else if zone == nil {
		return when
	}
	a.joined = append(append(append(a.joined, when...), ' '), zone...)
	return a.joined
}

func isTimeOfDay(b []byte) bool {
	return len(b) >= len("1:23") && isDigit(b[0]) && (b[1] == ':' || b[2] == ':')
}

func (a *assembler) readNumbers(r *Record) bool {
	v := &a.values
	good := true
	read := func(role role, parse func([]byte) (int64, bool)) int64 {
		if v[role] == nil {
			return 0
		}
		n, ok := parse(v[role])
		good = good && (ok || isNull(v[role]))
		return n
	}
	r.Size, r.Bytes, r.Duration = read(roleSize, parseSize), read(roleBytes, parseSize), read(roleDuration, parseSeconds)
	layers := read(roleLayers, parseSize)
	r.Layers = int8(layers)
	if v[roleStatus] != nil && !(a.zeroIsUnknown && string(v[roleStatus]) == "0") {
		var ok bool
		r.Status, ok = parseStatus(v[roleStatus])
		good = good && (ok || isNull(v[roleStatus]))
	}
	// An error page or a redirect has a length too, and a range has its own.
	if v[roleLoggedSize] != nil && (r.Status < 300 || r.Status == 304) {
		r.LoggedSize, _ = parseDigits(v[roleLoggedSize])
	} else if r.Status == 200 {
		r.LoggedSize, _ = parseDigits(v[roleContentLength])
	}
	return good && layers <= math.MaxInt8
}

// isNull knows how databases, R and Varnish export a missing number.
func isNull(b []byte) bool {
	switch string(b) {
	case "null", "NULL", "NA", "N/A", "n/a", `\N`, "None", "(null)":
		return true
	}
	return false
}

// clientOf drops a port and further proxies, but only from an IP address.
func clientOf(field []byte) []byte {
	for _, c := range field {
		if c == ':' || c == ',' {
			if address := forwardedClient(field); address != nil {
				return address
			}
			break
		}
	}
	return field
}

func (a *assembler) cacheVerdict() []byte {
	v := &a.values
	if v[roleCache] != nil {
		return trimBlanks(v[roleCache])
	}
	hit, known := parseFlag(v[roleHit])
	switch lookedUp, _ := parseFlag(v[roleLookedUp]); {
	case hit:
		return verdictHit
	case known, lookedUp && v[roleHit] == nil:
		return verdictMiss
	}
	return v[roleHit]
}

// parseTier takes any word that it does not know for a viewer's.
func parseTier(b []byte) int8 {
	switch string(b) {
	case "1", "true", "True", "TRUE", "shield", "Shield", "SHIELD", "parent", "mid", "midgress":
		return traces.ShieldTier
	}
	return traces.ViewerTier
}
