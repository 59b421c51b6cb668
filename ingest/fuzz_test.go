package ingest

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/wlab/wlab/internal/source"
	"github.com/wlab/wlab/traces"
)

func FuzzNCSA(f *testing.F)        { fuzzLines(f, everyLine, "combined", "common") }
func FuzzIcecast(f *testing.F)     { fuzzLines(f, everyLine, "icecast") }
func FuzzSquid(f *testing.F)       { fuzzLines(f, everyLine, "squid") }
func FuzzHAProxy(f *testing.F)     { fuzzLines(f, everyLine, "haproxy") }
func FuzzEnvoy(f *testing.F)       { fuzzLines(f, everyLine, "envoy") }
func FuzzELB(f *testing.F)         { fuzzLines(f, everyLine, "alb") }
func FuzzS3(f *testing.F)          { fuzzLines(f, everyLine, "s3") }
func FuzzTwitter(f *testing.F)     { fuzzLines(f, everyLine, "twitter") }
func FuzzW3C(f *testing.F)         { fuzzLines(f, unlessComment, "w3c") }
func FuzzWebcachesim(f *testing.F) { fuzzLines(f, unlessComment, "webcachesim") }
func FuzzIDs(f *testing.F)         { fuzzLines(f, unlessComment, "ids") }

func FuzzHeaderless(f *testing.F) {
	fuzzLines(f, unlessComment, "bunny", "keycdn", "msr", "alibaba", "tencent-block", "tencent-photo", "spc", "ibm", "youtube", "wikibench")
}

func FuzzJSON(f *testing.F) {
	unlessBracket := func(line string) bool { return line != "[" && line != "]" }
	fuzzLines(f, unlessBracket, "json", "caddy", "traefik-json", "cloudflare", "akamai", "fastly", "gcp", "azure", "envoy-json")
}

var (
	listOfObjects = regexp.MustCompile(`\[\s*\{`)
	emptyCells    = regexp.MustCompile(`(?m)^[,|"\[\] \t\r\x00\x{a0}\x{feff}]+$`)
)

func everyLine(string) bool { return true }

func unlessComment(line string) bool { return !strings.HasPrefix(line, "#") }

// dataLines returns the lines that are not blank and pass the test.
func dataLines(input string, isData func(string) bool) []string {
	var lines []string
	for line := range strings.SplitSeq(input, "\n") {
		line = strings.TrimPrefix(strings.TrimLeft(strings.TrimRight(line, "\r"), "\x00"), "\ufeff")
		if strings.Trim(line, " \t\r\f\x1a\u00a0") != "" && isData(line) {
			lines = append(lines, line)
		}
	}
	return lines
}

// accounted returns the requests plus the skipped lines, or false if the input
// was refused as a whole, which is allowed only for the given reasons.
func accounted(t *testing.T, input string, o Options, refusals ...string) (int, bool) {
	t.Helper()
	o.chunkSize, o.Jobs, o.DateOrder = 512, 1, "dmy"
	trace, summary, err := ReadFrom(t.Context(), "input", strings.NewReader(input), o)
	if err != nil {
		refusals = append(refusals, "the times would span")
		if !errors.Is(err, source.ErrBinary) && !slices.ContainsFunc(refusals, func(s string) bool { return strings.Contains(err.Error(), s) }) {
			t.Fatal(err)
		}
		return 0, false
	}
	defer trace.Close()
	seen := map[string]bool{"": true}
	for id := range int32(trace.Objects()) {
		name := trace.Names(traces.Object).At(id)
		if seen[name] || !utf8.ValidString(name) {
			t.Fatalf("the key %q is empty, repeated or not UTF-8", name)
		}
		seen[name] = true
	}
	return int(trace.Len() + summary.Skipped), true
}

// fuzzLines appends the fuzzer's text to a good file of one of the formats, and
// checks that each data line is a request or is skipped.
func fuzzLines(f *testing.F, isData func(string) bool, names ...string) {
	cases := slices.DeleteFunc(formatCases(f), func(c formatCase) bool {
		return !slices.Contains(names, c.format) || strings.Contains(c.name, "as is")
	})
	for i, c := range cases {
		f.Add(uint8(i), c.input)
		f.Add(uint8(i), "Mar  3 10:00:00 web1 server[12]: "+c.input)
	}
	f.Fuzz(func(t *testing.T, which uint8, more string) {
		c := cases[int(which)%len(cases)]
		input, o := c.input+more, c.options
		o.Format = c.format
		// The fuzzer's lines can outvote the good ones on what the fields are.
		refusals := []string{"no requests: read as ", "is recognised as the object"}
		// In an envelope records are counted, not lines; in a table empty cells are no data.
		if slices.Contains(names, "json") && listOfObjects.MatchString(input) || slices.Contains(names, "bunny") && emptyCells.MatchString(more) {
			accounted(t, input, o, refusals...)
			return
		}
		got, ok := accounted(t, input, o, refusals...)
		if want := len(dataLines(input, isData)); ok && got != want {
			t.Fatalf("%d lines accounted for, of %d", got, want)
		}
	})
}

func FuzzDelimited(f *testing.F) {
	const header = "time,object,size,bytes,client,status,duration"
	f.Add("2025-03-03T10:00:00Z,\"/a,\"\"b\",1,2,c,200,1.5\n3,'=x,\"1,234\",,,,1:02\n")
	f.Add("4,\"two\nlines\",5,5,c,200,\n5,\"open,1\n")
	f.Fuzz(func(t *testing.T, rows string) {
		rows = "1,a,1,1,c,200,1\n" + rows
		got, ok := accounted(t, header+"\n"+rows, Options{Format: "csv", Delimiter: ",", Columns: "time=time,object=object,size=size,status=status,duration=duration"})
		most := len(dataLines(rows, everyLine))
		// Two quotes can join lines; a comment, a header or an empty row is no data.
		fewest := len(dataLines(rows, func(line string) bool {
			return unlessComment(line) && line != header && strings.Trim(line, ", \t\"\u00a0") != ""
		})) - strings.Count(rows, `"`)/2*mostJoinedLines
		if ok && (got < fewest || got > most) {
			t.Fatalf("%d lines accounted for, want %d to %d", got, fewest, most)
		}
	})
}

func FuzzARC(f *testing.F) {
	f.Add("20 2 0 0\n7 0 0 1\nx\n")
	f.Fuzz(func(t *testing.T, more string) {
		input, want := "1 1 0 0\n"+more, 0
		if strings.ContainsAny(more, `"`) {
			return
		}
		for _, line := range dataLines(input, unlessComment) {
			fields := strings.FieldsFunc(line+" x x", func(r rune) bool { return r == ' ' || r == '\t' })
			first, firstErr := strconv.ParseUint(fields[0], 10, 64)
			count, err := strconv.ParseUint(fields[1], 10, 64)
			if err != nil || firstErr != nil || strconv.FormatUint(first, 10) != fields[0] || count > 1<<16 || first+1<<16 < first {
				count = 1
			}
			want += int(max(count, 1))
		}
		if got, ok := accounted(t, input, Options{Format: "arc"}); ok && got != want {
			t.Fatalf("%d requests and skipped lines, want %d", got, want)
		}
	})
}

func oracleRecord(seconds uint32, id uint64, size uint32, next int64) []byte {
	record := binary.LittleEndian.AppendUint32(nil, seconds)
	record = binary.LittleEndian.AppendUint64(record, id)
	record = binary.LittleEndian.AppendUint32(record, size)
	return binary.LittleEndian.AppendUint64(record, uint64(next))
}

func FuzzOracleGeneral(f *testing.F) { fuzzRecords(f, "oracleGeneral", oracleRecord(1, 2, 3, -1)) }
func FuzzBigEndianIDs(f *testing.F)  { fuzzRecords(f, "i32be", []byte{0, 0, 0, 7}) }

func FuzzLongIDs(f *testing.F) { fuzzRecords(f, "i64le", packed(uint64(7))) }

// FuzzLibCacheSim may be refused, since the fuzzer's bytes can change the version.
func FuzzLibCacheSim(f *testing.F) {
	f.Add(uint64(3), oracleRecord(1, 2, 3, -1))
	f.Add(uint64(0), bytes.Repeat(vscsiRecord(1, 2, 3), 2))
	f.Fuzz(func(t *testing.T, version uint64, records []byte) {
		accounted(t, string(lcsFile(version%10, records)), Options{}, "input", "sizes must be", "years")
		accounted(t, string(records), Options{Format: "vscsi"}, "input", "years")
	})
}

// FuzzEnvelope puts the fuzzer's text into a string of each record.
func FuzzEnvelope(f *testing.F) {
	f.Add(`"records":[{]}\`, uint8(3), false)
	f.Fuzz(func(t *testing.T, text string, count uint8, indent bool) {
		type record struct {
			Time int    `json:"time"`
			URL  string `json:"url"`
			Note string `json:"note"`
		}
		envelope := map[string][]record{"records": slices.Repeat([]record{{1, "/a", text[:min(len(text), 1000)]}}, int(count)+1)}
		data, _ := json.Marshal(envelope)
		if indent {
			data, _ = json.MarshalIndent(envelope, "", " ")
		}
		if got, _ := readText(t, string(data)+"\n"+string(data), Options{Strict: true}); len(got) != 2*(int(count)+1) {
			t.Fatalf("%d requests, want twice %d", len(got), int(count)+1)
		}
	})
}

func fuzzRecords(f *testing.F, format string, record []byte) {
	f.Add(bytes.Repeat(record, 3))
	f.Fuzz(func(t *testing.T, more []byte) {
		got, _ := accounted(t, string(record)+string(more), Options{Format: format})
		if want := 1 + (len(more)+len(record)-1)/len(record); got != want {
			t.Fatalf("%d records accounted for, of %d", got, want)
		}
	})
}

func FuzzLogFormat(f *testing.F) {
	for _, c := range formatCases(f) {
		if c.options.LogFormat != "" {
			f.Add(c.options.LogFormat, c.input)
		}
	}
	f.Fuzz(func(t *testing.T, format, input string) {
		o := Options{LogFormat: format}
		if input = "first line\n" + input; format == "" || o.Check() != nil {
			return
		}
		if got, ok := accounted(t, input, o, "no requests"); ok && got != len(dataLines(input, everyLine)) {
			t.Fatalf("%d lines accounted for, of %d", got, len(dataLines(input, everyLine)))
		}
	})
}

// FuzzDetect takes any bytes, which may be refused but only by name.
func FuzzDetect(f *testing.F) {
	for _, c := range formatCases(f) {
		f.Add(c.input, c.options.Columns)
	}
	f.Fuzz(func(t *testing.T, input, columns string) {
		if o := (Options{Columns: columns}); o.Check() == nil {
			accounted(t, input, o, "input")
		}
	})
}
