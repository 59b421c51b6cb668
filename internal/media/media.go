// Package media reads the keys of a video log: which objects are manifests,
// which are segments, and where in its name a segment carries its number.
//
// It knows the extensions and a few words that packagers share, and no
// packager's layout. What a name leaves open is learnt from the other names.
package media

import (
	"cmp"
	"slices"
	"strings"
)

// Kind is the part that an object plays in a viewing.
type Kind uint8

// The kinds of object.
const (
	Other    Kind = iota
	Manifest      // an HLS playlist, or a DASH, Smooth or HDS manifest
	Segment       // a numbered piece of one rendition
	File          // a whole title or rendition, which a player may read in ranges
	Extra         // an init segment, a key or subtitles
)

// Counter stands in a Name's Stem where the segment's number was.
const Counter = "#"

// Name is the last element of a path.
type Name struct {
	Kind Kind
	Text string
	// Stem is Text without its extension and what changes from segment to
	// segment or from viewer to viewer.
	Stem string
	// Ext is in lower case, and has no dot.
	Ext string
	// Number is a segment's place in its rendition: a count, or a time in any unit.
	Number int64
	// Unnumbered marks a segment whose name is a hash.
	Unnumbered bool
	// Token is the viewer's id that was taken out of Stem, if any.
	Token string
}

// KindOf judges a key by itself, which cannot tell a Segment from a File.
func KindOf(key string) Kind {
	_, name, _ := splitKey(key)
	return parseName(name).Kind
}

// AsFile returns the name as that of a file, with its number in its stem again.
func (n *Name) AsFile() Name {
	file := parseName(n.Text)
	file.Kind = File
	return file
}

// CanBeFile reports whether whole films have the extension, as well as segments.
func CanBeFile(ext string) bool { return kinds[ext] == File }

// Path is an object's folder and name, as indexes into a Catalog. Name is
// negative for a key of kind Other.
type Path struct{ Dir, Name int32 }

// Catalog holds the distinct folders and names of a log's video objects.
type Catalog struct {
	Dirs  []string // each ends in a slash, or is empty
	Names []Name
	Paths []Path // by object
}

// Scan reads the keys of objects, which are numbered in order of first request.
// It hands each video object's query, if it has one, to query. It keeps no key.
func Scan(objects int, key func(id int32) string, query func(id int32, path Path, query string)) *Catalog {
	c := &Catalog{Paths: make([]Path, objects)}
	dirs, names := map[string]int32{}, map[string]int32{}
	for id := range int32(objects) {
		folder, text, parameters := splitKey(key(id))
		name, known := names[text]
		if !known {
			parsed := parseName(text)
			if parsed.Kind == Other {
				c.Paths[id].Name = -1
				continue
			}
			name, c.Names = int32(len(c.Names)), append(c.Names, parsed)
			names[strings.Clone(text)] = name
		}
		dir, known := dirs[folder]
		if !known {
			dir, c.Dirs = int32(len(c.Dirs)), append(c.Dirs, strings.Clone(folder))
			dirs[c.Dirs[dir]] = dir
		}
		if c.Paths[id] = (Path{dir, name}); parameters != "" {
			query(id, c.Paths[id], parameters)
		}
	}
	findCounters(c.Names)
	c.splitJoinedCounters()
	return c
}

// kinds takes what only segments are called for a Segment, until findCounters has looked.
var kinds = map[string]Kind{
	"m3u8": Manifest, "m3u": Manifest, "mpd": Manifest, "f4m": Manifest,
	"ts": Segment, "m2ts": Segment, "m4s": Segment, "m4f": Segment, "fmp4": Segment, "dash": Segment, "f4f": Segment,
	"cmfv": Segment, "cmfa": Segment, "cmaf": Segment, "aac": Segment, "ac3": Segment, "ec3": Segment, "mp4v": Segment, "mp4a": Segment,
	"mp4": File, "m4v": File, "m4a": File, "webm": File, "mp3": File, "mov": File, "mkv": File, "flv": File,
	"ogv": File, "ismv": File, "isma": File, "wmv": File, "avi": File, "mpg": File, "mpeg": File,
	"vtt": Extra, "webvtt": Extra, "ttml": Extra, "cmft": Extra, "key": Extra, "m4i": Extra, "init": Extra,
}

func parseName(text string) Name {
	text, _, _ = strings.Cut(text, ";")
	n := Name{Stem: text}
	if dot := strings.LastIndexByte(text, '.'); dot >= 0 {
		n.Stem, n.Ext = text[:dot], strings.ToLower(text[dot+1:])
		n.Kind = kinds[n.Ext]
	}
	if n.Kind == Other {
		if n.Stem, n.Ext, n.Kind = text, "", kindWithoutExtension(text); n.Kind == Other {
			return Name{}
		}
	}
	n.Text, n.Ext = strings.Clone(text), strings.Clone(n.Ext)
	n.Stem, n.Token = cutViewerID(strings.ReplaceAll(n.Text[:len(n.Stem)], Counter, "%23"))
	if n.Kind != Manifest && isInit(n.Stem) {
		n.Kind = Extra
	}
	return n
}

// kindWithoutExtension knows Smooth Streaming's and HDS's names.
func kindWithoutExtension(text string) Kind {
	word, _, hasArguments := strings.Cut(text, "(")
	switch {
	case strings.EqualFold(word, "manifest"):
		return Manifest
	case hasArguments && strings.EqualFold(word, "fragments"):
		if strings.Contains(text, "=i,") || strings.Contains(text, "=i)") {
			return Extra
		}
		return Segment
	case strings.Contains(text, "-Frag") && strings.Contains(text, "Seg"):
		return Segment
	}
	return Other
}

// isInit takes "init" at the end of a word, as in "720pinit", but not in "infinity".
func isInit(stem string) bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(stem), func(r rune) bool { return r < 'a' || r > 'z' }) {
		if strings.HasSuffix(word, "init") || word == "initialization" {
			return true
		}
	}
	return false
}

// cutViewerID removes the "_w1234567" that Wowza puts in every name of a viewing.
func cutViewerID(stem string) (rest, id string) {
	const leastDigits = 5
	for from := 0; ; {
		at := strings.Index(stem[from:], "_w")
		if at < 0 {
			return stem, ""
		}
		from += at + 2
		if end := digitsEnd(stem, from); end-from >= leastDigits {
			return stem[:from-2] + stem[end:], stem[from:end]
		}
	}
}

// What NextSegments gives in place of an id.
const (
	// NotSegment marks an object that is no numbered segment.
	NotSegment = -1
	// Unrequested marks a segment whose successor is not in the log: nobody
	// asked for it, or the title ends here.
	Unrequested = -2
)

// NextSegments returns, for each object, the id of the segment that follows it
// in the same rendition and has the same query.
func NextSegments(objects int, key func(id int32) string) []int32 {
	queries := map[int32]string{}
	c := Scan(objects, key, func(id int32, _ Path, query string) { queries[id] = query })
	type rendition struct {
		dir                     int32
		stem, ext, token, query string
	}
	renditions := map[rendition][]int32{}
	next := slices.Repeat([]int32{NotSegment}, objects)
	for id, path := range c.Paths {
		if path.Name >= 0 && c.Names[path.Name].Kind == Segment && !c.Names[path.Name].Unnumbered {
			name := &c.Names[path.Name]
			r := rendition{path.Dir, name.Stem, name.Ext, name.Token, queries[int32(id)]}
			renditions[r], next[id] = append(renditions[r], int32(id)), Unrequested
		}
	}
	number := func(id int32) int64 { return c.Names[c.Paths[id].Name].Number }
	var numbers []int64
	for _, ids := range renditions {
		slices.SortFunc(ids, func(a, b int32) int { return cmp.Compare(number(a), number(b)) })
		numbers = numbers[:0]
		for _, id := range ids {
			numbers = append(numbers, number(id))
		}
		step := Step(numbers)
		for i := 1; i < len(ids); i++ {
			if gap := numbers[i] - numbers[i-1]; gap > 0 && gap <= step+step/2 {
				next[ids[i-1]] = ids[i]
			}
		}
	}
	return next
}
