package media

import (
	"iter"
	"strings"
)

func isDigit(c byte) bool { return c-'0' <= 9 }

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 || c >= 0x80 }

func isAlphanumeric(c byte) bool { return isDigit(c) || isLetter(c) }

func digitsEnd(s string, at int) int {
	for at < len(s) && isDigit(s[at]) {
		at++
	}
	return at
}

func wordEnd(s string, at int) int {
	for at < len(s) && isAlphanumeric(s[at]) {
		at++
	}
	return at
}

// isHash reports whether a word mixes letters and digits as no person would.
func isHash(word string) bool {
	const leastLength, leastChanges = 8, 3
	if len(word) < leastLength {
		return false
	}
	changes, hex := 0, true
	for i := range len(word) {
		hex = hex && (isDigit(word[i]) || word[i]-'a' < 6)
		if i > 0 && isDigit(word[i]) != isDigit(word[i-1]) {
			changes++
		}
	}
	return hex && changes > 0 || changes >= leastChanges && len(word) >= 2*leastLength
}

// IsOpaque reports whether text looks made by a machine: a hash, a long number
// or base64.
func IsOpaque(text string) bool {
	const leastLength = 6
	for at := 0; at < len(text); at++ {
		word := text[at:wordEnd(text, at)]
		if at += len(word); len(word) < leastLength {
			continue
		}
		digits, capitals := 0, 0
		for i := range len(word) {
			if isDigit(word[i]) {
				digits++
			} else if i > 0 && word[i]-'A' < 26 {
				capitals++
			}
		}
		if isHash(word) || 2*digits >= len(word) || capitals > 0 && 4*(digits+capitals) >= len(word) {
			return !isRenditionWord(strings.ToLower(word))
		}
	}
	return false
}

// Words yields the runs of letters and digits in text.
func Words(text string) iter.Seq[string] {
	return strings.FieldsFuncSeq(text, func(r rune) bool { return r < 0x80 && !isAlphanumeric(byte(r)) })
}

// A role is what a word says of an object, where it says nothing of the title.
type role uint8

const (
	packaging role = iota + 1
	master
	// content words name a master as often as a rendition.
	content
	rendition
	audio
)

var roles = func() map[string]role {
	all := map[string]role{}
	for role, words := range map[role]string{
		packaging: "index playlist manifest main hls dash cmaf fmp4 ts mp4 mpd m3u8 smooth seg segs segment segments chunk chunks " +
			"frag fragment fragments filesequence init out output",
		master:    "master multivariant",
		content:   "video media stream",
		rendition: "chunklist rendition prog hi high mid medium lo low sd hd fhd uhd avc avc1 h264 h265 hevc hvc1 av1 vp9 subs subtitles",
		audio:     "audio aac mp4a ac3 eac3 opus ctaudio",
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = role
		}
	}
	return all
}()

// isRenditionWord takes "720p", "1080p60", "1280x720" and "2500k".
func isRenditionWord(word string) bool {
	digits := digitsEnd(word, 0)
	switch unit := word[digits:]; {
	case digits == 0 || unit == "":
		return false
	case unit == "k" || unit == "kb" || unit == "kbps" || unit == "mbps":
		return true
	default:
		return digits >= 2 && digitsEnd(unit, 1) == len(unit) && (unit[0] == 'p' || unit[0] == 'x' && len(unit) > 2)
	}
}

func roleOf(word string) role {
	word = strings.ToLower(word)
	if isRenditionWord(word) {
		return rendition
	}
	return roles[word]
}
