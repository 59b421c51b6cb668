package formats

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/wlab/wlab/ingest/internal/timestamp"
	"github.com/wlab/wlab/internal/text"
)

var verdictHit, verdictMiss = []byte("HIT"), []byte("MISS")

// assembler makes records from the cells of any format that has named fields.
type assembler struct {
	reading
	times         timestamp.Parser
	guarded       bool          // text may carry the apostrophe that keeps it from being a formula
	fractions     bool          // 1.500 is no thousands
	zeroIsUnknown bool          // of the status
	emptyRoot     bool          // a method and a host without a path stand for "/"
	adjust        func(*Record) // see headerless

	values                    values
	defaultDate               []byte
	joined, method, withinKey []byte
	keyMaker
}

func (a *assembler) fork() assembler {
	forked := *a
	forked.joined, forked.method, forked.withinKey, forked.keyMaker = nil, nil, nil, keyMaker{}
	return forked
}

func (a *assembler) clock() *timestamp.Parser { return &a.times }

// assemble needs at least mapping.width() cells.
func (a *assembler) assemble(cells [][]byte, r *Record) Verdict {
	a.take(cells)
	if verdict := a.readObject(r); verdict != Request {
		return verdict
	}
	if a.cmcdKeys != nil {
		r.Object = a.withCMCD(r.Object, cells)
	}
	verdict := a.readRest(r)
	if a.adjust != nil && verdict == Request {
		a.adjust(r)
	}
	return verdict
}

// blame names the first column that has one of the roles.
func (a *assembler) blame(r *Record, verdict Verdict, suspects ...role) Verdict {
	for _, suspect := range suspects {
		if i := slices.IndexFunc(a.mapping, func(b binding) bool { return b.role == suspect }); i >= 0 {
			return r.blame(verdict, a.titles[i], a.values[suspect])
		}
	}
	return verdict
}

func (a *assembler) take(cells [][]byte) {
	var filled uint64 // a bit for each role
	for _, b := range a.mapping {
		switch cell, bit := cells[b.column], uint64(1)<<(b.role&63); {
		case filled&bit != 0:
		case !missing(cell):
			a.values[b.role], filled = cell, filled|bit
		case a.values[b.role] != nil:
			a.values[b.role] = nil
		}
	}
	for ; a.guarded && filled != 0; filled &= filled - 1 {
		if cell := &a.values[bits.TrailingZeros64(filled)]; (*cell)[0] == '\'' {
			*cell = (*cell)[len(*cell)-len(text.UnguardCell(string(*cell))):]
		}
	}
}

func (a *assembler) readObject(r *Record) Verdict {
	v := &a.values
	r.Method, r.Object = operation(trimBlanks(v[roleMethod]), &a.method), v[roleObject]
	if v[roleRequest] != nil {
		method, target, ok := splitRequest(v[roleRequest])
		if !ok {
			return a.blame(r, NoRequest, roleRequest)
		}
		if r.Method == nil {
			r.Method = operation(method, &a.method)
		}
		if r.Object == nil {
			r.Object = target
		}
	}
	if r.Object == nil && a.emptyRoot && r.Method != nil && v[roleHost] != nil {
		r.Object = []byte("/")
	}
	switch {
	case a.disk:
		r.Object = append(append(a.withinKey[:0], "disk"...), v[roleVolume]...)
		a.withinKey = r.Object
	case r.Object == nil:
		return a.blame(r, NoRequest, roleObject, roleRequest)
	case v[roleVolume] != nil:
		r.Object = append(append(append(a.withinKey[:0], v[roleVolume]...), '/'), r.Object...)
		a.withinKey = r.Object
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
		if r.Time, err = a.times.Parse(a.timeText()); err != nil {
			return a.blame(r, timeVerdict(err), roleTime, roleDate)
		}
	}
	if fault := a.readNumbers(r); fault != roles {
		return a.blame(r, BadNumber, fault)
	}
	if size := v[roleSize]; r.Size == 0 && !a.sizeMayLack && size != nil && isDigit(size[0]) {
		return a.blame(r, ZeroSize, roleSize)
	}
	if v[roleForwarded] != nil {
		r.Client = forwardedClient(v[roleForwarded])
	}
	if r.Client == nil {
		r.Client = clientOf(v[roleClient])
	}
	r.Site, r.Cache = v[roleSite], a.cacheVerdict()
	if chain := v[roleSiteChain]; chain != nil {
		r.Site = trimBlanks(chain[bytes.LastIndexByte(chain, ',')+1:])
	}
	if a.sendsSize && (r.Status == 0 || r.Status/100 == 2) {
		r.Bytes = max(r.Size, r.LoggedSize)
	}
	if a.ranged {
		v.readRange(r)
	}
	if a.fresh {
		v.readLifetime(r)
		r.KeyTTL = r.Status == 0 && v[roleTTL] != nil && v[roleMethod] != nil
	}
	if a.tiered {
		v.readTier(r)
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

// clientOf drops a port and further proxies, but only from an IP address.
func clientOf(field []byte) []byte {
	if endOfAddress(field) < len(field) && bytes.ContainsAny(field, ":,") {
		if address := forwardedClient(field); address != nil {
			return address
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
