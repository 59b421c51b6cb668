// Package verdict reads the word in which a real cache logged what it did with a
// request.
package verdict

import (
	"slices"
	"strings"
)

// Kind is what a verdict says happened.
type Kind uint8

// The kinds. In the last three the body came from the cache.
const (
	Unknown     Kind = iota
	Miss             // the cache had no copy, or does not say why it fetched
	Expired          // it had a copy, too old, and fetched the body again
	Pass             // it would not store the response: PASS, BYPASS, DYNAMIC
	Hit              // it served a fresh copy
	Stale            // it served a copy past its lifetime
	Revalidated      // it served a copy once the origin had confirmed it
)

// IsHit reports whether the body came from the cache.
func (k Kind) IsHit() bool { return k >= Hit }

// Classify knows the words of nginx, Squid, Varnish, Apache, Traffic Server, the
// CDNs, and the Cache-Status header of RFC 9211. Of a list it takes the last
// entry, which is that of the cache nearest to the viewer.
func Classify(verdict string) Kind {
	verdict = strings.ToLower(verdict)
	if kind := classifySentence(verdict); kind != Unknown {
		return kind
	}
	verdict = edgeEntry(verdict)
	holds := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(verdict, word) })
	}
	if _, parameters, found := strings.Cut(verdict, ";"); found {
		return classifyParameters(parameters)
	}
	switch {
	case IsNone([]byte(verdict)):
		return Unknown
	case holds("hitpass", "hitmiss", "hit-for-", "hit_for_"): // a remembered decision not to cache
		return Pass
	case holds("revalidated", "unmodified", "refreshhit", "refresh_hit"):
		return Revalidated
	case holds("stale", "updating", "fail_old", "fail_hit"):
		return Stale
	case verdict == "1", verdict == "true", holds("hit"):
		return Hit
	case holds("pass", "dynamic", "pipe", "uncacheable", "nocache", "nostore", "noconfig", "ignored"):
		return Pass
	case holds("expired", "refresh_miss", "refresh_modified"):
		return Expired
	}
	return Miss
}

// IsNone reports whether a word stands where a cache had no verdict to log. An
// error, such as a viewer's leaving, hides whether the body came from the cache.
func IsNone(word []byte) bool {
	switch string(word) {
	case "", "-", "unknown", "none", "n/a", "null", "(null)", "error", "err_client_abort":
		return true
	}
	return false
}

// classifySentence knows the cache-status of Apache's mod_cache.
func classifySentence(sentence string) Kind {
	switch {
	case strings.HasPrefix(sentence, "conditional cache hit"):
		return Revalidated
	case strings.HasPrefix(sentence, "cache miss"), strings.HasPrefix(sentence, "cache invalidated"):
		return Miss
	case strings.HasPrefix(sentence, "cache ") && strings.Contains(sentence, "stale"):
		return Stale
	case strings.HasPrefix(sentence, "cache hit"):
		return Hit
	}
	return Unknown
}

// edgeEntry returns the last entry of a list, without the cache's name that
// follows it in "hit from cache1".
func edgeEntry(list string) string {
	list = strings.TrimRight(list, ", ")
	list = list[strings.LastIndexByte(list, ',')+1:]
	if colon := strings.LastIndex(list, " : "); colon >= 0 {
		list = list[colon+2:]
	}
	for _, from := range [...]string{" from ", "+from+", "%20from%20"} {
		list, _, _ = strings.Cut(list, from)
	}
	return strings.Trim(strings.TrimPrefix(list, "%20"), ` +"[]()`)
}

// classifyParameters reads what follows the cache's name in Cache-Status.
func classifyParameters(parameters string) Kind {
	all := strings.FieldsFunc(parameters, func(r rune) bool { return r == ';' || r == ' ' })
	has := func(prefix string) bool {
		return slices.ContainsFunc(all, func(parameter string) bool { return strings.HasPrefix(parameter, prefix) })
	}
	switch {
	case has("hit") && has("ttl=-"):
		return Stale
	case has("hit"):
		return Hit
	case has("fwd=stale") && has("fwd-status=304"):
		return Revalidated
	case has("fwd=stale"):
		return Expired
	case has("fwd=bypass"), has("fwd=method"):
		return Pass
	case has("fwd="):
		return Miss
	}
	return Unknown
}

// Is reports whether a field of unknown meaning holds a verdict. It is strict
// where Classify is lenient.
func Is(field []byte) bool {
	const longest = 256
	if len(field) < len("hit") || len(field) > longest {
		return false
	}
	value := strings.ToLower(string(field))
	if classifySentence(value) != Unknown {
		return true
	}
	value = edgeEntry(value)
	if _, parameters, found := strings.Cut(value, ";"); found {
		return classifyParameters(parameters) != Unknown
	}
	if name, rest, found := strings.Cut(value, " "); found && !strings.Contains(rest, " ") { // "cp1049 hit/3"
		return isWord(rest) && strings.ContainsAny(name, "0123456789")
	}
	return isWord(value)
}

// isWord allows a qualifier, as in miss-cluster and hit/3.
func isWord(word string) bool {
	if end := strings.IndexAny(word, "-_/:"); end > 0 {
		switch word[:end] {
		case "tcp", "udp", "hit", "miss", "pass", "hitpass":
			return !strings.ContainsAny(word, " .")
		}
	}
	switch word {
	case "hit", "miss", "expired", "stale", "updating", "revalidated", "bypass", "pass", "pipe", "synth", "hitmiss", "hitpass",
		"dynamic", "uncacheable", "int-front", "int-local", "refreshhit", "originshieldhit", "remote_hit", "partial_hit", "stream_hit",
		"config_nocache", "cache_noconfig", "private_nostore":
		return true
	}
	return false
}
