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

// Classify knows the words of nginx, Squid, Varnish, CloudFront, Cloudflare,
// Fastly, Akamai and Google Cloud.
func Classify(verdict string) Kind {
	verdict = strings.ToLower(verdict)
	holds := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(verdict, word) })
	}
	switch {
	case verdict == "", verdict == "-", verdict == "unknown":
		return Unknown
	case holds("hitpass", "hitmiss", "hit-for-", "hit_for_"): // a remembered decision not to cache
		return Pass
	case holds("revalidated", "unmodified", "refreshhit", "refresh_hit"):
		return Revalidated
	case holds("stale", "updating", "fail_old"):
		return Stale
	case verdict == "1", verdict == "true", holds("hit"):
		return Hit
	case holds("pass", "dynamic"):
		return Pass
	case holds("expired", "refresh_miss", "refresh_modified"):
		return Expired
	}
	return Miss
}
