package formats

import (
	"regexp"
	"strings"
)

// These match a directive that was pasted without its keyword.
var (
	namedNginxFormat  = regexp.MustCompile(`(?s)^[\w-]+\s+(escape=\w+\s+)?'.*'\s*;$`)
	namedApacheFormat = regexp.MustCompile(`(?s)^"([^"\\]|\\.)* ([^"\\]|\\.)*"\s+[\w-]+$`)
)

// formatString takes the string out of a pasted directive, joins the pieces of
// an nginx one, and undoes the escapes of the configuration file.
func formatString(s string) string {
	s = strings.TrimSpace(s)
	keyword := s[:max(0, strings.IndexAny(s, " \t\r\n"))]
	switch {
	case strings.EqualFold(keyword, "LogFormat"), strings.EqualFold(keyword, "CustomLog"):
		if pieces := quotedPieces(s); len(pieces) > 0 {
			s = pieces[len(pieces)-1]
			for _, piece := range pieces {
				if strings.Contains(piece, "%") && !strings.HasPrefix(piece, "|") {
					s = piece
				}
			}
		}
	case keyword == "log_format", strings.HasPrefix(s, "'"), namedNginxFormat.MatchString(s):
		s = strings.Join(quotedPieces(s), "")
	case namedApacheFormat.MatchString(s):
		s = quotedPieces(s)[0]
	case strings.HasPrefix(s, `"`) && endOfString([]byte(s), 1) == len(s)-1 && strings.Contains(s, " "):
		s = s[1 : len(s)-1]
	}
	return strings.NewReplacer(`\"`, `"`, `\'`, `'`, `\t`, "\t", `\n`, "", `\\`, `\`, "\\\n", "").Replace(s)
}

func quotedPieces(s string) []string {
	var pieces []string
	for {
		start := strings.IndexAny(s, `"'#`)
		if start < 0 {
			return pieces
		}
		if s[start] == '#' { // a comment
			_, s, _ = strings.Cut(s[start:], "\n")
			continue
		}
		end := start + 1
		for end < len(s) && (s[end] != s[start] || escaped([]byte(s), end)) {
			end++
		}
		pieces, s = append(pieces, s[start+1:end]), s[min(end+1, len(s)):]
	}
}
