package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/ingest/internal/timestamp"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/spec"
)

// Options says how to read and shape the input. The zero value detects the
// format and keeps every request.
type Options struct {
	// Format is a name from [Formats], or "" to detect each file's.
	Format string
	// Columns says which fields hold what, by 1-based number, header name or
	// dotted JSON path: "time=4,object=url". Other fields are still recognised.
	Columns string
	// Delimiter parts the columns. A blank stands for any run of blanks.
	Delimiter string
	// LogFormat is an Apache LogFormat or nginx log_format string.
	LogFormat string
	// Timezone is that of times which name none; nil is UTC.
	Timezone *time.Location
	// DateOrder is "dmy" or "mdy", for dates such as 01/02/2024.
	DateOrder string
	// TimeUnit is "s", "ms", "us" or "ns", for times that are plain numbers, or "excel"
	// for a spreadsheet's serial dates. By default each column's magnitude decides.
	TimeUnit string
	// Strict makes a skipped line an error.
	Strict bool

	// From and To keep the requests with From <= time < To. Zero is no limit.
	From, To time.Time
	// Match keeps the objects whose key it matches; Exclude drops them.
	Match, Exclude *regexp.Regexp
	// Tier keeps only the requests of a "viewer" or of a "shield", or "all", and makes
	// them the ones to analyse. By default all are kept, and a shield's are marked.
	Tier string
	// StripQuery cuts each key at its first question mark, before all else.
	StripQuery bool
	// DropQuery takes the named parameters out of each key: "utm_*,CMCD".
	DropQuery string
	// Sample keeps this share of the objects, each with all its requests. The
	// choice depends on the key alone. Zero keeps all.
	Sample float64
	// Anonymize replaces the names of objects and clients by serial numbers.
	Anonymize bool

	// Sessions makes one row of each viewing of HLS, DASH or ranged video. StripQuery,
	// DropQuery, Sample and Anonymize then apply to the titles.
	Sessions bool
	// Title, with Sessions, names each title by what it, or its first group, matches in the key.
	Title *regexp.Regexp

	// Jobs is the number of cores to use; 0 means all.
	Jobs int
	// Progress, if set, is told the bytes read. The total is 0 if unknown.
	Progress func(done, total int64)

	chunkSize int // for tests
}

// Check reports a wrong option without reading anything.
func (o Options) Check() error {
	_, err := o.settings()
	return err
}

var (
	dateOrderOption = option.Name{Field: "Options.DateOrder", Flag: "--date-order"}
	timeUnitOption  = option.Name{Field: "Options.TimeUnit", Flag: "--time-unit"}
	strictOption    = option.Name{Field: "Options.Strict", Flag: "--strict"}
	fromOption      = option.Name{Field: "Options.From", Flag: "--from"}
	toOption        = option.Name{Field: "Options.To", Flag: "--to"}
	tierOption      = option.Name{Field: "Options.Tier", Flag: "--tier"}
	dropQueryOption = option.Name{Field: "Options.DropQuery", Flag: "--drop-query"}
	sampleOption    = option.Name{Field: "Options.Sample", Flag: "--sample"}
	sessionsOption  = option.Name{Field: "Options.Sessions", Flag: "--sessions"}
	titleOption     = option.Name{Field: "Options.Title", Flag: "--title"}
	jobsOption      = option.Name{Field: "Options.Jobs", Flag: "--jobs"}
)

var (
	dateOrders = map[string]timestamp.Order{"dmy": timestamp.DayFirst, "mdy": timestamp.MonthFirst}
	timeUnits  = map[string]time.Duration{"s": time.Second, "ms": time.Millisecond, "us": time.Microsecond, "ns": time.Nanosecond, "excel": timestamp.SerialDay}
	tiers      = map[string]bool{"viewer": true, "shield": true, "all": true}
	// delimiterNames spares users the quoting that shells need.
	delimiterNames = map[string]string{`\t`: "\t", "tab": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
)

func (o *Options) settings() (formats.Settings, error) {
	s := formats.Settings{Delimiter: cmp.Or(delimiterNames[o.Delimiter], o.Delimiter), CMCD: o.Sessions}
	s.Clock.Zone = o.Timezone
	var err error
	if s.Clock.Order, err = choose(dateOrderOption, o.DateOrder, dateOrders); err != nil {
		return s, err
	}
	if s.Clock.Unit, err = choose(timeUnitOption, o.TimeUnit, timeUnits); err != nil {
		return s, err
	}
	if _, err = choose(tierOption, o.Tier, tiers); err != nil {
		return s, err
	}
	if s.Columns, err = formats.ParseColumns(o.Columns); err != nil {
		return s, option.Errorf("%s: %w", formats.ColumnsOption, err)
	}
	if _, err = query.ParseNames(o.DropQuery); err != nil {
		return s, option.Errorf("%s: %w", dropQueryOption, err)
	}
	if o.LogFormat != "" {
		if s.Template, err = formats.ParseTemplate(o.LogFormat); err != nil {
			return s, option.Errorf("%s: %w", formats.LogFormatOption, err)
		}
	}
	if o.Format != "" && o.Format != "auto" {
		var format formats.Format
		if format, s.Format, err = formats.Lookup(o.Format); err != nil {
			return s, err
		}
		if (len(s.Columns) > 0 || s.Delimiter != "") && !format.TakesColumns() {
			return s, option.Errorf("the format %s has fixed fields, so it takes no %s or %s", s.Format, formats.ColumnsOption, formats.DelimiterOption)
		}
	}
	return s, o.checkValues(&s)
}

func (o *Options) checkValues(s *formats.Settings) error {
	switch {
	case s.Template != nil && (s.Format != "" || len(s.Columns) > 0 || s.Delimiter != ""):
		return option.Errorf("%s describes the whole line, so it takes no %s, %s or %s",
			formats.LogFormatOption, formats.FormatOption, formats.ColumnsOption, formats.DelimiterOption)
	case strings.ContainsAny(s.Delimiter, "\r\n\""):
		return option.Errorf("%s cannot hold a line break or a double quote", formats.DelimiterOption)
	case !(o.Sample >= 0 && o.Sample <= 1):
		return option.Errorf("%s %v: want a share between 0 and 1", sampleOption, o.Sample)
	case !o.From.IsZero() && !o.To.IsZero() && !o.From.Before(o.To):
		return option.Errorf("%s must be earlier than %s", fromOption, toOption)
	case o.Title != nil && !o.Sessions:
		return option.Errorf("%s needs %s", titleOption, sessionsOption)
	case o.Jobs < 0:
		return option.Errorf("%s %d: want 1 or more, or 0 for all cores", jobsOption, o.Jobs)
	}
	return nil
}

func choose[T any](of option.Name, name string, choices map[string]T) (T, error) {
	value, known := choices[strings.ToLower(name)]
	if !known && name != "" {
		return value, option.Errorf("%s: %w", of, spec.Unknown("value", name, slices.Sorted(maps.Keys(choices))))
	}
	return value, nil
}

// aroundSessions parts the options into those for the requests, and those that must
// wait until the requests have been joined into viewings.
func (o Options) aroundSessions() (ofRequests, ofTitles Options) {
	if o.Sessions {
		ofTitles = Options{StripQuery: o.StripQuery, DropQuery: o.DropQuery, Sample: o.Sample, Anonymize: o.Anonymize}
		o.StripQuery, o.DropQuery, o.Sample, o.Anonymize = false, "", 0, false
	}
	return o, ofTitles
}

// keyRewriter needs options that have been checked.
func (o *Options) keyRewriter() keyRewriter {
	names, _ := query.ParseNames(o.DropQuery)
	return keyRewriter{strip: o.StripQuery, drop: names}
}

func (o *Options) limitsTime() bool { return !o.From.IsZero() || !o.To.IsZero() }

func (o *Options) samples() bool { return o.Sample > 0 && o.Sample < 1 }

func (o *Options) shapes() bool {
	return o.limitsTime() || o.samples() || o.Match != nil || o.Exclude != nil || o.Tier != "" || o.StripQuery || o.DropQuery != "" || o.Anonymize
}

// ParseTime reads a time in any layout that a log may have, for [Options.From]
// and [Options.To]: "2024-03-01", "2024-03-01 12:00", RFC 3339, or a number
// since 1970. The zone, which may be nil for UTC, applies if s names none.
func ParseTime(s string, zone *time.Location) (time.Time, error) {
	parser := timestamp.Parser{Zone: zone}
	micros, err := parser.Parse([]byte(s))
	if err != nil {
		return time.Time{}, fmt.Errorf("%q: %w; write it like 2024-03-01, 2024-03-01T12:00:00Z or 1709294400", s, err)
	}
	return time.UnixMicro(micros).UTC(), nil
}
