package ingest

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
)

// typedOptions is Options while their text is being read.
type typedOptions struct {
	Options
	from, to       string // wait for the zone
	match, exclude []string
}

func (t *typedOptions) setters() map[string]func(string) error {
	text := func(field *string) func(string) error {
		return func(value string) error {
			*field = value
			return nil
		}
	}
	flag := func(field *bool) func(string) error {
		return func(value string) (err error) {
			if *field, err = strconv.ParseBool(value); err != nil {
				return errors.New("must be true or false")
			}
			return nil
		}
	}
	anyOf := func(field **regexp.Regexp, patterns *[]string) func(string) error {
		return func(value string) (err error) {
			*patterns = append(*patterns, value)
			if _, err = compile(value); err == nil {
				*field, err = compile("(?:" + strings.Join(*patterns, ")|(?:") + ")")
			}
			return err
		}
	}
	return map[string]func(string) error{
		"format": text(&t.Format), "columns": text(&t.Columns), "delimiter": text(&t.Delimiter), "log-format": text(&t.LogFormat),
		"date-order": text(&t.DateOrder), "time-unit": text(&t.TimeUnit), "from": text(&t.from), "to": text(&t.to),
		"drop-query": text(&t.DropQuery), "tier": text(&t.Tier),
		"strict": flag(&t.Strict), "strip-query": flag(&t.StripQuery), "anonymize": flag(&t.Anonymize), "sessions": flag(&t.Sessions),
		"match": anyOf(&t.Match, &t.match), "exclude": anyOf(&t.Exclude, &t.exclude),
		"title": func(value string) (err error) {
			t.Title, err = compile(value)
			return err
		},
		"timezone": func(value string) (err error) {
			t.Timezone, err = parseZone(value)
			return err
		},
		"sample": func(value string) (err error) {
			if t.Sample, err = units.ParseShare(value); value != "" && (err != nil || t.Sample == 0) {
				return fmt.Errorf("%q: want a share above 0 and up to 100%%, such as 10%% or 0.1", value)
			}
			return nil
		},
	}
}

// OptionNames lists the names that [ParseOptions] takes.
func OptionNames() []string { return slices.Sorted(maps.Keys(new(typedOptions).setters())) }

// ParseOptions reads and checks options in the form of the command's flags: each is
// a name without its dashes and a value, as in {"from", "2024-03-01"}. Of several
// "match" or "exclude" any may match; for another name the last counts.
func ParseOptions(settings [][2]string) (Options, error) {
	t := new(typedOptions)
	setters := t.setters()
	for _, setting := range settings {
		set := setters[setting[0]]
		if set == nil {
			return Options{}, spec.Unknown("option", setting[0], OptionNames())
		}
		if err := set(setting[1]); err != nil {
			return Options{}, fmt.Errorf("--%s: %w", setting[0], err)
		}
	}
	var err error
	if t.From, err = parseLimit(t.from, t.Timezone); err != nil {
		return Options{}, fmt.Errorf("--from %w", err)
	}
	if t.To, err = parseLimit(t.to, t.Timezone); err != nil {
		return Options{}, fmt.Errorf("--to %w", err)
	}
	return t.Options, t.Check()
}

func compile(pattern string) (*regexp.Regexp, error) {
	compiled, err := regexp.Compile(pattern)
	if err != nil {
		return nil, fmt.Errorf(`%w; it takes a regular expression, such as '\.jpg$'`, err)
	}
	return compiled, nil
}

var zoneOffset = regexp.MustCompile(`^(?:UTC|GMT)?([+-])([01]?\d):?([0-5]\d)?$`)

func parseZone(name string) (*time.Location, error) {
	if parts := zoneOffset.FindStringSubmatch(name); parts != nil {
		hours, _ := strconv.Atoi(parts[1] + parts[2])
		minutes, _ := strconv.Atoi(parts[1] + parts[3])
		return time.FixedZone(name, hours*3600+minutes*60), nil
	}
	switch strings.ToLower(name) {
	case "":
		return nil, nil
	case "utc", "z":
		return time.UTC, nil
	case "local":
		return time.Local, nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, fmt.Errorf("unknown zone %q; write it like Europe/Paris, +02:00, UTC or Local", name)
	}
	return zone, nil
}

func parseLimit(s string, zone *time.Location) (time.Time, error) {
	if s == "" {
		return time.Time{}, nil
	}
	return ParseTime(s, zone)
}
