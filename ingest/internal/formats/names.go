package formats

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/verdict"
)

// usualNames holds what people call their columns, as plainName spells it.
var usualNames = fieldNames{
	roleTime: strings.Fields(`timestamp timeiso8601 msec datetime timelocal time ts starttime eventtime unixtime epoch
		unixtimestamp timeutc timestamputc clocktime reqtime timestampms timestampus timestampns epochms epochus epochns
		timestampmillis timestampmicros timestampnanos tsms tsus tsns timestamps times timesec timeseconds timems timeus timens
		relativeunix t`),
	roleDate: {"date", "day"},
	roleObject: strings.Fields(`object cachekey requesturi url urloriginal requesturl objectid objid obj objectkey objectname uri
		path urlpath requestpath uripath key lbn lba blockid block contentid videoid itemid movieid fileid resource filename file
		page item video content asset hashedhostpathquery hashedpathquery oid id`),
	roleHost:    strings.Fields(`httphost requesthost vhost virtualhost authority urldomain domain host servername hostname`),
	roleQuery:   strings.Fields(`querystring query args uriquery urlquery requestquery`),
	roleRequest: strings.Fields(`request requestline`),
	roleSize: strings.Fields(`size objectsize objsize sizebytes objectsizebytes sizeinbytes filesize contentsize iosize
		contentlength length len`),
	roleBytes: strings.Fields(`bytes bodybytessent bytessent sentbytes responsebytes responsesize responsebodysize
		httpresponsebodybytes respbytes bytesout bodybytes bytestransferred transferredbytes`),
	roleClient: strings.Fields(`client clientip clientid remoteaddr remoteip remoteaddress remotehost clientaddr clientaddress
		ip ipaddress sourceip srcip remote userid user viewer uid`),
	roleForwarded: strings.Fields(`httpxforwardedfor xforwardedfor forwardedfor xff`),
	roleSite:      strings.Fields(`site pop edge edgelocation colo datacenter`),
	roleMethod:    strings.Fields(`method requestmethod httpmethod httprequestmethod verb`),
	roleStatus: strings.Fields(`status statuscode httpstatus httpstatuscode responsestatus responsecode httpresponsestatuscode
		httpcode response code`),
	roleCache:    strings.Fields(`cache cachestatus upstreamcachestatus cacheresult cachestate xcache hitmiss`),
	roleHit:      strings.Fields(`cachehit hit ishit`),
	roleDuration: strings.Fields(`duration durations durationsec durationseconds watchtime watchduration watched`),
	roleLayers:   {"layers"},

	roleOffset:       strings.Fields(`offset byteoffset iooffset`),
	roleRangeStart:   strings.Fields(`rangestart rangestartoffset rangefrom rangebegin rangefirst startbyte bytestart firstbytepos startoffset`),
	roleRangeEnd:     strings.Fields(`rangeend rangeendoffset rangeto rangelast endbyte byteend lastbytepos endoffset`),
	roleRange:        strings.Fields(`range httprange requestrange reqrange rangeheader byterange rangerequest`),
	roleContentRange: strings.Fields(`contentrange senthttpcontentrange responsecontentrange respcontentrange httpcontentrange`),
	roleLifetime:     {"lifetime"},
	roleTTL:          strings.Fields(`ttl ttls ttlsec ttlseconds cachettl objttl objectttl berespttl edgettl maxage maxagesec upstreamhttpxaccelexpires`),
	roleCacheable:    strings.Fields(`cacheable iscacheable`),
	roleEdgeControl: strings.Fields(`cdncachecontrol surrogatecontrol senthttpcdncachecontrol senthttpsurrogatecontrol
		upstreamhttpcdncachecontrol upstreamhttpsurrogatecontrol`),
	roleCacheControl: strings.Fields(`upstreamhttpcachecontrol senthttpcachecontrol responsecachecontrol respcachecontrol
		upstreamcachecontrol cachecontrol`),
	roleExpires:      strings.Fields(`upstreamhttpexpires senthttpexpires responseexpires respexpires expires`),
	roleResponseDate: strings.Fields(`upstreamhttpdate senthttpdate responsedate`),
	roleAge:          strings.Fields(`upstreamhttpage senthttpage responseage respage age`),
	roleTier:         {"tier"},
}

// vendors also name the columns of CSV and Parquet exports.
var vendors = []vendor{w3cExport, caddy, traefik, cloudflare, akamai, fastly, googleCloud, envoyJSON}

// recognise maps the columns whose names it knows, checking the ambiguous ones
// against their values. The notes tell of guesses.
func (h *header) recognise() (m mapping, notes []string) {
	for _, v := range vendors {
		if v.signs(h) {
			return v.bind(h), nil
		}
	}
	return h.recogniseUsual()
}

func (h *header) recogniseUsual() (m mapping, notes []string) {
	for role := range roles {
		if column := h.findUsual(role); column >= 0 {
			m = append(m, binding{role, column})
		}
	}
	if h.open { // In a JSON log, "duration" is how long the response took.
		m = m.without(roleDuration)
	}
	m = h.settleLength(h.settleRequest(m))
	m, notes = h.settleHost(m)
	return h.settleTime(h.settleStatus(m)), notes
}

// elsewhere matches the JSON objects whose fields are not about this request.
var elsewhere = regexp.MustCompile(`(?i)header|upstream|origin|backend|refer|kubernetes|container|agent|geo|tls|labels|^log\.|^host\.`)

// findUsual prefers a whole name to the last part of a dotted path.
func (h *header) findUsual(r role) int {
	for _, name := range usualNames[r] {
		if column := slices.Index(h.plain, name); column >= 0 {
			return column
		}
	}
	for _, name := range usualNames[r] {
		for column, path := range h.names {
			dot := strings.LastIndexByte(path, '.')
			if dot > 0 && name != "id" && strings.HasSuffix(h.plain[column], name) &&
				plainName(path[dot:]) == name && !elsewhere.MatchString(path[:dot+1]) {
				return column
			}
		}
	}
	return -1
}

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
func (h *header) settleHost(m mapping) (mapping, []string) {
	column := m.column(roleHost)
	if column >= 0 && strings.HasPrefix(h.plain[column], "host") {
		user := m.column(roleClient)
		noAddress := user < 0 || h.plain[user] == "user"
		addresses := h.share(column, func(s string) bool { return isAddress([]byte(s)) })
		if noAddress && (addresses > 0.1 || h.find("logname") >= 0) {
			m = m.without(roleClient)
			m.recast(roleHost, roleClient)
			return m, nil
		}
		if noAddress && h.mostly(m.column(roleObject), isPath) {
			return m, []string{fmt.Sprintf("%q is read as the server's name, a part of each key; if it is the client, pass --columns client=%[1]s", h.names[column])}
		}
	}
	if !m.has(roleRequest) && !h.mostly(m.column(roleObject), isPath) {
		return m.without(roleHost, roleQuery), nil
	}
	return m, nil
}

func (h *header) settleStatus(m mapping) mapping {
	column := m.column(roleStatus)
	if column < 0 || len(h.examples[column]) == 0 {
		return m
	}
	if h.share(column, func(s string) bool { status, ok := parseStatus([]byte(s)); return ok && status >= 100 }) > 0 {
		return m
	}
	if !m.has(roleCache) && h.mostly(column, func(s string) bool { return verdict.Is([]byte(s)) }) {
		m.recast(roleStatus, roleCache)
	}
	return m.without(roleStatus)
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

// timeNotes warns when a time may be hiding in a column that is not read, or
// may be a spreadsheet's count of days.
func (h *header) timeNotes(m mapping, s *Settings) []string {
	const year2000, year2060 = 36526, 58441
	if column := m.column(roleTime); column >= 0 && s.Clock.Unit == 0 && h.share(column, func(example string) bool {
		days, ok := parseDecimal([]byte(example))
		return ok && days >= year2000 && days < year2060
	}) == 1 {
		return []string{"the times are read as seconds, but could be a spreadsheet's serial dates; export them as text, or confirm with --time-unit s"}
	}
	if m.has(roleTime) || m.has(roleDate) || len(s.Columns) > 0 {
		return nil
	}
	for column := range h.names {
		if !m.uses(column) && h.mostly(column, isNumber) {
			return []string{untimedNote}
		}
	}
	return nil
}
