package formats

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

// headerless describes a table whose layout gives it away.
type headerless struct {
	delimiter string
	row       *regexp.Regexp
	columns   []knownColumn
	// optional is how many of the last columns a row may lack.
	optional int
	unit     time.Duration // of the times; 0 if their magnitude tells
	// adjust, if set, has the last word on each request.
	adjust func(*Record)
}

type knownColumn struct {
	name string
	role role // roles if it is not read
}

var (
	bunny = headerless{
		delimiter: "|",
		row:       regexp.MustCompile(`^[A-Z_-]+\|\d{1,3}\|\d{13}\|\d+\|\d+\|[^|]*\|[^|]*\|\w+://`),
		columns: []knownColumn{
			{"cache status", roleCache}, {"status", roleStatus}, {"timestamp", roleTime}, {"bytes sent", roleBytes}, {"pull zone", roles},
			{"remote IP", roleClient}, {"referrer", roles}, {"URL", roleObject}, {"edge location", roleSite}, {"user agent", roles},
			{"request id", roles}, {"country", roles}, {"body bytes sent", roleContentLength}, {"range", roleRange},
		},
		optional: 5,
		unit:     time.Millisecond,
	}
	keyCDN = headerless{
		delimiter: "|",
		row:       regexp.MustCompile(`^\d{10}(\.\d+)?\|\w*\|[^|]*\|\d{3}\|\d+\|[^|]*\|[^|]*\|[^|]*\|[\w-]*\|"?[A-Z]+ `),
		columns: []knownColumn{
			{"timestamp", roleTime}, {"POP", roleSite}, {"client", roleClient}, {"status", roleStatus}, {"bytes sent", roleBytes},
			{"user id", roles}, {"zone id", roles}, {"zone domain", roleHost}, {"cache status", roleCache}, {"request", roleRequest},
			{"date", roles}, {"referrer", roles}, {"agent", roles}, {"scheme", roles}, {"TLS version", roles}, {"country", roles},
			{"region", roles}, {"organization", roles}, {"byte range", roleRange},
		},
		optional: 9,
		unit:     time.Second,
	}
	// The block traces of MSR Cambridge (Narayanan et al., FAST 2008).
	msr = headerless{
		delimiter: ",",
		row:       regexp.MustCompile(`^\d+,[\w.-]+,\d+,(Read|Write),\d+,\d+,\d+$`),
		columns: []knownColumn{
			{"Timestamp", roleTime}, {"Hostname", roleHost}, {"DiskNumber", roleVolume}, {"Type", roleMethod},
			{"Offset", roleOffset}, {"Size", roleSize}, {"ResponseTime", roles},
		},
	}
	// Alibaba's cloud block traces (Li et al., IISWC 2020).
	alibaba = headerless{
		delimiter: ",",
		row:       regexp.MustCompile(`^\d+,[RW],\d+,\d+,\d+$`),
		columns:   []knownColumn{{"device_id", roleVolume}, {"opcode", roleMethod}, {"offset", roleOffset}, {"length", roleSize}, {"timestamp", roleTime}},
		unit:      time.Microsecond,
	}
	// Tencent's cloud block traces (Zhang et al., ATC 2020) count in sectors. Five
	// numbers could be anything, so their times must be those of October 2018.
	tencentBlocks = headerless{
		delimiter: ",",
		row:       regexp.MustCompile(`^15(3[89]|40)\d{6},\d+,\d+,[01],\d+$`),
		columns:   []knownColumn{{"Timestamp", roleTime}, {"Offset", roleOffset}, {"Size", roleSize}, {"IOType", roleMethod}, {"VolumeID", roleVolume}},
		adjust: func(r *Record) {
			r.Offset, r.Bytes, r.Size = inSectors(r.Offset), inSectors(r.Bytes), inSectors(r.Size)
			switch string(r.Method) {
			case "0":
				r.Method = methodGet
			case "1":
				r.Method = methodWrite
			}
		},
	}
	// Tencent's photo cache (Zhou et al., ICS 2018) keeps each format and size of a photo apart.
	tencentPhotos = headerless{
		delimiter: " ",
		row:       regexp.MustCompile(`^20\d{12} [0-9a-f]+ \d+ [a-z] \d+ [01] [A-Z] \d+\s*$`),
		columns: []knownColumn{
			{"timestamp", roleTime}, {"photo", roleHost}, {"format", roleVolume}, {"size category", roleObject}, {"size", roleSize},
			{"hit", roleHit}, {"terminal", roles}, {"response time", roles},
		},
	}
	// The Storage Performance Council's format, as in the UMass storage traces.
	spc = headerless{
		delimiter: ",",
		row:       regexp.MustCompile(`^\d+,\d+,\d+,[RWrw],\d+\.\d+(,|$)`),
		columns:   []knownColumn{{"ASU", roleVolume}, {"LBA", roleOffset}, {"Size", roleSize}, {"Opcode", roleMethod}, {"Timestamp", roleTime}},
		unit:      time.Second,
		adjust:    func(r *Record) { r.Offset = inSectors(r.Offset) },
	}
	// IBM's object store traces (Eytan et al., HotStorage 2020).
	ibm = headerless{
		delimiter: " ",
		row:       regexp.MustCompile(`^\d+ REST\.[A-Z]+\.[A-Z_]+ \S+( \d+){0,3}\s*$`),
		columns: []knownColumn{
			{"timestamp", roleTime}, {"operation", roleMethod}, {"object", roleObject}, {"size", roleSize},
			{"start offset", roleRangeStart}, {"end offset", roleRangeEnd},
		},
		optional: 3,
		unit:     time.Millisecond,
	}
	// The YouTube traces of UMass (Zink et al., MMCN 2008).
	youTube = headerless{
		delimiter: " ",
		row:       regexp.MustCompile(`^\d+(\.\d+)?\s+[\d.]+\s+[\d.]+\s+GETVIDEO\s+\S+`),
		columns:   []knownColumn{{"timestamp", roleTime}, {"server", roles}, {"client", roleClient}, {"request", roleMethod}, {"video", roleObject}},
		adjust: func(r *Record) {
			if parameters := slices.Index(r.Object, '&'); parameters > 0 {
				r.Object = r.Object[:parameters]
			}
		},
	}
	// Wikipedia's requests of 2007 (Urdaneta et al., 2009).
	wikiBench = headerless{
		delimiter: " ",
		row:       regexp.MustCompile(`^\d+ \d{10}\.\d+ https?://\S+ (-|save)$`),
		columns:   []knownColumn{{"counter", roles}, {"timestamp", roleTime}, {"URL", roleObject}, {"save", roleMethod}},
	}
)

func inSectors(n int64) int64 { return min(n*512, largestSize) }

func (t headerless) format() Format {
	traits := takesColumns | declared
	if t.delimiter == "|" { // CDNs send their logs by syslog.
		traits |= prefixable
	}
	return Format{open: t.open, traits: traits, claims: func(s *Sample) bool {
		const enough = 50 // lines
		start := Sample{Lines: s.Lines[:min(len(s.Lines), enough)]}
		return start.share(t.matches) > 0.5 || t.headerLine(s) >= 0
	}}
}

// matches allows the quotes and padding that a spreadsheet adds.
func (t headerless) matches(line []byte) bool {
	if t.delimiter == "," {
		if len(line) > 200 {
			return false
		}
		line = []byte(strings.TrimRight(strings.Join(splitToStrings(line, ","), ","), ","))
	}
	return t.row.Match(line)
}

// headerLine finds a header that someone has added, or gives -1.
func (t headerless) headerLine(s *Sample) int {
	first := slices.IndexFunc(s.Lines, func(line []byte) bool { return len(line) > 0 })
	if first >= 0 && slices.EqualFunc(splitToStrings(s.Lines[first], t.delimiter), t.columns, func(name string, column knownColumn) bool {
		return strings.EqualFold(name, column.name)
	}) && t.delimiter == "," {
		return first
	}
	return -1
}

func (t headerless) open(s *Sample) (Layout, error) {
	var names []string
	var m mapping
	for i, column := range t.columns {
		if names = append(names, column.name); column.role != roles {
			m = append(m, binding{column.role, i})
		}
	}
	preamble := t.headerLine(s) + 1
	guess, err := s.table(s.describe(names, t.delimiter, preamble), m, t.delimiter, preamble)
	if err != nil {
		return Layout{}, err
	}
	p := guess.Parser.(*delimitedParser)
	p.fewest, p.most, p.guarded, p.adjust = min(p.fewest, len(names)-t.optional), 0, false, t.adjust
	if p.times.Unit == 0 {
		p.times.Unit = t.unit
	}
	p.loose, guess.Multiline = true, false
	return guess.Layout, nil
}
