package media

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// Scope is a path without the words for renditions and packaging. Objects of one
// scope belong to one title, though a title may have several scopes.
type Scope struct {
	// Key lacks such folders anywhere in the path. Name, which is for people,
	// lacks them only at its end.
	Key, Name string
	// Folder says that the key ends with a folder, and not within a file's name.
	Folder bool
	Rank   Rank
	Audio  bool
	// Height is such as "720p", if a word says it.
	Height string
	// measured says that a word gives a resolution or a bit rate.
	measured bool
	// inRendition says that a folder such as "hd" comes before the title's.
	inRendition bool
}

// Rank says how likely a manifest is to be the first that a player asks for.
type Rank uint8

// The ranks, with a name of each.
const (
	NoManifest    Rank = iota
	RenditionRank      // 720p.m3u8
	NumberedRank       // index_1.m3u8, video.m3u8
	PlainRank          // index.m3u8, alien.m3u8
	MasterRank         // master.m3u8, alien.mpd
)

// ScopeOf returns the scope of a name in a folder.
func ScopeOf(dir string, n *Name) Scope {
	var key strings.Builder
	named, s := 0, Scope{Rank: PlainRank}
	for at := 0; at < len(dir); {
		end := at + strings.IndexByte(dir[at:], '/')
		before := s
		if folder := dir[at:end]; folder != "" && !s.note(folder) {
			key.WriteByte('/')
			key.WriteString(folder)
			// A title's own words say nothing, but a short folder may be a language.
			named, s = end, Scope{Rank: PlainRank, Height: s.Height, measured: before.measured, Audio: before.Audio && len(folder) <= 3}
			if s.inRendition = before.inRendition || before.Rank == RenditionRank; before.measured {
				s.Rank = RenditionRank
			} else if s.inRendition {
				s.Rank = NumberedRank
			}
		}
		at = end + 1
	}
	s.note(n.Stem)
	stem := titlePart(n)
	if s.Name, s.Folder = dir[:named], stem == ""; stem != "" {
		key.WriteByte('/')
		key.WriteString(stem)
		s.Name = dir + withLastWords(stem, n)
	} else if named == 0 {
		s.Name = path.Clean("/" + dir)
	}
	s.Key = key.String()
	s.Audio = s.Audio && !strings.Contains(n.Stem, "video") || audioExtensions[n.Ext]
	switch words := slices.Collect(Words(n.Stem)); {
	case n.Kind != Manifest:
		s.Rank = NoManifest
	case !strings.HasPrefix(n.Ext, "m3u") || len(words) > 0 && roleOf(words[len(words)-1]) == master:
		s.Rank = MasterRank
	case len(words) > 1 && roleOf(words[0]) != 0 && strings.ContainsAny(words[1], "0123456789"):
		s.Rank = min(s.Rank, NumberedRank)
	}
	return s
}

var audioExtensions = map[string]bool{"aac": true, "ac3": true, "ec3": true, "cmfa": true, "m4a": true, "mp4a": true, "mp3": true, "isma": true}

// note takes what the words of text suggest, and reports whether none of them
// could name a title.
func (s *Scope) note(text string) (generic bool) {
	if strings.HasPrefix(text, "QualityLevels(") {
		return true
	}
	if value, found := strings.CutPrefix(text, renditionFolder); found {
		s.note(value)
		s.Rank = RenditionRank
		return true
	}
	generic = true
	for word := range Words(text) {
		switch roleOf(word) {
		case audio:
			s.Audio, s.Rank = true, RenditionRank
		case rendition:
			s.Rank, s.measured, s.Height = RenditionRank, s.measured || isDigit(word[0]), cmp.Or(height(word), s.Height)
		case content:
			s.Rank = min(s.Rank, NumberedRank)
		case packaging, master:
		default:
			generic = false
		}
	}
	return generic
}

// height gives "720p" for "720p60" and "1280x720".
func height(word string) string {
	digits := digitsEnd(word, 0)
	switch {
	case digits > 0 && word[digits]|0x20 == 'p':
		return word[:digits] + "p"
	case digits > 0 && word[digits]|0x20 == 'x':
		return word[digits+1:] + "p"
	}
	return ""
}

// titlePart is a stem without its counter and the generic words at its end.
func titlePart(n *Name) string {
	if n.Ext == "" {
		return ""
	}
	stem, after, _ := strings.Cut(n.Stem, Counter)
	for word := range Words(after) {
		// Short words here, as in "seg-1-v1-a1", number the tracks.
		if len(word) > 3 && roleOf(word) == 0 {
			stem += after
			break
		}
	}
	for {
		end := len(stem)
		for end > 0 && !isAlphanumeric(stem[end-1]) {
			end--
		}
		start := end
		for start > 0 && isAlphanumeric(stem[start-1]) {
			start--
		}
		if end == 0 || roleOf(stem[start:end]) == 0 && !isTrackNumber(stem[:end]) {
			return stem[:end]
		}
		stem = stem[:start]
	}
}

// withLastWords gives "knives_out" back the word that its key lacks.
func withLastWords(stem string, n *Name) string {
	rest, found := strings.CutPrefix(n.Stem, stem)
	for word := range Words(rest) {
		found = found && !isDigit(word[0]) && roleOf(word) != master
	}
	if found && n.Kind != Segment {
		return n.Stem
	}
	return stem
}

// isTrackNumber knows ffmpeg's names for DASH.
func isTrackNumber(stem string) bool {
	stem = strings.TrimRight(stem, "0123456789")
	return stem == "chunk-stream" || stem == "init-stream"
}

// Enclosing returns the longest proper prefix of a scope's key that ends with a
// word, or false for the empty key.
func Enclosing(key string) (string, bool) {
	end := len(key)
	for end > 0 && isAlphanumeric(key[end-1]) {
		end--
	}
	if end > 0 {
		end--
	}
	return key[:end], key != ""
}
