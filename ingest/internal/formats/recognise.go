package formats

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/verdict"
)

// vendors also name the columns of CSV and Parquet exports.
var vendors = []vendor{w3cExport, athena, caddy, traefik, cloudflare, akamai, fastly, googleCloud, azure, envoyJSON}

// recognise maps the columns whose names it knows, checking the ambiguous ones
// against their values.
func (h *header) recognise() mapping {
	for _, v := range vendors {
		if v.signs(h) {
			return v.bind(h)
		}
	}
	return h.recogniseUsual()
}

func (h *header) recogniseUsual() mapping {
	var m mapping
	for role := range roles {
		if column := h.findUsual(role); column >= 0 {
			m = append(m, binding{role, column})
		}
	}
	if h.open { // In a JSON log, "duration" is how long the response took.
		m = m.without(roleDuration)
	}
	m = h.settleOffset(h.settleOperation(h.settleLength(h.settleRequest(m))))
	return h.bindResponse(h.settleTime(h.settleHost(m)))
}

func (h *header) findUsual(r role) int {
	if r == roleObject {
		return h.chooseKey()
	}
	for _, column := range h.candidates(r) {
		if r == roleTier && !h.holdsTiers(column) {
			continue
		}
		if test := valueTests[r]; test == nil || len(h.examples[column]) == 0 || h.share(column, test) > 0 || r != roleStatus && h.isOwn() {
			return column
		}
	}
	return -1
}

// valueTests are for the names that mean other things elsewhere. Some value of
// the column must pass.
var valueTests = map[role]func(string) bool{
	roleStatus: func(s string) bool {
		status, ok := parseStatus([]byte(s))
		return ok && status >= 100 || s == "000"
	},
	roleCache: func(s string) bool {
		_, flag := parseFlag([]byte(s))
		return flag || verdict.Is([]byte(s)) || verdict.Classify(s) > verdict.Miss || strings.Contains(strings.ToLower(s), "miss")
	},
	roleRange: func(s string) bool {
		_, ok := parseRange([]byte(s))
		return ok
	},
}

// holdsTiers tells the tiers of caches from those of customers or of storage.
func (h *header) holdsTiers(column int) bool {
	among := func(words ...string) float64 {
		return h.share(column, func(s string) bool { return slices.Contains(words, strings.ToLower(s)) })
	}
	return !strings.HasSuffix(h.plain[column], "tier") || h.isOwn() ||
		among("0") > 0 && among("0", "1") == 1 || among("edge", "viewer", "shield", "parent", "midgress") > 0
}

// elsewhere matches the JSON objects whose fields are not about this request.
var elsewhere = regexp.MustCompile(`(?i)header|upstream|origin|backend|refer|kubernetes|container|agent|geo|tls|labels|^log\.|^host\.|^kafka\.|\.\d+\.`)

// candidates lists the columns with a usual name for the role, best first. A whole
// name beats the last part of a dotted path.
func (h *header) candidates(r role) []int {
	var columns []int
	for _, name := range usualNames[r] {
		if column := slices.Index(h.plain, name); column >= 0 {
			columns = append(columns, column)
		}
	}
	for _, name := range usualNames[r] {
		for column, path := range h.names {
			dot := strings.LastIndexByte(path, '.')
			if dot > 0 && name != "id" && strings.HasSuffix(h.plain[column], name) &&
				plainName(path[dot:]) == name && !elsewhere.MatchString(path[:dot+1]) && !slices.Contains(columns, column) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

// settleOperation finds the column that tells reads from writes by its values.
// Unless its name says so too, it must have a read.
func (h *header) settleOperation(m mapping) mapping {
	if m.has(roleMethod, roleRequest) {
		return m
	}
	best, unread := -1, -1
	for column, name := range h.plain {
		switch share := h.share(column, isOperation); {
		case m.uses(column):
		case share > 0.5 && slices.Contains(operationNames, name), share > 0.9 && slices.Contains(vagueOperationNames, name):
			return append(m, binding{roleMethod, column})
		case share > 0.9 && best < 0 && h.share(column, isRead) > 0:
			best = column
		case slices.Contains(operationNames, name) && h.distinct(column) > 1 && !h.mostly(column, isSCSICommand):
			unread = column
		}
	}
	if best >= 0 {
		return append(m, binding{roleMethod, best})
	}
	if unread >= 0 && !m.has(roleStatus) {
		h.note(roleMethod, "the values of %q are no known operations, so every row counts as a read; write them as GET and PUT, or R and W", h.names[unread])
	}
	return m
}

// settleOffset tells the offset of a range from that of a log shipper, and finds
// the range's length and the disk that it lies on.
func (h *header) settleOffset(m mapping) mapping {
	offset, size := m.column(roleOffset), m.column(roleSize)
	if offset >= 0 && !h.isOwn() && !h.holdsRangeOffsets(offset, m) {
		m, offset = m.without(roleOffset), -1
	}
	isBlock := func(column int) bool { return slices.Contains(blockNames, h.plain[column]) }
	if key := m.column(roleObject); m.has(roleStatus) || key >= 0 && !isBlock(key) || key < 0 && offset < 0 {
		m = m.without(roleVolume)
	}
	if size < 0 || m.has(roleBytes) || !m.has(roleOffset, roleRangeStart, roleRange, roleContentRange) {
		return m
	}
	if name := h.plain[size]; strings.HasPrefix(name, "obj") || strings.HasPrefix(name, "file") {
		m.recast(roleSize, roleLoggedSize)
	}
	if sizes := h.candidates(roleSize); len(sizes) > 1 && offset >= 0 {
		whole, part := sizes[0], sizes[1]
		if strings.HasPrefix(h.plain[part], "obj") || strings.HasPrefix(h.plain[part], "file") {
			whole, part = part, whole
		}
		m = append(m.without(roleSize, roleLoggedSize), binding{roleSize, whole}, binding{roleBytes, part})
	}
	return m
}

func (h *header) holdsRangeOffsets(column int, m mapping) bool {
	examples := h.examples[column]
	if status := m.column(roleStatus); status >= 0 {
		partial := h.share(status, func(s string) bool { return strings.HasPrefix(s, "206") }) * float64(len(h.examples[status]))
		return h.share(column, func(s string) bool { return s != "0" && s != "-1" })*float64(len(examples)) < partial+0.5
	}
	rising := len(examples) > 1
	for i := 1; i < len(examples); i++ {
		before, _ := strconv.Atoi(examples[i-1])
		after, _ := strconv.Atoi(examples[i])
		rising = rising && after > before
	}
	return m.has(roleSize, roleBytes) && (!h.open || !rising || !m.namesObject())
}

// responseHeader matches the path of a response header in JSON, with its name.
var (
	responseHeader = regexp.MustCompile(`(?i)(?:resp|res[._]|sent|downstream|upstream|origin).*?[._]` +
		`(content.range|cdn.cache.control|surrogate.control|cache.control|expires|age|date)(?:\.0)?$`)
	rangeHeader = regexp.MustCompile(`(?i)(?:req|header).*[._]range(?:\.0)?$`)
	fromBehind  = regexp.MustCompile(`(?i)upstream.?http|origin|backend|parent|shield`)
)

var headerRoles = map[string]role{
	"contentrange": roleContentRange, "cdncachecontrol": roleEdgeControl, "surrogatecontrol": roleEdgeControl,
	"cachecontrol": roleCacheControl, "expires": roleExpires, "age": roleAge, "date": roleResponseDate,
}

// bindResponse finds the verdict, range and lifetime among the columns that are
// left, by the names of headers and by values that speak for themselves.
func (h *header) bindResponse(m mapping) mapping {
	inSample := func(r role) bool {
		return slices.ContainsFunc(m, func(b binding) bool { return b.role == r && (!h.open || len(h.examples[b.column]) > 0) })
	}
	for _, behind := range []bool{false, true} { // What this cache says of itself comes first.
		for column, name := range h.names {
			if m.uses(column) || fromBehind.MatchString(name) != behind {
				continue
			}
			role := h.responseRole(column)
			if role != roles && !inSample(role) && (role != roleCache || !inSample(roleHit)) && (role != roleContentRange || !behind) {
				m = append(m, binding{role, column})
			}
		}
	}
	return m
}

func (h *header) responseRole(column int) role {
	name := h.names[column]
	if match := responseHeader.FindStringSubmatch(name); match != nil {
		return headerRoles[plainName(match[1])]
	}
	var seen []sampledExtra
	for _, example := range h.examples[column][:min(len(h.examples[column]), 64)] {
		seen = append(seen, sampledExtra{extra: extra{value: []byte(example)}})
	}
	role := commonRole(seen)
	if role == roleExpires || role == roleCacheControl && !strings.Contains(strings.Join(h.examples[column], ""), "-") {
		return roles // Any date could be Last-Modified, and "public" and "private" mean many things.
	}
	if role == roleCache && !slices.ContainsFunc(h.examples[column], func(s string) bool {
		kind := verdict.Classify(s)
		return kind == verdict.Hit || kind == verdict.Miss
	}) {
		return roles // A firewall passes too, and a subscription expires.
	}
	if role == roles && rangeHeader.MatchString(name) && h.mostly(column, valueTests[roleRange]) {
		return roleRange
	}
	return role
}
