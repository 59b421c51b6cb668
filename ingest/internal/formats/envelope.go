package formats

import (
	"bytes"
	"cmp"
	"io"
	"regexp"
	"slices"

	"github.com/wlab/wlab/internal/source"
)

var (
	startsAsJSON = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"`)
	// spreadJSON matches an array of objects, or objects printed over many lines.
	spreadJSON    = regexp.MustCompile(`^\s*(\[|\{\s*\n)`)
	listOfObjects = regexp.MustCompile(`"([^"\\]{1,64})"\s*:\s*\[\s*\{`)
)

// OneRecordALine returns text as it is, unless it is JSON in another shape: an array,
// objects spread over lines or run together, or envelopes such as {"records":[…]}.
func OneRecordALine(text io.Reader, settings Settings) (io.Reader, error) {
	const shortHead, longHead, mostTries = 256, 128 << 10, 6
	p := source.NewPeeker(text)
	head, err := p.Peek(shortHead)
	if err != nil || !startsAsJSON.Match(head) {
		return p, err
	}
	spread := spreadJSON.Match(head)
	if head, err = p.Peek(longHead); err != nil {
		return nil, err
	}
	first, _, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	byLine := new(jsonScanner).scan(bytes.TrimSpace(first), new(jsonNode)) && (!spread || first[0] == '[' && first[len(first)-1] == ']')
	var keys []string
	if !byLine || bytes.Contains(head, []byte("[{")) || bytes.Contains(head, []byte("[ {")) {
		for _, match := range listOfObjects.FindAllSubmatch(head, -1) {
			if key := string(match[1]); len(keys) < mostTries && !slices.Contains(keys, key) {
				keys = append(keys, key)
			}
		}
	}
	// The records are where the most fields are recognised.
	best, most := "", 0.0
	if keys != nil {
		most = recordLikeness(head, "", settings)
	}
	for _, key := range keys {
		if found := recordLikeness(head, key, settings); found > most {
			best, most = key, found
		}
	}
	runsOn := bytes.Contains(first, []byte("}{")) || bytes.Contains(first, []byte("} {")) || bytes.HasSuffix(bytes.TrimSpace(first), []byte("["))
	if best == "" && !spread && (byLine || !runsOn && !bytes.Contains(first, []byte("},{"))) {
		return p, nil
	}
	return &jsonSplitter{r: p, key: best, byLine: byLine}, nil
}

// recordLikeness counts the fields that are recognised if the records are in lists
// with this key. The number of them that can be read settles a tie.
func recordLikeness(head []byte, key string, settings Settings) float64 {
	const mostLines = 50
	split, _ := io.ReadAll(&jsonSplitter{r: bytes.NewReader(head), key: key})
	lines := bytes.Split(split, []byte("\n"))
	s := &Sample{Settings: settings, Lines: lines[:min(len(lines), mostLines)]}
	layout, err := Detect(s)
	if err != nil {
		return 0
	}
	readable := len(slices.DeleteFunc(s.Lines, func(line []byte) bool { return len(line) == 0 || layout.Parser.Parse(line, new(Record)) != Request }))
	if readable == 0 {
		return 0
	}
	likeness := float64(len(layout.Fields)) + float64(readable)/mostLines/4
	if slices.ContainsFunc(layout.Fields, func(f Field) bool { return f.Role == "object" && f.Column == "id" }) {
		return likeness - 0.5 // An envelope has one too.
	}
	return likeness
}

// jsonSplitter puts each record on a line of its own. A record is an element of a
// list with the given key, or an outermost object that has no such list. Whatever
// else stands in their place also becomes a line, to be counted as skipped.
type jsonSplitter struct {
	r   io.Reader
	key string
	// byLine is set if a line ends whatever it has left open.
	byLine bool

	value             []byte // the record so far
	depth             int    // within value
	inString, escaped bool
	// listDepth, while a list of records is read, is how deep in its envelope it lies.
	listDepth int
	// inEnvelope is set while value is the rest of an envelope, and no record.
	inEnvelope bool

	raw, out []byte
	sent     int // of out
	err      error
}

func (j *jsonSplitter) Read(b []byte) (int, error) {
	const block = 64 << 10
	for j.sent == len(j.out) {
		if j.err != nil {
			return 0, j.err
		}
		j.raw, j.out, j.sent = slices.Grow(j.raw[:0], block), j.out[:0], 0
		var n int
		n, j.err = j.r.Read(j.raw[:block])
		for _, c := range j.raw[:n] {
			j.take(c)
		}
		if j.err != nil {
			j.breakOff()
		}
	}
	n := copy(b, j.out[j.sent:])
	j.sent += n
	return n, nil
}

func (j *jsonSplitter) take(c byte) {
	const longestValue = 1<<20 + 1 // enough to be skipped as too long
	switch {
	case c == '\n' && (j.inString || j.byLine): // No string holds one.
		j.breakOff()
		return
	case j.inString:
		j.inString, j.escaped = c != '"' || j.escaped, c == '\\' && !j.escaped
	case j.depth == 0 && (c == ',' || c == '[' || c == ']' || c == '\n'):
		if j.endValue(); c == ']' && j.listDepth > 0 {
			j.depth, j.listDepth, j.inEnvelope = j.listDepth, 0, true
		}
		return
	case c <= ' ':
		return
	case c == '"':
		j.inString = true
	case c == '[' && j.listDepth == 0 && j.followsKey():
		j.value, j.depth, j.listDepth, j.inEnvelope = j.value[:0], 0, j.depth, false
		return
	case c == '{' || c == '[':
		if j.depth++; j.depth == 1 {
			j.endValue()
		}
	case (c == '}' || c == ']') && j.depth > 0:
		if j.depth--; j.depth == 0 {
			j.value = append(j.value, c)
			j.endValue()
			return
		}
	}
	if len(j.value) < longestValue {
		j.value = append(j.value, c)
	}
}

func (j *jsonSplitter) followsKey() bool {
	start := len(j.value) - len(j.key) - len(`"":`)
	return j.key != "" && start >= 0 && string(j.value[start:]) == `"`+j.key+`":`
}

func (j *jsonSplitter) endValue() {
	if len(j.value) > 0 && !j.inEnvelope {
		j.out = append(append(j.out, j.value...), '\n')
	}
	j.value, j.inEnvelope = j.value[:0], false
}

// breakOff starts afresh. A list that is cut off between records may have lost some.
func (j *jsonSplitter) breakOff() {
	if j.listDepth > 0 {
		j.value = []byte(cmp.Or(string(j.value), "(a list of records is cut off)"))
	}
	j.endValue()
	j.depth, j.listDepth, j.inString, j.escaped = 0, 0, false, false
}
