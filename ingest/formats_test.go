package ingest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"
)

// formatCase is an input of testdata/formats and the right reading of it. The
// file's name there is the format, a title, and options as "| name value". Its
// text is the input, a line "=>", the requests, and "skip N: reason" lines.
type formatCase struct {
	name, format, input string
	options             Options
	want                []string
}

func formatCases(tb testing.TB) []formatCase {
	tb.Helper()
	paths, _ := filepath.Glob("testdata/formats/*.txtar")
	var cases []formatCase
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		for _, file := range archive.Files {
			parts := strings.Split(file.Name, " | ")
			input, want, _ := strings.Cut(string(file.Data), "=>\n")
			c := formatCase{name: parts[0], format: strings.Fields(parts[0])[0], input: input, want: strings.Split(strings.TrimSpace(want), "\n")}
			for _, option := range parts[1:] {
				setOption(tb, &c.options, option)
			}
			cases = append(cases, c)
		}
	}
	return cases
}

func setOption(tb testing.TB, o *Options, option string) {
	name, value, _ := strings.Cut(option, " ")
	if name == "offset" {
		offset, _ := time.ParseDuration(value)
		o.Timezone = time.FixedZone("", int(offset.Seconds()))
		return
	}
	field := map[string]*string{
		"format": &o.Format, "columns": &o.Columns, "delimiter": &o.Delimiter, "log-format": &o.LogFormat,
		"date-order": &o.DateOrder, "time-unit": &o.TimeUnit,
	}[name]
	if field == nil {
		tb.Fatalf("unknown option %q", name)
	}
	*field = value
}

func (c formatCase) check(t *testing.T, input string, o Options) {
	t.Helper()
	got, summary := readText(t, input, o)
	for _, skip := range summary.Skips {
		got = append(got, fmt.Sprintf("skip %d: %s", skip.Count, skip.Reason))
	}
	wantLines(t, got, c.want...)
	if summary.Format != c.format {
		t.Errorf("read as %s, want %s", summary.Format, c.format)
	}
}

func TestFormats(t *testing.T) {
	for _, c := range formatCases(t) {
		t.Run(c.name, func(t *testing.T) { c.check(t, c.input, c.options) })
	}
}

func TestFormatsInOtherGuises(t *testing.T) {
	guises := map[string]func(string) string{
		"byte-order mark": func(s string) string { return "\ufeff" + s },
		"CRLF":            func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":              func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"blank rows":      func(s string) string { return "\n \n" + strings.ReplaceAll(s, "\n", "\n\n") },
		"no last newline": func(s string) string { return strings.TrimSuffix(s, "\n") },
		"hole of NULs":    func(s string) string { return strings.Repeat("\x00", 5000) + s },
		"UTF-16": func(s string) string {
			wide := []byte{0xff, 0xfe}
			for _, r := range s {
				wide = append(wide, byte(r), byte(r>>8))
			}
			return string(wide)
		},
	}
	for _, c := range formatCases(t) {
		for name, disguise := range guises {
			t.Run(c.name+"/"+name, func(t *testing.T) { c.check(t, disguise(c.input), c.options) })
		}
		t.Run(c.name+"/tiny chunks", func(t *testing.T) {
			o := c.options
			o.chunkSize = 7
			c.check(t, c.input, o)
		})
	}
}

func TestPrefixesDoNoHarm(t *testing.T) {
	prefixes := []string{
		"Mar  3 10:00:00 web1 server[12]: ", "<134>Mar 13 10:00:00 server: ", "2025-03-03T10:00:00.123456+00:00 web1 server: ",
		`<134>1 2025-03-03T10:00:00Z web1 server 12 - [meta a="b c"] `, "<134>1 2025-03-03T10:00:00Z web1 server - - - ",
		"web-1  | ", "\x1b[36mweb_1  |\x1b[0m ", "[pod/web-1/app] ", "2025-03-03T10:00:00.123456789Z stdout F ", "2025-03-03T10:00:00.123456789Z ", "docker",
	}
	unprefixed := []string{
		"msr", "alibaba", "tencent-block", "tencent-photo", "spc", "ibm", "youtube", "wikibench",
		"alb", "s3", "w3c", "csv", "tsv", "ids", "arc", "webcachesim", "twitter",
	}
	for _, c := range formatCases(t) {
		if slices.Contains(unprefixed, c.format) || strings.Contains(c.name, "as is") {
			continue
		}
		for _, prefix := range prefixes {
			var input strings.Builder
			for line := range strings.Lines(c.input) {
				if prefix == "docker" {
					fmt.Fprintf(&input, `{"log":%q,"stream":"stdout","time":"2025-03-03T10:00:00Z"}`+"\n", line)
				} else {
					input.WriteString(prefix + line)
				}
			}
			t.Run(c.name+"/"+prefix, func(t *testing.T) { c.check(t, input.String(), c.options) })
		}
	}
}

func TestEveryTextFormatHasACase(t *testing.T) {
	cases := formatCases(t)
	for _, entry := range Formats() {
		binary := slices.Contains([]string{"oracleGeneral", "lcs", "vscsi", "i32be", "i32le", "i64be", "i64le", "arrow", "parquet"}, entry.Name)
		if !binary && !slices.ContainsFunc(cases, func(c formatCase) bool { return c.format == entry.Name }) {
			t.Errorf("no case for %s", entry.Name)
		}
	}
}
