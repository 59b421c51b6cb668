package formats

import (
	"bytes"

	"github.com/wlab/wlab/ingest/internal/timestamp"
)

// prefixStripper removes what syslog and container runtimes put around a line.
type prefixStripper struct {
	inner  Parser
	buffer []byte
}

func (p *prefixStripper) Fork() Parser { return &prefixStripper{inner: p.inner.Fork()} }

func (p *prefixStripper) Parse(line []byte, r *Record) Verdict {
	if line = p.strip(line); len(line) == 0 {
		return NoRequest
	}
	return p.inner.Parse(line, r)
}

func (p *prefixStripper) Skim(lines []byte) {
	if skimmer, ok := p.inner.(Skimmer); ok {
		skimmer.Skim(lines)
	}
}

func (p *prefixStripper) clock() *timestamp.Parser { return clockOf(p.inner) }

func (p *prefixStripper) strip(line []byte) []byte {
	if start := wrappedLine(line); start > 0 {
		if end := endOfString(line, start); end >= 0 {
			p.buffer = appendUnescaped(p.buffer[:0], line[start:end])
			return bytes.TrimRight(p.buffer, "\r\n")
		}
	}
	return afterSyslog(afterContainerName(line))
}

// wrappedLine returns where the line starts that Docker or CloudWatch has put in a
// JSON string, or 0.
func wrappedLine(line []byte) int {
	const dockerFile, message = `{"log":"`, `,"message":"`
	if hasPrefix(line, dockerFile) {
		return len(dockerFile)
	}
	if hasPrefix(line, `{"id":"`) || hasPrefix(line, `{"timestamp":`) {
		before, _, found := bytes.Cut(line[:min(len(line), 128)], []byte(message))
		if start := len(before) + len(message); found && bytes.Count(before, []byte(",")) <= 1 && endOfString(line, start) == len(line)-len(`"}`) {
			return start
		}
	}
	return 0
}

// afterContainerName passes "web-1  | " (Compose) or "[pod/web/app] " (kubectl).
func afterContainerName(line []byte) []byte {
	if hasPrefix(line, "\x1b[") { // Compose colours the name on a terminal.
		if _, rest, found := bytes.Cut(line, []byte("\x1b[0m")); found {
			return bytes.TrimLeft(rest, " |")
		}
	}
	name, rest, _ := bytes.Cut(line, []byte(" "))
	if hasPrefix(name, "[pod/") {
		return rest
	}
	if rest = bytes.TrimLeft(rest, " "); hasPrefix(rest, "| ") && len(name) > 0 && !isDigit(name[0]) {
		return rest[2:]
	}
	return line
}

// afterSyslog passes the headers of RFC 3164, RFC 5424 and Kubernetes, or a
// lone time as from docker logs --timestamps.
func afterSyslog(line []byte) []byte {
	if end := bytes.IndexByte(line[:min(len(line), 5)], '>'); end > 1 && line[0] == '<' && allDigits(line[1:end]) {
		if line = line[end+1:]; hasPrefix(line, "1 ") {
			return afterStructuredHeader(line)
		}
	}
	w := words{rest: line}
	switch {
	case len(line) > 16 && line[3] == ' ' && line[6] == ' ' && line[9] == ':' && line[12] == ':': // Jan  2 15:04:05
		w.skip(3)
	case len(line) > 20 && line[4] == '-' && line[7] == '-' && line[10] == 'T' && line[13] == ':':
		w.skip(1)
	default:
		return line
	}
	w.done()
	if hasPrefix(w.rest, "stdout ") || hasPrefix(w.rest, "stderr ") {
		w.skip(2)
		w.done()
		return w.rest
	}
	afterTime := w.rest
	for range 2 { // the host, then the tag
		if word := w.next(); len(word) > 1 && word[len(word)-1] == ':' && word[len(word)-2] != ':' && word[0] != '{' {
			w.done()
			return w.rest
		}
	}
	return afterTime
}

func afterStructuredHeader(line []byte) []byte {
	w := words{rest: line}
	w.skip(6) // version, time, host, program, process and message id
	if w.done() || w.rest[0] != '[' {
		w.skip(1)
	} else if _, message, found := bytes.Cut(w.rest, []byte("] ")); found {
		w.rest = message
	}
	w.done()
	return Clean(w.rest)
}
