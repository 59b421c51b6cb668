package sessions

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/media"
)

// A track is one rendition's segments, or one file or manifest, whatever the
// tokens in its keys.
type track struct {
	// What each request needs comes first, to share a cache line.
	kind media.Kind
	// entry marks the manifest with which a viewing begins.
	entry bool
	// lightest marks a track that may be audio, though its name does not say so.
	lightest bool
	// unnumbered marks segments whose names do not show their order.
	unnumbered bool
	title      *title // nil if it has no media
	timeline   *timeline
	size       int64 // of the largest object
	// header is the size below which a request at the start of a file is for its index.
	header int64
	// What the viewings fetched, and how much of it beside a larger track.
	bytes         int64
	units, beside float64

	media.Scope
	dir, text, ext string
	named          string // the title by the user's pattern
	said           claims
	family         *family

	requests, partial, unplaced, mostSent, furthest int64
	numbering
}

// claims are what players said in CMCD.
type claims struct {
	content            string
	seconds            float64
	audio, extra, live bool
}

func (c *claims) add(d *media.CMCD) {
	if c.seconds = max(c.seconds, d.Seconds); c.content == "" {
		c.content = strings.Clone(d.Content)
	}
	c.audio, c.live = c.audio || d.Type == "a", c.live || d.Live
	c.extra = c.extra || d.Type == "c" || d.Type == "tt" || d.Type == "k"
}

func (t *track) isMedia() bool { return t.kind == media.Segment || t.kind == media.File }

type identity struct{ dir, name, named int32 }

// findTracks gives each object its track. Numbered objects that are read in
// ranges, such as "video_1.mp4", turn out to be files.
func (s *survey) findTracks(folders []folder, pattern *regexp.Regexp) {
	stems, named := s.numberStems(), numberer{"": 0}
	known := map[identity]int32{}
	place := func(id int, name *media.Name, stem int32) {
		path, o, title := s.Paths[id], &s.objects[id], ""
		if pattern != nil {
			if title = match(pattern, string(s.log.AppendKey(nil, int32(id)))); title == "" {
				o.track = -1
				return
			}
		}
		f := &folders[path.Dir]
		key := identity{f.id, stem, 0}
		if pattern != nil {
			key.named = named.of(title)
		}
		index, found := f.lastTrack, f.lastIdentity == key && f.lastTrack > 0
		if !found {
			index, found = known[key]
		}
		if !found {
			index, known[key] = int32(len(s.tracks)), int32(len(s.tracks))
			s.tracks = append(s.tracks, &track{Scope: media.ScopeOf(f.path, name), kind: name.Kind, unnumbered: name.Unnumbered, dir: f.path, text: name.Text, ext: name.Ext, named: title})
		}
		o.track, o.number, f.lastIdentity, f.lastTrack = index, name.Number, key, index
		s.tracks[index].add(&s.usages[id], name.Number, s.claims[path])
	}
	for id, path := range s.Paths {
		if s.objects[id].track = -1; path.Name >= 0 && s.usages[id].requests > 0 {
			name := &s.Names[path.Name]
			s.objects[id].token = hash(s.objects[id].token^folders[path.Dir].token, name.Token)
			place(id, name, stems[path.Name])
		}
	}
	areFiles := make([]bool, len(s.tracks))
	for i, t := range s.tracks {
		areFiles[i] = t.isFiles()
	}
	for id, o := range s.objects {
		if o.track >= 0 && areFiles[o.track] {
			index := s.Paths[id].Name
			file := s.Names[index].AsFile()
			place(id, &file, -1-index)
		}
	}
	hasManifests := slices.ContainsFunc(s.tracks, func(t *track) bool { return t.kind == media.Manifest })
	for _, t := range s.tracks {
		t.Audio = t.Audio || t.said.audio
		switch {
		case t.isFiles():
			t.kind = media.Other
		case t.said.extra && t.isMedia(), hasManifests && t.isInit():
			t.kind = media.Extra
		}
	}
}

func (t *track) add(u *usage, number int64, said *claims) {
	t.requests, t.size = t.requests+int64(u.requests), max(t.size, u.size)
	t.mostSent, t.furthest = max(t.mostSent, u.mostSent), max(t.furthest, u.furthest)
	t.partial, t.unplaced = t.partial+int64(u.partial), t.unplaced+int64(u.unplaced)
	if t.kind == media.Segment {
		t.numbering.add(number, u.size)
	}
	if said != nil {
		t.said.add(&media.CMCD{Content: said.content, Seconds: said.seconds, Live: said.live})
		t.said.audio, t.said.extra = t.said.audio || said.audio, t.said.extra || said.extra
	}
}

const mostRenditions = 16

// isInit finds init segments by another name, such as "video=400000.dash".
func (t *track) isInit() bool {
	const largest, leastRate = 2 << 10, 1000
	return t.isMedia() && t.size > 1 && t.size <= largest && (t.kind == media.File || !t.counts && t.low >= leastRate && len(t.numbers) < mostRenditions)
}

// isFiles spares a long row of segments, whose parts a low-latency player reads in ranges.
func (t *track) isFiles() bool {
	return t.kind == media.Segment && 2*t.partial > t.requests &&
		(t.high-t.low < mostRenditions || t.partial > 8*t.objects || media.CanBeFile(t.ext))
}

// numberStems gives the names of one track one number.
func (s *survey) numberStems() []int32 {
	stems, known := make([]int32, len(s.Names)), numberer{}
	for i, n := range s.Names {
		stems[i] = known.of(n.Stem + "." + n.Ext)
	}
	return stems
}

type numberer map[string]int32

func (n numberer) of(text string) int32 {
	id, known := n[text]
	if !known {
		id = int32(len(n))
		n[text] = id
	}
	return id
}

func match(pattern *regexp.Regexp, key string) string {
	groups := pattern.FindStringSubmatch(key)
	if groups == nil {
		return ""
	}
	return cmp.Or(cmp.Or(groups[1:]...), groups[0])
}
