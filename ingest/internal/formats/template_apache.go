package formats

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

// apacheDirective matches "%>s" and "%!200,304{Referer}i".
var apacheDirective = regexp.MustCompile(`^%[<>!,\d]*(?:\{([^}]*)\})?[<>]?(\^[a-zA-Z]{2}|[a-zA-Z%])`)

// apacheVariables also serves varnishncsa and Fastly, which share the notation.
var apacheVariables = map[string]variable{
	"r":                                {role: roleRequest, shape: requestValue},
	"m":                                {role: roleMethod},
	"U":                                {role: roleObject, shape: pathValue},
	"q":                                {role: roleQuery},
	"{host}i":                          {role: roleHost, shape: hostValue},
	"V":                                {role: roleHost, rank: 1, shape: hostValue},
	"v":                                {role: roleHost, rank: 2, shape: hostValue},
	"a":                                {role: roleClient},
	"h":                                {role: roleClient, rank: 1},
	"{c}a":                             {role: roleClient, rank: 2},
	"{c}h":                             {role: roleClient, rank: 2},
	"{x-forwarded-for}i":               {role: roleForwarded, shape: listValue},
	"{cf-connecting-ip}i":              {role: roleForwarded, rank: 1},
	"{x-real-ip}i":                     {role: roleForwarded, rank: 1},
	"s":                                {role: roleStatus, rank: 1},
	"b":                                {role: roleBytes},
	"B":                                {role: roleBytes},
	"O":                                {role: roleBytes, rank: 1},
	"{content-length}o":                {role: roleContentLength},
	"{varnish:handling}x":              {role: roleCache},
	"{varnish:hitmiss}x":               {role: roleCache, rank: 1},
	"{fastly_info.state}V":             {role: roleCache},
	"{x-cache}o":                       {role: roleCache, rank: 2, shape: listValue},
	"{cache-status}e":                  {role: roleCache, shape: listValue},
	"{cache-status}o":                  {role: roleCache, rank: 2, shape: listValue},
	"{range}i":                         {role: roleRange, shape: listValue},
	"{content-range}o":                 {role: roleContentRange, shape: rangeValue},
	"{surrogate-control}o":             {role: roleEdgeControl, shape: listValue},
	"{cdn-cache-control}o":             {role: roleEdgeControl, shape: listValue},
	"{cache-control}o":                 {role: roleCacheControl, shape: listValue},
	"{expires}o":                       {role: roleExpires},
	"{date}o":                          {role: roleResponseDate},
	"{age}o":                           {role: roleAge},
	"{varnish:side}x":                  {role: roleTier},
	"{fastly-ff}i":                     {role: roleTier, shape: listValue},
	"{req.http.fastly-ff}V":            {role: roleTier, shape: listValue},
	"{fastly.ff.visits_this_service}V": {role: roleTier},
	"{server.datacenter}V":             {role: roleSite},
	"{req.url}V":                       {role: roleObject},
	"{sec}t":                           {role: roleTime, rank: 1},
	"{msec}t":                          {role: roleTime},
	"{usec}t":                          {role: roleTime},
	"{msec_frac}t":                     unused,
	"{usec_frac}t":                     unused,
}

// apacheLetters are the directives of mod_log_config and the usual modules.
const apacheLetters = "aAbBcCDefhHiIklLmnoOpPqrRsStTuUvVxX"

func nextApacheDirective(s string) (templatePiece, error) {
	if s[0] != '%' {
		text, _, _ := strings.Cut(s, "%")
		return templatePiece{length: len(text), before: text}, nil
	}
	match := apacheDirective.FindStringSubmatch(s)
	if match == nil || len(match[2]) == 1 && !strings.Contains(apacheLetters+"%", match[2]) {
		return templatePiece{}, fmt.Errorf("unknown directive at %q", shown(s, 20))
	}
	piece, argument, name := templatePiece{length: len(match[0]), name: match[0]}, match[1], match[2]
	if name == "t" {
		argument = strings.TrimPrefix(strings.TrimPrefix(argument, "begin:"), "end:")
	}
	if argument != "" {
		name = "{" + strings.ToLower(argument) + "}" + name
	}
	v, known := apacheVariables[name]
	switch {
	case name == "%":
		piece.before = "%"
		return piece, nil
	case name == "t":
		v, piece.before, piece.after = variable{role: roleTime, rank: 1}, "[", "]"
	case name == "s" && strings.Contains(match[0], ">"): // the final status
		v.rank = 0
	case !known && match[2] == "t":
		v = strftimeVariable(argument)
	case !known:
		v = unused
	}
	piece.variable = &v
	return piece, nil
}

var strftimeLayouts = strings.NewReplacer(
	"%Y", "2006", "%y", "06", "%m", "01", "%d", "02", "%e", "_2", "%b", "Jan", "%h", "Jan", "%B", "January",
	"%a", "Mon", "%A", "Monday", "%H", "15", "%I", "03", "%M", "04", "%S", "05", "%p", "PM", "%z", "-0700", "%Z", "MST",
	"%F", "2006-01-02", "%T", "15:04:05", "%X", "15:04:05", "%R", "15:04", "%D", "01/02/06", "%j", "002", "%%", "%")

// strftimeVariable handles %{...}t, which may hold just a date, a time of day
// or a zone.
func strftimeVariable(format string) variable {
	layout := strftimeLayouts.Replace(format)
	v := variable{role: roleTime, rank: 2, blanks: strings.Count(format, " ")}
	hasDate, hasClock := strings.Contains(layout, "06"), strings.Contains(layout, "04")
	switch {
	case hasDate && hasClock:
		if !strings.HasPrefix(layout, "2006-01-02") {
			v.layout = layout
		}
	case hasDate:
		v.role = roleDate
	case format == "%z" || format == "%Z":
		v.role = roleZone
	case !hasClock && format != "%s":
		v.role = roles
	}
	return v
}

// restate rewrites a time in a known layout as ISO 8601, so that the order of
// day and month is not left to guessing.
func restate(value []byte, layout string) []byte {
	t, err := time.Parse(layout, string(value))
	switch {
	case err != nil:
		return value
	case strings.Contains(layout, "-0700"):
		return t.AppendFormat(nil, time.RFC3339Nano)
	case strings.Contains(layout, "MST"):
		return t.AppendFormat(nil, "2006-01-02T15:04:05.999999 MST")
	}
	return t.AppendFormat(nil, "2006-01-02T15:04:05.999999")
}
